import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createEstimator } from "../../ts/estimator/create";
import { feedFlight, sinkOf } from "../../ts/flight/merge";
import { distance } from "../../ts/geometry/vector";
import { openFlight } from "../../ts/node/flight";
import { SHARED } from "../formats/reading";
import { rms } from "./fly";

const FOLDER = join(SHARED, "flights", "miluv-circular");
const CUTS = [20, 35, 50, 65, 80, 95, 110];

if (!existsSync(FOLDER)) test.skip("a real restart in mid-air (skipped: ../shared is absent)", () => {});
else {
  test("a real restart in mid-air is within 1.5 times the unbroken error from 2 s on", async () => {
    const flight = await openFlight(FOLDER, () => {});
    const calls = [];
    const keep = (method) => (sample) => calls.push([method, structuredClone(sample)]);
    await feedFlight(flight, sinkOf({ addImu: keep("addImu"), addRange: keep("addRange") }), {});
    const text = (name) => readFileSync(join(FOLDER, "truth", name), "utf8").trim();
    const truth = text("truth.tum")
      .split("\n")
      .map((line) => line.split(" ").map(Number));
    const { skip } = JSON.parse(text("score.json"));
    const errorOf = ({ time, position }) => distance(position, truth.find(([stamp]) => stamp >= time).slice(1, 4));
    const begin = async (calibration) => {
      const estimates = [];
      const estimator = (await createEstimator({ ...flight.config, calibration })).on("estimate", (one) =>
        estimates.push(one),
      );
      const isIn = (time, [from, to]) => time >= from && time < to;
      return {
        estimator,
        feed: (...span) => calls.forEach(([method, sample]) => isIn(sample.time, span) && estimator[method](sample)),
        rmse: (...span) =>
          rms(estimates.filter(({ time }) => isIn(time, span) && !skip.some((gap) => isIn(time, gap))).map(errorOf)),
      };
    };
    const unbroken = await begin();
    const saved = CUTS.map((cut, i) => (unbroken.feed(CUTS[i - 1] ?? 0, cut), unbroken.estimator.calibration));
    unbroken.feed(CUTS.at(-1), Infinity);
    for (const [i, cut] of CUTS.entries()) {
      const warm = await begin(saved[i]);
      warm.feed(cut, cut + 22);
      expect(warm.rmse(cut + 2, cut + 22)).toBeLessThan(1.5 * unbroken.rmse(cut + 2, cut + 22));
      expect(warm.estimator.status.calibration).toEqual({ used: true, dropped: [] });
    }
  }, 60_000);
}
