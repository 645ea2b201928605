import { TUNING } from "../../ts/config/tuning";
import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import { distance, norm, scale, subtract } from "../../ts/geometry/vector";
import { loadCore } from "../../ts/graph/core";
import { readVector } from "../../ts/graph/memory";
import { spoiling } from "../../ts/simulation/edits";
import { feed, simulate } from "../../ts/simulation/simulate";
import { GAIN, SEPARATION_SIZE } from "../../wasm/integrity/separation";
import { range } from "../core/dense";

const END = 20;
const flight = simulate("room", { duration: END });

async function trackerAfter(...faults) {
  const engine = new Engine(
    await loadCore(),
    parseConfig({ ...flight.config, learn: { noise: false, rangeBias: false } }),
  );
  feed(expose(engine), flight.samples(...faults));
  return engine.tracker;
}
const positionOf = ({ mixture: { leader } }) => leader.window.position(leader.window.last);

test("a mode's gain is what its fault does to the estimate, through what has left the window too", async () => {
  const METRES = 0.01;
  const creep = spoiling(
    "ranges",
    0,
    Infinity,
    () => (sample, elapsed) =>
      sample.anchor === "101"
        ? { ...sample, range: sample.range + METRES * Math.exp((elapsed - END) / TUNING.faultSeconds) }
        : sample,
  );
  const [clean, spoiled] = [await trackerAfter(), await trackerAfter(creep)];
  const { separations } = clean;
  const row = range(separations.count).find((row) => separations.mode(row).spec.source.key === "anchors.101");
  const gain = readVector(clean.mixture.leader.window.core.heap, separations.address + row * SEPARATION_SIZE + GAIN);
  const moved = scale(subtract(positionOf(clean), positionOf(spoiled)), 1 / METRES);
  expect(norm(moved)).toBeGreaterThan(0.3);
  expect(distance(gain, moved)).toBeLessThan(0.1 * norm(moved));
});
