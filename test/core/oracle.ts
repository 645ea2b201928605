// A scene's whole problem as one dense quadratic. It takes from the core only the factors' rows and the prior's
// matrix and volume, which have tests of their own.
import * as L from "../../wasm/layout";
import { BY_BLOCK, ROW, ROWS } from "../../wasm/rows";
import { apply, dot, invert, matrix, minus, pick, quadratic, range, times, transpose } from "./dense";
import type { Scene } from "./scene";
import { difference, differentiate, numberVariables, pointAt, unknownsOf } from "./variables";
import { judgeParts } from "./weighing";

function zerosBefore(count: number, last: number) {
  const row: number[] = Array(count + 1).fill(0);
  row[count] = last;
  return row;
}

/**
 * Measures neighbouring factors of one lane in one call. Gives each one's rows, [J r], unweighed, with a column for
 * each variable.
 */
export function measureRows(scene: Scene, index: number, factors, { size, ofNode } = numberVariables(scene)) {
  const { core, window } = scene;
  const [{ lane, record }] = factors;
  const rowsEach = lane.parts * lane.partRows;
  const states = [index - 1, index].flatMap((node) => ofNode[node].slice(0, L.STATE_SIZE));
  window.measure(lane, index, record, factors.length, true);
  return factors.map(({ slots }, position) =>
    range(rowsEach, position * rowsEach).map((i) => {
      const row = zerosBefore(size, lane.residual(i));
      states.forEach((variable, column) => (row[variable] = core.heap[ROWS + i * ROW + column]));
      slots.forEach((slot, column) => {
        if (slot !== L.NO_SLOT) row[ofNode[index][L.STATE_SIZE + slot]] = core.heap[ROWS + i * ROW + BY_BLOCK + column];
      });
      return row;
    }),
  );
}

/** The prior's matrix without its spare room: a node's own variables, and last the constant. */
export function readPrior(scene: Scene) {
  const { core, problem } = scene;
  const side = L.STATE_SIZE + problem.slotCapacity + 1;
  const first = scene.priorAddress() + L.VALUES + problem.slotCapacity;
  const used = [...range(unknownsOf(scene).length), side - 1];
  return used.map((i) => used.map((j) => core.heap[first + Math.min(i, j) * side + Math.max(i, j)]));
}

export function readCovariance(scene: Scene, covariance) {
  const unknowns = unknownsOf(scene);
  return unknowns.map((a) => unknowns.map((b) => covariance.entry(a[0], a[1], b[0], b[1])));
}

/** [H g; gᵀ 2c], by the oldest node's own variables. */
function priorQuadratic(scene: Scene) {
  const { window } = scene;
  const offset = () => [...difference(pointAt(scene, window.node(0)), pointAt(scene, scene.priorAddress())), 1];
  const here = offset();
  const rows = differentiate(scene, offset, 1).map((row, i) => [...row, here[i]]);
  return times(transpose(rows), times(readPrior(scene), rows));
}

/**
 * The Gauss-Newton model of the first nodes. `whole` is [H g; gᵀ 2c], for the cost c. `parts` are those
 * of the factors, and `steps` those of the processes.
 */
export function linearize(scene: Scene, nodes = scene.window.count) {
  const { window, blocks } = scene;
  const variables = numberVariables(scene, nodes);
  const { size, ofNode } = variables;
  const whole = matrix(size + 1, size + 1, () => 0);
  const addRow = (row: number[], information: number) => {
    const used = range(size + 1).filter((i) => row[i] !== 0);
    for (const i of used) for (const j of used) whole[i][j] += information * row[i] * row[j];
  };

  const prior = priorQuadratic(scene);
  const places = [...ofNode[0], size];
  places.forEach((row, i) => places.forEach((column, j) => (whole[row][column] = prior[i][j])));
  let [cost, logNormalizer] = [0.5 * whole[size][size], scene.core.heap[scene.priorAddress() + L.PAST_VOLUME]];
  const [parts, steps] = [[], []];
  for (const index of range(nodes - 1, 1)) {
    for (const factor of scene.factors(index)) {
      const [rows] = measureRows(scene, index, [factor], variables);
      for (const part of judgeParts(factor, scene.densities(index), rows)) {
        for (const row of part.rows) addRow(row, part.information);
        cost += part.cost;
        parts.push(part);
      }
    }
    scene.processes(index).forEach(({ retention, drift, variance }, slot) => {
      if (variance === 0) return;
      const noise = window.value(blocks[slot], index) - retention * window.value(blocks[slot], index - 1) - drift;
      const [earlier, later] = [index - 1, index].map((node) => ofNode[node][L.STATE_SIZE + slot]);
      const row = zerosBefore(size, noise);
      [row[earlier], row[later]] = [-retention, 1];
      addRow(row, 1 / variance);
      steps.push({ slot, row, retention, variance });
      cost += (0.5 * noise ** 2) / variance;
      logNormalizer += 0.5 * Math.log(variance);
    });
  }
  whole[size][size] = 2 * cost;
  const [information, gradient] = [pick(whole, range(size)), whole[size].slice(0, size)];
  return { ...variables, whole, information, gradient, cost, logNormalizer, parts, steps };
}

export function solveDensely({ information, gradient, logNormalizer }, damping = 0) {
  const { inverse, logDeterminant } = invert(information.map((row, i) => row.with(i, row[i] + damping)));
  const step = apply(inverse, gradient).map((value) => -value);
  return {
    covariance: inverse,
    step,
    gain: -0.5 * dot(step, gradient),
    logVolume: 0.5 * logDeterminant + logNormalizer,
  };
}

export function schurComplement(whole, kept: number[]) {
  const gone = range(whole.length).filter((i) => !kept.includes(i));
  const { inverse } = invert(pick(whole, gone));
  return minus(pick(whole, kept), times(pick(whole, kept, gone), times(inverse, pick(whole, gone, kept))));
}

/** For each noise and then each slot. A row's redundancy is one less its entry on the hat matrix's diagonal. */
export function statisticsOf(scene: Scene, dense = linearize(scene), { covariance } = solveDensely(dense)) {
  const { noiseCount } = scene.problem;
  const redundancyOf = (row: number[], information: number) => 1 - information * quadratic(covariance, row);
  const empty = { squares: 0, redundancy: 0, residuals: 0, inTailBelow: 0, inTailAbove: 0 };
  const all = range(noiseCount + scene.blocks.length).map(() => ({ ...empty }));
  for (const { noise, rows, square, information, inTail, isBelow } of dense.parts) {
    const sums = all[noise.index];
    sums.squares += (1 - inTail) * square;
    for (const row of rows) sums.redundancy += (1 - inTail) * redundancyOf(row, information);
    sums.residuals++;
    sums[isBelow ? "inTailBelow" : "inTailAbove"] += inTail;
  }
  // A slot that starts afresh says nothing of its process.
  for (const { slot, row, variance } of dense.steps.filter(({ retention }) => retention !== 0)) {
    const sums = all[noiseCount + slot];
    sums.squares += row.at(-1) ** 2 / variance;
    sums.redundancy += redundancyOf(row, 1 / variance);
    sums.residuals++;
  }
  return all;
}

/** The core's, of every node. */
export function covariancesOf(scene: Scene) {
  const all = [];
  expect(scene.window.invert()).toBe(true);
  scene.window.walkBack(0, (index, covariance) => (all[index] = readCovariance(scene, covariance)));
  return all;
}
