import { fromYaw } from "../../ts/geometry/quaternion";
import { distance } from "../../ts/geometry/vector";
import { simulate } from "../../ts/simulation/simulate";
import { CLEAR_RADIO, RadioPaths } from "../../ts/simulation/world/radio";
import { createRandom } from "../../ts/simulation/world/random";
import { mean, rms } from "../estimator/fly";

const SIGMA = 0.2;
const REACH = 0.4;
const anchors = Object.fromEntries(Array.from({ length: 2000 }, (_, id) => [id, [id, 50, 3]]));

/** Each link's error at each of the poses, which are x and yaw. */
function errorsAt(...poses) {
  const model = { ...CLEAR_RADIO, rate: 1, sigma: 0, slowError: SIGMA, slowErrorReach: REACH };
  const paths = new RadioPaths(model, { seed: 1, anchors, antennas: { tag: [0, 0, 0] } }, createRandom(1, "white"));
  return poses.map(([x, yaw], seconds) => {
    const ids = paths.moveTo(seconds, { position: [x, 0, 0], orientation: fromYaw(yaw) });
    return ids.map((id) => paths.measure("tag", id) - distance([x, 0, 0], anchors[id]));
  });
}
const correlation = (a, b) => mean(a.map((value, k) => value * b[k])) / (rms(a) * rms(b));

test("the slow error has its sigma, and its reach in travel and in turn", () => {
  const [first, same, moved, turned, far] = errorsAt([0, 0], [0, 0], [REACH, 0], [REACH, REACH], [20 * REACH, 0]);
  expect(same).toEqual(first);
  for (const errors of [first, moved, far]) expect(rms(errors) / SIGMA).toBeCloseTo(1, 1);
  expect(correlation(first, moved)).toBeCloseTo(1 / Math.E, 1);
  expect(correlation(moved, turned)).toBeCloseTo(1 / Math.E, 1);
  expect(correlation(first, far)).toBeCloseTo(0, 1);
});

test("half of it comes back with the place and the attitude, and none with the place alone", () => {
  const [first, , back, turned] = errorsAt([0, 0], [10, 0], [0, 0], [0, 2]);
  expect(correlation(first, back)).toBeCloseTo(0.5, 1);
  expect(correlation(first, turned)).toBeCloseTo(0, 1);
});

test("in the warehouse the nearest six answer, dozens in all, each with its own bias", () => {
  const flight = simulate("warehouse", { imu: null, odometry: {}, antennas: { tag: [0, 0, 0] } });
  const sites = flight.scenario.anchors;
  const errors = {};
  let worstRank = 0;
  [...flight.samples()].forEach(({ time, anchor, range }, k) => {
    const away = (at) => distance(at, position);
    const { position } = flight.truth(time);
    (errors[anchor] ??= []).push(range - away(sites[anchor]));
    // The roster is up to half a second old.
    if (k % 20 === 0)
      worstRank = Math.max(worstRank, Object.values(sites).filter((at) => away(at) < away(sites[anchor]) - 2).length);
  });
  expect(Object.keys(flight.config.anchors)).toHaveLength(256);
  expect(worstRank).toBeLessThan(6);
  expect(Object.keys(errors).length).toBeGreaterThan(36);
  expect(rms(Object.values(errors).map(mean)) / 0.1).toBeCloseTo(1, 0.3);
});

test("a real radio keeps the site's figures and the sensor's own", () => {
  const { ranges } = simulate("warehouse", { realRadio: true, ranges: { scale: 2 } }).scenario;
  expect(ranges).toMatchObject({ slowError: 0.06, anchorBias: 0.1, answering: 6, scale: 2 });
});
