// The flight in 3D: the camera, its controls and the labels.
import { MathUtils, PerspectiveCamera, Vector3, WebGLRenderer } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { MOST_ANCHORS_SHOWN } from "../record/types";
import { card, html } from "./dom";
import { Label } from "./labels";
import { onlyCursor, type Context } from "./stage";
import { anchorsInReach, ARROW_KEYS, boundsOf, type Box } from "./tracks";
import { World } from "./world";

const FIELD_OF_VIEW_DEGREES = 28;
const FIRST_VIEW = new Vector3(0.36, -1, 0.5).normalize();
const KEY_TURN_RADIANS = 0.15;
const KEY_ZOOMS: Partial<Record<string, number>> = { "+": 0.85, "=": 0.85, "-": 1 / 0.85 };

/** How far back the camera must stand to have every corner of the box in view. */
function fittingDistance(camera: PerspectiveCamera, world: World, { low, high }: Box): number {
  const right = new Vector3().crossVectors(camera.up, FIRST_VIEW).normalize();
  const up = new Vector3().crossVectors(FIRST_VIEW, right);
  const slope = 0.94 * Math.tan(MathUtils.degToRad(FIELD_OF_VIEW_DEGREES / 2));
  const distances = Array.from({ length: 8 }, (_, bits) => {
    const [x, y, z] = [0, 1, 2].map((axis) => (bits & (1 << axis) ? high : low)[axis]);
    const corner = new Vector3(...world.local([x, y, z]));
    const reach = Math.max(Math.abs(corner.dot(right)) / camera.aspect, Math.abs(corner.dot(up)));
    return corner.dot(FIRST_VIEW) + reach / slope;
  });
  return Math.max(world.diagonal, ...distances);
}

function orbit(camera: PerspectiveCamera, canvas: HTMLCanvasElement): OrbitControls {
  const controls = new OrbitControls(camera, canvas);
  // The wheel and a finger scroll the page until the view has been chosen.
  const engage = (isChosen: boolean): void => {
    controls.enableZoom = isChosen;
    canvas.style.touchAction = isChosen ? "none" : "pan-y";
  };
  engage(false);
  canvas.addEventListener("focus", () => engage(true));
  canvas.addEventListener("blur", () => engage(false));
  canvas.addEventListener("keydown", (event) => {
    const [turn, zoom] = [ARROW_KEYS[event.key], KEY_ZOOMS[event.key]];
    if ((!turn && !zoom) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (zoom) controls.dollyIn(zoom);
    if (!turn) return;
    controls.rotateLeft(KEY_TURN_RADIANS * turn[0]);
    controls.rotateUp(-KEY_TURN_RADIANS * turn[1]);
  });
  return controls;
}

export function space({ stage, signal }: Context, box = boundsOf(stage.record)): HTMLElement {
  const label = "The flight in 3D. The arrow keys turn it, and plus and minus zoom";
  const canvas = html("canvas", { tabindex: 0, role: "img", "aria-label": label });
  // Printing reads the picture after it has been shown.
  const context = canvas.getContext("webgl2", { antialias: true, alpha: true, preserveDrawingBuffer: true });
  if (!context) {
    const excuse = html("p", { class: "hint" }, "This view needs WebGL 2, which the browser does not offer.");
    return card("In 3D", html("div", { class: "scene empty" }, excuse));
  }
  const renderer = new WebGLRenderer({ canvas, context });
  renderer.setClearAlpha(0);
  const world = new World(stage, box);
  const camera = new PerspectiveCamera(FIELD_OF_VIEW_DEGREES, 1, world.diagonal / 100, world.diagonal * 50);
  camera.up.set(0, 0, 1);
  const controls = orbit(camera, canvas);
  // Many labels would hide the flight. The view from above has them all.
  const isCrowded = anchorsInReach(stage.record).length > MOST_ANCHORS_SHOWN;
  const labels = anchorsInReach(stage.record).map(({ id }) =>
    isCrowded && !stage.marks.has(id) ? undefined : new Label(id, 10),
  );
  const holder = html("div", { class: "scene" }, canvas, ...labels.map((label) => label?.element));
  /** The distance at which the box fitted the view, when it last changed its shape. */
  let fitted: number | undefined;

  function render(): void {
    renderer.render(world.scene, camera);
    const { clientWidth, clientHeight } = holder;
    anchorsInReach(stage.record).forEach(({ id, position }, index) => {
      const { x, y, z } = new Vector3(...world.local(position)).project(camera);
      const left = Math.abs(z) > 1 ? NaN : (clientWidth * (1 + x)) / 2;
      labels[index]?.place(left, (clientHeight * (1 - y)) / 2, stage.marks.get(id));
    });
  }

  function resize(): void {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(holder.clientWidth, holder.clientHeight, false);
    camera.aspect = holder.clientWidth / holder.clientHeight;
    camera.updateProjectionMatrix();
    const distance = fittingDistance(camera, world, box);
    if (fitted === undefined) camera.position.copy(FIRST_VIEW).multiplyScalar(distance);
    else
      camera.position
        .sub(controls.target)
        .multiplyScalar(distance / fitted)
        .add(controls.target);
    fitted = distance;
    controls.update();
  }

  controls.addEventListener("change", render);
  stage.watch(holder, signal, (changes) => {
    if (changes.has("size")) resize();
    if (!onlyCursor(changes)) world.showFlight();
    world.showVehicle();
    render();
  });
  signal.addEventListener("abort", () => {
    controls.dispose();
    renderer.dispose();
    renderer.forceContextLoss();
  });
  return card(`In 3D: z up, squares of ${world.floorSpacing} m. Drag to turn`, holder);
}
