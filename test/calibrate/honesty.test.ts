// A fit that contradicts its inputs is refused, and what a flight cannot show keeps its doubt.
import { calibrateFlight } from "../../ts/calibrate/calibrate";
import { add, distance } from "../../ts/geometry/vector";
import { openFlight } from "../../ts/node/flight";
import { simulate } from "../../ts/simulation/simulate";
import { describeShared, SHARED } from "../formats/reading";
import { calibrate, mapValues } from "./calibrating";

const QUICK = { duration: 20, ranges: { rate: 40 }, imu: { rate: 50 } };
/** These walks are in mid-air throughout. */
const SITE = { ...QUICK, anchors: simulate("unmeasured").scenario.anchors, unmeasured: true };
const walk = simulate("room", { ...SITE, duration: 14 });
const { anchors, antennas } = walk.scenario;
const swapped = (places, a, b) => ({ ...places, [a]: places[b], [b]: places[a] });
const rough = (places, sigma) => mapValues(places, (position) => ({ position, sigma }));

test.each([
  [
    "rough anchors that are swapped",
    rough(swapped(anchors, 100, 101), 0.3),
    /would move by .* 100 and 101 are swapped/,
  ],
  [
    "a rough layout that is mirrored",
    rough(
      mapValues(anchors, ([x, y, z]) => [x, -y, z]),
      0.3,
    ),
    /is mirrored/,
  ],
  [
    "an exact anchor that is misplaced",
    { ...anchors, 101: add(anchors[101], [1.2, -0.9, 0]) },
    /101 is misplaced by about 1\.[3-7] m/,
  ],
  [
    "a wrong height, beside an unknown anchor",
    { ...anchors, 101: add(anchors[101], [0, 0, 2]), 103: "unknown" },
    /101 is misplaced/,
  ],
  [
    "a wrong distance between the only two that are given",
    { 100: anchors[100], 101: anchors[102], 102: "unknown", 103: "unknown" },
    /contradicts/,
  ],
])("it refuses %s", async (_, given, cause) => {
  await expect(calibrate(walk, { anchors: given })).rejects.toThrow(cause);
});

test.each([
  ["unknown", mapValues(anchors, () => "unknown")],
  ["given loosely", mapValues(anchors, ([x, y]) => ({ position: [x, y, 2], sigma: 1.5 }))],
])("after a level walk, anchors that were %s keep the doubt of their mirror images", async (_, given) => {
  const sway = { amplitude: [1.8, 1.6, 0], period: [11, 8.3, 1] };
  const wobble = { amplitude: [0, 0, 1.2], period: [1, 1, 13] };
  const level = simulate("room", { ...SITE, motion: { sway, wobble } });
  const result = await calibrate(level, { anchors: given });
  for (const [id, { value, sigma, isRevealed }] of Object.entries(result.anchors)) {
    const error = Math.abs(value[2] - result.path[0][2] - (anchors[id][2] - 1.5));
    const written = result.changes.find(({ path }) => path.join() === `anchors,${id}`).value;
    expect([error < 3 * sigma[2], error < 3 * written.sigma, isRevealed]).toEqual([true, true, false]);
  }
  expect(Object.keys(result.changes.at(-1).value.values).join()).not.toContain("shift");
});

test.each([
  ["one antenna", { tag: [0, 0, 0] }, [0, 1, 2]],
  ["two antennas", { a: antennas["200.A"], b: antennas["201.A"] }, [0, 1]],
])("with %s, the IMU's mount keeps its 2° where nothing shows it", async (_, antennas, axes) => {
  const { imu, odometry, advice } = await calibrate(simulate("room", { ...QUICK, antennas }), {});
  for (const axis of axes) {
    expect(imu.orientation.sigma[axis]).toBeCloseTo(0.035, 3);
    expect(odometry.vio.orientation.sigma[axis]).toBeGreaterThan(0.034);
  }
  expect(imu.orientation.isRevealed).toBe(false);
  expect(advice.join()).not.toContain("IMU");
});

test("an antenna that the flight shows only in part stays rough", async () => {
  const wobble = { amplitude: [0, 0, 1.2], period: [1, 1, 13] };
  const upright = simulate("room", { ...QUICK, antennas: { tag: [0.2, 0, 0.1] }, motion: { wobble } });
  const { changes } = await calibrate(upright, { antennas: { tag: { position: [0.1, 0, 0.2], sigma: 0.15 } } });
  const { position, sigma } = changes.find(({ path }) => path[0] === "antennas").value;
  expect(distance(position, [0.2, 0, 0.1])).toBeLessThan(2 * sigma);
});

test("a ground robot's odometry keeps the doubt of its height and its tilt", async () => {
  const [{ position, orientation }] = Object.values(
    (await calibrate(simulate("rover", { duration: 20, imu: QUICK.imu }), {})).odometry,
  );
  expect([position.sigma[2], ...orientation.sigma.slice(0, 2)]).toEqual(
    [0.15, 0.2, 0.2].map((sigma) => expect.closeTo(sigma, 2)),
  );
});

describeShared("recordings", () => {
  test("two measured ids that are swapped are named", async () => {
    const flight = await openFlight(`${SHARED}/logs/same-flight/csv.yaml`, () => {});
    const config = { ...flight.config, anchors: swapped(flight.config.anchors, 100, 101) };
    await expect(calibrateFlight({ ...flight, config })).rejects.toThrow("the ids 100 and 101 are swapped");
  });
});
