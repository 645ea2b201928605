import { ring, TAG } from "../../bench/plan/layouts";
import { angleBetween, conjugate, exp, log, multiply } from "../../ts/geometry/quaternion";
import { distance, scale, subtract } from "../../ts/geometry/vector";
import { simulateScenario, simulateSite } from "../../ts/simulation";

const SITE = { ...TAG, anchors: ring(12, 8, 4, [0.3, 3]) };
const times = (count, step) => Array.from({ length: count }, (_, index) => index * step);

test("a flight over an area goes round a rack, which hides the anchors behind it", () => {
  const obstacles = { rack: { from: [5, 1, 0], to: [7, 7, 4] } };
  const flight = simulateSite({ ...SITE, obstacles }, { area: [0, 0, 12, 8], fly: [1, 2] });
  const path = times(10 * flight.duration, 0.1).map((time) => flight.truth(time).position);
  expect(path.filter(([x, y]) => x > 5 && x < 7 && y > 1 && y < 7)).toEqual([]);
  const ends = [Math.min, Math.max].map((end) => [0, 1, 2].map((axis) => end(...path.map((at) => at[axis]))));
  expect(distance(ends[0], [1.5, 0.8, 1]) + distance(ends[1], [10.5, 7.2, 2])).toBeLessThan(0.7);
  const isBehind = ([x, y]) => x > 7 && x < 8 && y > 3 && y < 5;
  const ranges = [...flight.samples()].filter(
    ({ type, time }) => type === "range" && isBehind(flight.truth(time).position),
  );
  expect([...new Set(ranges.map(({ anchor }) => anchor))].sort()).toEqual(["2", "3"]);
});

test("a path is passed through, with rates that are its derivatives, whatever the quaternions' signs", () => {
  const path = [0, 0.4, 1.5, 2, 3.2, 4].map((seconds, i) => {
    const { w, x, y, z } = exp([0.3 * seconds, 1.5 - 0.2 * seconds ** 2, seconds]);
    const sign = i % 2 ? -1 : 1;
    const orientation = { w: sign * w, x: sign * x, y: sign * y, z: sign * z };
    return { time: 100 + seconds, position: [3 + Math.sin(seconds), 2 + seconds, 1 + 0.1 * seconds ** 2], orientation };
  });
  const { truth, startTime, duration } = simulateSite(SITE, { path });
  expect([startTime, duration]).toEqual([100, 4]);
  for (const { time, position, orientation } of path) {
    const [before, now, after] = [-1e-5, 0, 1e-5].map((by) => truth(time + by));
    const slopeOf = (part) => scale(subtract(after[part], before[part]), 5e4);
    const turn = scale(log(multiply(conjugate(before.orientation), after.orientation)), 5e4);
    const misses = [
      distance(now.position, position),
      angleBetween(now.orientation, orientation),
      distance(now.velocity, slopeOf("position")),
      distance(now.acceleration, slopeOf("velocity")),
      distance(now.angularRate, turn),
      distance(now.angularAcceleration, slopeOf("angularRate")),
    ];
    expect(Math.max(...misses)).toBeLessThan(1e-3);
  }
});

test("radio.rate sets the readings, and a seed repeats them", () => {
  const rangesOf = (seed) =>
    [...simulateSite({ ...SITE, radio: { rate: 20 } }, { area: [0, 0, 12, 8], duration: 2, seed }).samples()].filter(
      ({ type }) => type === "range",
    );
  expect(rangesOf(1)).toHaveLength(40);
  expect(rangesOf(1)).toEqual(rangesOf(1));
  expect(rangesOf(1)).not.toEqual(rangesOf(2));
});

test("bad input is refused with its cure", () => {
  const pose = { time: 1, position: [1, 1, 1] };
  expect(() => simulateSite(SITE, { path: [pose] })).toThrow(/two poses or more/);
  expect(() => simulateSite(SITE, { path: [pose, pose] })).toThrow(/pose 2.*Sort it by time/);
  expect(() => simulateSite({ ...SITE, anchors: { ...SITE.anchors, 5: "unknown" } }, { area: [0, 0, 1, 1] })).toThrow(
    /no fixed place: 5/,
  );
  expect(() =>
    simulateSite({ ...SITE, obstacles: { wall: { from: [1, 1, 0], to: [1, 5, 0] } } }, { area: [0, 0, 1, 1] }),
  ).toThrow(/obstacles.wall.*is a line/);
  expect(() => simulateScenario("moon")).toThrow(/lattice/);
});
