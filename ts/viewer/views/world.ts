// The objects of the view in 3D.
import * as three from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import { add, scale, subtract, type Vector3 } from "../../geometry/vector";
import { MOST_ANCHORS_SHOWN } from "../record/types";
import type { Stage } from "./stage";
import { colour } from "./theme";
import { anchorsInReach, type Box, gridSpacing, shownPoints, tracksOf, vehicleAt, wallsOf } from "./tracks";

/** As shares of the box's diagonal. */
const ANCHOR_SIZE = 0.014;
const MARKED_GROWTH = 1.5;
const AXIS_LENGTH = 0.05;
const AXIS_COLOURS = ["fault", "good", "estimate"];

/** Lines with a width in pixels, which plain WebGL lines lack. */
class Strokes extends LineSegments2 {
  constructor(
    readonly colourName: string,
    linewidth: number,
  ) {
    super(new LineSegmentsGeometry(), new LineMaterial({ linewidth }));
  }

  /** Two points for each segment. */
  set(ends: Vector3[]): this {
    this.geometry.dispose();
    this.geometry = new LineSegmentsGeometry().setPositions(ends.flat());
    this.visible = ends.length > 0;
    return this;
  }
}

export class World {
  readonly scene = new three.Scene();
  /** Everything is drawn about the box's centre, as single precision would spoil a map's coordinates. */
  readonly centre: Vector3;
  readonly diagonal: number;
  readonly floorSpacing: number;
  private readonly floorHeight: number;
  private readonly tracks = new Map<string, Strokes>();
  private readonly posts = new Strokes("silent", 1);
  private readonly plumb = new Strokes("silent", 1);
  private readonly anchors: three.Mesh[];
  private readonly solid = new three.MeshBasicMaterial();
  private readonly alarming = new three.MeshBasicMaterial();
  private readonly misty = new three.MeshBasicMaterial({ transparent: true, opacity: 0.25, depthWrite: false });
  private readonly ellipsoid = new three.Mesh(new three.SphereGeometry(1, 24, 16), this.misty);
  private readonly body = new three.Group();

  constructor(
    private readonly stage: Stage,
    { low, high }: Box,
  ) {
    this.centre = scale(add(low, high), 0.5);
    const size = subtract(high, low);
    this.diagonal = Math.max(1, Math.hypot(...size));
    this.floorSpacing = gridSpacing(Math.max(1, size[0], size[1]), 12);
    this.floorHeight = low[2];
    const anchors = anchorsInReach(stage.record);
    const crowding = Math.sqrt(Math.max(1, anchors.length / MOST_ANCHORS_SHOWN));
    const diamond = new three.OctahedronGeometry((ANCHOR_SIZE * this.diagonal) / crowding);
    this.anchors = anchors.map(() => new three.Mesh(diamond, this.solid));
    AXIS_COLOURS.forEach((name, axis) => {
      const tip: Vector3 = [0, 0, 0];
      tip[axis] = AXIS_LENGTH * this.diagonal;
      this.body.add(new Strokes(name, 3).set([[0, 0, 0], tip]));
    });
    const corners = wallsOf(stage.record, this.floorHeight).map((corner) => this.local(corner));
    this.scene.add(new Strokes("silent", 3).set(corners.slice(1).flatMap((corner, index) => [corners[index], corner])));
    this.ellipsoid.matrixAutoUpdate = false;
    this.scene.add(this.floor({ low, high }), this.posts, this.plumb, this.body, this.ellipsoid, ...this.anchors);
  }

  local(point: Vector3): Vector3 {
    return subtract(point, this.centre);
  }

  showFlight(): void {
    const { stage, tracks } = this;
    for (const strokes of tracks.values()) strokes.visible = false;
    for (const { label, colour: name, width, position } of tracksOf(stage.record)) {
      const points = shownPoints(stage, position).map((point) => point && this.local(point));
      const ends = points.flatMap((point, row) => {
        const previous = points[row - 1];
        return point && previous ? [previous, point] : [];
      });
      const strokes = tracks.get(label) ?? new Strokes(name, width);
      tracks.set(label, strokes.set(ends));
      this.scene.add(strokes);
    }
    const places = anchorsInReach(stage.record).map(({ position }) => position);
    places.forEach((place, index) => this.anchors[index].position.set(...this.local(place)));
    anchorsInReach(stage.record).forEach(({ id }, index) => {
      const isMarked = stage.marks.has(id);
      this.anchors[index].material = isMarked ? this.alarming : this.solid;
      this.anchors[index].scale.setScalar(isMarked ? MARKED_GROWTH : 1);
    });
    this.alarming.color.set(colour("fault"));
    this.posts.set(places.flatMap((place) => this.downFrom(place)));
    this.solid.color.set(colour("text"));
    this.misty.color.set(colour("estimate"));
    this.scene.traverse((object) => object instanceof Strokes && object.material.color.set(colour(object.colourName)));
  }

  showVehicle(): void {
    const now = vehicleAt(this.stage);
    this.body.visible = this.ellipsoid.visible = this.plumb.visible = now !== undefined;
    if (!now) return;
    const [x, y, z] = this.local(now.position);
    const [roll, pitch, yaw] = now.angles.map(three.MathUtils.degToRad);
    this.body.position.set(x, y, z);
    this.body.rotation.set(roll, pitch, yaw, "ZYX");
    this.ellipsoid.matrix.set(...now.root[0], x, ...now.root[1], y, ...now.root[2], z, 0, 0, 0, 1);
    this.ellipsoid.matrixWorldNeedsUpdate = true;
    this.plumb.set(this.downFrom(now.position));
  }

  private downFrom(point: Vector3): Vector3[] {
    return [this.local(point), this.local([point[0], point[1], this.floorHeight])];
  }

  private floor({ low, high }: Box): Strokes {
    const spacing = this.floorSpacing;
    const first = [0, 1].map((axis) => Math.floor(low[axis] / spacing));
    const last = [0, 1].map((axis) => Math.ceil(high[axis] / spacing));
    const corner = (i: number, j: number): Vector3 => this.local([i * spacing, j * spacing, this.floorHeight]);
    const ends: Vector3[] = [];
    for (let i = first[0]; i <= last[0]; i++) ends.push(corner(i, first[1]), corner(i, last[1]));
    for (let j = first[1]; j <= last[1]; j++) ends.push(corner(first[0], j), corner(last[0], j));
    return new Strokes("border", 1).set(ends);
  }
}
