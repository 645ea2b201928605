import { createEstimator } from "../../ts/estimator/create";
import { conjugate, rotate } from "../../ts/geometry/quaternion";
import { add, distance, norm, subtract } from "../../ts/geometry/vector";
import { bareFlight } from "./rig";

const flight = bareFlight("room", { duration: 24, imu: { rate: 50 } });
const { anchors, antennas } = flight.scenario;
const ids = Object.keys(anchors);
const tags = Object.keys(antennas);

/** These anchors circle at 1 m/s. `say` changes what each says of that. */
function rig(moving = ids, { rate = 10, say = () => ({}), kind = "range", keys = {} } = {}) {
  const at = (id, time) => {
    const angle = time + 2 * ids.indexOf(id);
    return moving.includes(id) ? add(anchors[id], [Math.cos(angle), Math.sin(angle), 0]) : anchors[id];
  };
  let turn = 0;
  const radio = flight.each(80, ({ position, orientation }, time) => {
    const [anchor, anchorA, antenna] = [ids[turn % 4], ids[++turn % 4], tags[(turn >> 2) % tags.length]];
    const sight = (id) => subtract(at(id, time), add(position, rotate(orientation, antennas[antenna])));
    const [range, noise] = [norm(sight(anchor)), 0.03 * flight.random.gaussian()];
    if (kind === "range") return { type: kind, antenna, anchor, range: range + noise };
    if (kind === "tdoa")
      return { type: kind, antenna, anchorA, anchorB: anchor, difference: range - norm(sight(anchorA)) + noise };
    const [x, y, z] = rotate(conjugate(orientation), sight(anchor));
    return { type: kind, antenna, anchor, azimuth: Math.atan2(y, x) + noise, elevation: Math.asin(z / range) };
  });
  const positions = moving.flatMap((anchor) =>
    flight
      .each(rate, (_, time) => ({ type: "anchorPosition", anchor, position: at(anchor, time) }))
      .flatMap((sample) => (say(sample) ? { ...sample, ...say(sample) } : [])),
  );
  const places = { ...anchors, ...Object.fromEntries(moving.map((id) => [id, "moving"])) };
  const config = { ...flight.keys, anchors: places, antennas, ...keys };
  return { at, fly: () => flight.fly(config, [flight.of("imu", "odometry"), radio, positions]) };
}

const KINDS = [
  ["range", {}],
  ["tdoa", { tdoa: {} }],
  ["angle", { angles: { sigma: 0.03 } }],
];
const sigmaOf = ({ covariance: c }) => Math.sqrt(c[0] + c[16] + c[32]);

test.each(KINDS)("a %s uses the place at its own time, and the covariance has its sigma", async (kind, keys) => {
  const { at, fly } = rig(ids, { kind, keys });
  const { rmse, status, estimates } = await fly();
  expect(rmse()).toBeLessThan(0.12);
  expect(status).toMatchObject({ phase: "tracking", frame: "world", anchorPositions: { health: "ok", dropped: {} } });
  expect(status.layout[ids[0]]).toMatchObject({ state: "moving", sigma: 0.02 });
  expect(distance(status.layout[ids[0]].position, at(ids[0], 23.9))).toBeLessThan(0.15);
  const vague = await rig(ids, { kind, keys, say: () => ({ sigma: 0.6 }) }).fly();
  expect(sigmaOf(vague.estimates.at(-1))).toBeGreaterThan(Math.max(0.25, 2 * sigmaOf(estimates.at(-1))));
});

test.each([
  ["one among still ones", [ids[0]], {}],
  ["positions at 2 Hz", ids, { rate: 2 }],
  ["positions that come 0.5 s late", ids, { say: ({ time }) => ({ arrival: time + 0.5 }) }],
])("%s", async (_, moving, options) => {
  const { rmse, status, resets } = await rig(moving, options).fly();
  expect(rmse()).toBeLessThan(0.1);
  expect(status.ranges.used).toBeGreaterThan(0.9 * status.ranges.received);
  expect([status.phase, resets]).toEqual(["tracking", []]);
});

test("no range is fused at a stale place", async () => {
  const say = ({ time, anchor }) => (anchor === ids[0] && time > 12 && time < 18 ? undefined : {});
  const { rmse, status, statuses } = await rig(ids, { say }).fly();
  expect(status.ranges.dropped["anchor's position not known"]).toBeCloseTo(6.1 * 20, -1);
  expect(statuses.some(({ layout, phase }) => phase === "tracking" && layout[ids[0]].waitingFor)).toBe(true);
  expect(status.layout[ids[0]].waitingFor).toBeUndefined();
  expect(rmse()).toBeLessThan(0.12);
});

test.each([
  ["never come", () => undefined, "waiting"],
  ["stop", ({ time }) => (time < 15 ? {} : undefined), "degraded"],
  ["come too late", ({ time }) => ({ arrival: time < 15 ? time : time + 2.5 }), "degraded"],
])("the status asks for positions that %s", async (_, say, phase) => {
  const { status } = await rig(ids, { say }).fly();
  expect(status.phase).toBe(phase);
  expect(status.waitingFor.join()).toContain(`positions of the moving anchors (${ids.join(", ")})`);
});

test("an anchor that loses its fix, and says so, does not pull the estimate", async () => {
  const say = ({ time, anchor, position }) =>
    anchor === ids[0] && time > 12 && time < 18 ? { position: add(position, [0.5, 0.5, 0.5]), sigma: 1 } : {};
  const { rmse, status } = await rig(ids, { say }).fly();
  expect(rmse(12)).toBeLessThan(0.12);
  expect(status.ranges.dropped["outside the gate"] ?? 0).toBeLessThan(5);
});

test("bad positions are counted, and a calibration keeps no place of a moving anchor", async () => {
  const { estimator } = await rig([ids[0]]).fly();
  const good = { time: 24, anchor: ids[0], position: [0, 0, 0] };
  for (const change of [{}, {}, { anchor: ids[1] }, { anchor: "x" }, { position: [NaN, 0, 0] }, { sigma: -1 }])
    estimator.addAnchorPosition({ ...good, ...change });
  const dropped = { "repeated stamp": 1, "anchor not moving": 1, "unknown anchor": 1, invalid: 2 };
  expect(estimator.status.anchorPositions.dropped).toEqual(dropped);
  const calibration = estimator.calibration;
  expect(Object.keys(calibration.anchors)).toEqual(ids.slice(1));
  expect((await rig([ids[0]], { keys: { calibration } }).fly()).rmse(3)).toBeLessThan(0.1);
});

test.each([
  [
    "in one plane, with the side not given",
    { anchors: { a: [3, 3, 3], b: [3, -3, 3], c: [-3, -3, 3], d: [-3, 3, 3] } },
  ],
  ["three, and one that is unknown", { unmeasured: true, anchorPositions: { count: 3 } }],
  ["at 9 m/s", { anchorPositions: { radius: 12, period: 8, rate: 50 } }],
])("anchors that move %s", async (_, overrides) => {
  const other = bareFlight("room", { duration: 30, imu: { rate: 50 }, anchorPositions: {}, ...overrides });
  const { rmse, status } = await other.fly(other.config, [...other.samples()]);
  expect(rmse(15)).toBeLessThan(0.15);
  expect(status.phase).toBe("tracking");
  for (const { state } of Object.values(status.layout)) expect(["moving", "found"]).toContain(state);
});

test("anchorPositions needs an anchor that moves", () =>
  expect(createEstimator({ anchors, antennas, anchorPositions: {} })).rejects.toThrow(/no anchor moves.*`moving`/));
