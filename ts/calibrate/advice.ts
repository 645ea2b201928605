// What another flight should do, to reveal what this one did not.
import type { Settings } from "../estimator/settings";
import { Plane } from "../geometry/plane";
import type { Vector3 } from "../geometry/vector";
import { named } from "./guess/anchors";
import { unseenAxes } from "./solve/beliefs";
import type { Values } from "./solve/findings";
import type { FoundPoint } from "./types";

/** On a large site a greater error does as little harm: m, and a share of the anchors' spread. */
const [VAGUE_METRES, VAGUE_SHARE] = [0.25, 0.03];

export const STRAIGHT_ADVICE =
  "The path was too short or too straight to place any anchor. Go round the whole area, with turns.";

/** The sigma past which one of these anchors is not good enough to fly on as it is, m. */
export function vagueMetres(anchors: Values["anchors"]): number {
  const points = Object.values(anchors).map(({ value }) => value);
  return Math.max(VAGUE_METRES, points.length > 1 ? VAGUE_SHARE * new Plane(points).spread : 0);
}

export const missAdvice = (ids: string[]): string =>
  `The ranges to ${named(ids)} still miss widely. Check the line of sight and any given position.`;

export const frameAdvice = (metres: number): string =>
  `The layout as a whole may be ${metres.toFixed(1)} m off in your frame. To narrow that, measure two anchors exactly.`;

/** A path or an anchor may lie this far under the ground by error alone, m. */
const BURIED_METRES = 0.25;

/** Where the ground is stated, or is taken to be under the start. */
export function groundAdvice({ anchors }: Values, path: Vector3[], given: Settings): string[] {
  const isFromStart = Object.values(given.anchors).every((place) => place === "unknown");
  const ground = given.floor ?? (isFromStart ? 0 : undefined);
  if (given.planar || ground === undefined) return [];
  const depthOf = ({ value, sigma }: FoundPoint): number => ground - value[2] - 3 * sigma[2];
  const buried = Object.keys(anchors).filter((id) => depthOf(anchors[id]) > BURIED_METRES);
  const depth = Math.max(...path.map(([, , z]) => ground - z));
  const signs = [
    ...(depth > BURIED_METRES ? [`the path goes ${depth.toFixed(1)} m under it`] : []),
    ...(buried.length > 0 ? [`${named(buried)} would lie under it`] : []),
  ];
  const cure = isFromStart
    ? "Every height is too low if the walk began in the air: start on the ground, or give one anchor's position."
    : "Check floor, and the given anchors' heights.";
  return signs.length > 0 ? [`The ground is taken to be at z = ${ground}, but ${signs.join(", and ")}. ${cure}`] : [];
}

/** Whether every anchor has a place that is sure enough. A ground robot needs no heights. */
export const areSettled = ({ anchors }: Values, given: Settings): boolean =>
  Object.entries(given.anchors).every(([id, place]) => {
    if (!Object.hasOwn(anchors, id)) return place !== "unknown";
    return Math.max(sigmaAcross(anchors[id]), given.planar ? 0 : anchors[id].sigma[2]) <= vagueMetres(anchors);
  });

export const sigmaAcross = ({ sigma: [x, y] }: FoundPoint): number => Math.max(x, y);

export function adviceOn({ anchors, antennas, imu, odometry }: Values, settings: Settings): string[] {
  const { planar } = settings;
  const idsOf = (isOpen: (anchor: FoundPoint) => boolean): string[] =>
    Object.keys(anchors).filter((id) => isOpen(anchors[id]));
  const vague = vagueMetres(anchors);
  const [far, level] = [idsOf((anchor) => sigmaAcross(anchor) > vague), idsOf(({ sigma }) => sigma[2] > vague)];
  const advice: string[] = [];
  if (far.length > 0) advice.push(`Pass nearer to ${named(far)}, and on more than one side.`);
  if (level.length > 0) {
    const cure = planar ? "A ground robot drives as well without it." : "Climb and descend, as near as you can.";
    advice.push(`The height of ${named(level)} is open. ${cure}`);
  }
  const mounts = [
    ...(Object.values(antennas).some(({ isRevealed }) => !isRevealed) ? ["the antennas' offsets"] : []),
    ...(imu && !imu.orientation.isRevealed && unseenAxes(settings).length === 0 ? ["the IMU's rotation"] : []),
    ...Object.entries(odometry).flatMap(([name, { orientation, position }]) =>
      orientation.isRevealed && position.isRevealed ? [] : [`the mount of ${name}`],
    ),
  ];
  const turns = planar ? "Turn both ways, at several speeds" : "Turn, roll and pitch";
  if (mounts.length > 0) advice.push(`${turns}, to reveal the rest of ${mounts.join(" and of ")}.`);
  return advice;
}
