// The flight from above.
import { add, type Vector3, type Vector3Like } from "../../geometry/vector";
import { card, html, setAttributes, svg } from "./dom";
import { Label } from "./labels";
import { clamp, type Context, onlyCursor } from "./stage";
import { ARROW_KEYS, boundsOf, type Box, gridSpacing, shownPoints, tracksOf, vehicleAt, wallsOf } from "./tracks";

const PADDING_PIXELS = 32;
const KEY_STEP_METRES = 0.25;

export interface Editing {
  /** What is in view, and where an anchor may go. */
  room: Box;
  /** The record lags a quick run of keys, and this does not. */
  anchorAt(id: string): Vector3;
  moveAnchor(id: string, position: Vector3): void;
}

class Projection {
  readonly pixelsPerMetre: number;
  private readonly centre: number[];

  constructor(
    { low, high }: Box,
    readonly width: number,
    readonly height: number,
  ) {
    const fit = (pixels: number, axis: number): number =>
      Math.max(1, pixels - 2 * PADDING_PIXELS) / Math.max(1, high[axis] - low[axis]);
    this.pixelsPerMetre = Math.min(fit(width, 0), fit(height, 1));
    this.centre = [0, 1].map((axis) => (low[axis] + high[axis]) / 2);
  }

  pixels(point: Vector3Like): [number, number] {
    const { width, height, centre, pixelsPerMetre } = this;
    return [width / 2 + (point[0] - centre[0]) * pixelsPerMetre, height / 2 - (point[1] - centre[1]) * pixelsPerMetre];
  }

  metres(left: number, top: number): [number, number] {
    const { width, height, centre, pixelsPerMetre } = this;
    return [centre[0] + (left - width / 2) / pixelsPerMetre, centre[1] - (top - height / 2) / pixelsPerMetre];
  }

  text(point: Vector3Like): string {
    const [left, top] = this.pixels(point);
    return `${left.toFixed(1)} ${top.toFixed(1)}`;
  }
}

function gridOf(view: Projection): SVGElement[] {
  const { width, height } = view;
  const [low, high] = [view.metres(0, height), view.metres(width, 0)];
  const spacing = gridSpacing(high[0] - low[0], width / 50);
  return [0, 1].flatMap((axis) => {
    const marks: SVGElement[] = [];
    for (let count = Math.ceil(low[axis] / spacing); count * spacing < high[axis]; count++) {
      const at = view.pixels([count * spacing, count * spacing])[axis];
      const label = String(Number((count * spacing).toPrecision(10)));
      marks.push(svg("path", { d: axis === 0 ? `M${at} 0V${height}` : `M0 ${at}H${width}` }));
      if (axis === 0 ? at < 24 || at > width - 24 : at < 16 || at > height - 20) continue;
      marks.push(svg("text", axis === 0 ? { x: at + 3, y: height - 4 } : { x: 3, y: at - 3 }, label));
    }
    return marks;
  });
}

export function plan({ stage, signal }: Context, editing?: Editing, box = editing?.room): HTMLElement {
  const [grid, tracks] = [svg("g", { class: "graticule" }), svg("g", { class: "tracks" })];
  const [ellipse, dot] = [svg("circle", { class: "error-ellipse", r: 1 }), svg("circle", { class: "vehicle", r: 4 })];
  const vehicle = svg("g", {}, ellipse, dot);
  const anchors = stage.record.anchors.map(({ unheard }) => {
    const shape = svg("path", { d: "M0 -7L7 0L0 7L-7 0Z" });
    if (unheard === "out of reach") return svg("g", { class: "anchor far" }, shape);
    return svg("g", { class: "anchor" }, svg("circle", { r: 16 }), shape);
  });
  const picture = svg(
    "svg",
    { role: "group", "aria-label": "The flight from above" },
    grid,
    tracks,
    vehicle,
    ...anchors,
  );
  const labels = stage.record.anchors.map(({ id, unheard }) =>
    unheard === "out of reach" ? undefined : new Label(id, editing || stage.marks.has(id) ? 17 : 9),
  );
  const holder = html("div", { class: "scene" }, picture, ...labels.map((label) => label?.element));
  let view: Projection;
  /** The anchor in the hand. The estimator hears of it when it is put down. */
  let held: { index: number; position: Vector3 } | undefined;

  function placeAnchors(): void {
    stage.record.anchors.forEach(({ id, position }, index) => {
      const shown = held?.index === index ? held.position : position;
      setAttributes(anchors[index], { transform: `translate(${view.text(shown)})` });
      anchors[index].classList.toggle("marked", stage.marks.has(id));
      labels[index]?.place(...view.pixels(shown), stage.marks.get(id));
    });
  }

  function makeMovable({ room, anchorAt, moveAnchor }: Editing, element: SVGElement, index: number): void {
    const { id } = stage.record.anchors[index];
    const inside = ([x, y]: number[]): Vector3 => [
      clamp(x, room.low[0], room.high[0]),
      clamp(y, room.low[1], room.high[1]),
      anchorAt(id)[2],
    ];
    const label = `Anchor ${id}. The arrow keys move it`;
    setAttributes(element, { tabindex: 0, role: "button", "aria-label": label, class: "anchor movable" });
    element.addEventListener("pointerdown", ({ pointerId }) => element.setPointerCapture(pointerId));
    // Browsers ignore touch-action inside an SVG, and would scroll the page.
    element.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
    element.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      if (!element.hasPointerCapture(pointerId)) return;
      const { left, top } = holder.getBoundingClientRect();
      held = { index, position: inside(view.metres(clientX - left, clientY - top)) };
      placeAnchors();
    });
    element.addEventListener("lostpointercapture", () => {
      if (held) moveAnchor(id, held.position);
      held = undefined;
    });
    element.addEventListener("keydown", (event) => {
      const [right, up] = ARROW_KEYS[event.key] ?? [0, 0];
      if (right === 0 && up === 0) return;
      event.preventDefault();
      moveAnchor(id, inside(add(anchorAt(id), [KEY_STEP_METRES * right, KEY_STEP_METRES * up, 0])));
    });
  }
  if (editing) anchors.forEach((element, index) => makeMovable(editing, element, index));

  function drawTracks(): void {
    const paths = tracksOf(stage.record).map(({ colour, width, position }) => {
      const points = shownPoints(stage, position);
      const moves = points.map((point, row) => (point ? `${points[row - 1] ? "L" : "M"}${view.text(point)}` : ""));
      return svg("path", { d: moves.join(""), stroke: `var(--${colour})`, "stroke-width": width });
    });
    const corners = wallsOf(stage.record).map((corner) => view.text(corner));
    const walls = corners.length > 0 ? [svg("path", { class: "walls", d: `M${corners.join("L")}` })] : [];
    tracks.replaceChildren(...walls, ...paths);
  }

  stage.watch(holder, signal, (changes) => {
    if (!onlyCursor(changes)) {
      view = new Projection(box ?? boundsOf(stage.record), holder.clientWidth, holder.clientHeight);
      if (changes.has("size")) grid.replaceChildren(...gridOf(view));
      drawTracks();
      placeAnchors();
    }
    const now = vehicleAt(stage);
    setAttributes(vehicle, { display: now ? "inline" : "none" });
    if (!now) return;
    const [[xx], [yx, yy]] = now.root.map((row) => row.map((metres) => metres * view.pixelsPerMetre));
    setAttributes(vehicle, { transform: `translate(${view.text(now.position)})` });
    setAttributes(ellipse, { transform: `matrix(${xx} ${-yx} 0 ${-yy} 0 0)` });
  });
  return card(`From above: x right, y up, m${editing ? ". Drag an anchor" : ""}`, holder);
}
