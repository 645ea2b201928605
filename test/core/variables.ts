// A scene's unknowns as one vector. Every node has its own state and its own value of each slot, except that a slot
// whose process has no variance is the same variable as at the node before.
import { conjugate, exp, log, multiply } from "../../ts/geometry/quaternion";
import { subtract } from "../../ts/geometry/vector";
import { readState } from "../../ts/graph/state";
import * as L from "../../wasm/layout";
import { centralDifferences, range } from "./dense";
import type { Scene } from "./scene";

/** A node's own variables, in their order, as a prior or a covariance names them. */
export const unknownsOf = ({ blocks }: Scene) => [
  ...["velocity", "attitude", "position"].flatMap((unknown) => range(3).map((part) => [unknown, part])),
  ...blocks.map((block) => [block, 0]),
];

/** For each of the first nodes, where its own variables lie in the whole. */
export function numberVariables(scene: Scene, nodes = scene.window.count) {
  let size = 0;
  const ofNode: number[][] = [];
  const unknowns = unknownsOf(scene);
  for (const index of range(nodes)) {
    const processes = index > 0 ? scene.processes(index) : [];
    const isCarried = (own) => processes[own - L.STATE_SIZE]?.variance === 0;
    ofNode.push(unknowns.map((_, own) => (isCarried(own) ? ofNode[index - 1][own] : size++)));
  }
  return { size, ofNode };
}

/** The state and the values at an address: a node's, or a prior's centre. */
export const pointAt = ({ core, blocks }: Scene, address: number) => ({
  ...readState(core.heap, address),
  values: blocks.map(({ slots }) => core.heap[address + L.VALUES + slots[0]]),
});
export const pointsOf = (scene: Scene) => range(scene.window.count).map((i) => pointAt(scene, scene.window.node(i)));

/** The step in a node's own variables that leads from `origin` to `point`. */
export const difference = (point, origin): number[] => [
  ...subtract(point.velocity, origin.velocity),
  ...log(multiply(point.orientation, conjugate(origin.orientation))),
  ...subtract(point.position, origin.position),
  ...point.values.map((value, slot) => value - origin.values[slot]),
];

function move(scene: Scene, ofNode: number[][], stepOf: (variable: number) => number) {
  const { core, window } = scene;
  ofNode.forEach((variables, index) => {
    const step = variables.map(stepOf);
    const { velocity, orientation, position } = window.state(index);
    window.setState(index, {
      velocity: velocity.map((value, axis) => value + step[L.VELOCITY + axis]),
      orientation: multiply(exp(step.slice(L.ATTITUDE, L.ATTITUDE + 3)), orientation),
      position: position.map((value, axis) => value + step[L.POSITION + axis]),
    });
    step.slice(L.STATE_SIZE).forEach((change, slot) => (core.heap[window.node(index) + L.VALUES + slot] += change));
  });
}

export function disturb(scene: Scene, sigma: number) {
  const { size, ofNode } = numberVariables(scene);
  const steps = range(size).map(() => sigma * scene.random.gaussian());
  move(scene, ofNode, (variable) => steps[variable]);
}

/** After `factorize`: takes the core's step. Gives it node by node and as one vector, with the foreseen gain. */
export function takeStep(scene: Scene) {
  const { core, window } = scene;
  const before = pointsOf(scene);
  const gain = core.functions.substituteAndRetract(core.handle, window.node(0), window.count, 0);
  const ofEachNode = pointsOf(scene).map((point, index) => difference(point, before[index]));
  const step: number[] = [];
  numberVariables(scene).ofNode.forEach((variables, index) =>
    variables.forEach((variable, own) => (step[variable] = ofEachNode[index][own])),
  );
  return { ofEachNode, step, gain };
}

/** The Jacobian of what `read` gives, by the variables of the first nodes, from central differences. */
export function differentiate(scene: Scene, read: () => number[], nodes = scene.window.count) {
  const { size, ofNode } = numberVariables(scene, nodes);
  const [, saved] = scene.snapshot();
  return centralDifferences(size, (column, step) => {
    move(scene, ofNode, (variable) => (variable === column ? step : 0));
    const values = read();
    scene.core.heap.set(saved, scene.window.node(0));
    return values;
  });
}
