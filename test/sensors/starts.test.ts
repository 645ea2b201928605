// How rigs of the other kinds start, and what they say while a source is missing or wrong.
import { add, subtract } from "../../ts/geometry/vector";
import { bareFlight } from "./rig";

const flight = bareFlight("room", { duration: 14 });
const { keys } = flight;
const reckoned = flight.of("imu", "odometry");
const tags = { name: "tags", sigma: 0.1, residual: ({ position }, sample) => subtract(position, sample.position) };
const ownFixes = flight.fixes(5).map((fix) => ({ ...fix, name: "tags" }));
const withAngles = (name, overrides) => bareFlight(name, { angles: {}, ...overrides });

describe("angles", () => {
  test("to anchors that are yet to be found do not hold up a start in the odometry's frame", async () => {
    const walk = withAngles("unmeasured", { duration: 3 });
    const run = await walk.fly(walk.config, [walk.of("imu", "odometry", "range", "angle")]);
    expect(run.status.angles.received).toBeGreaterThan(0);
    expect(run.estimates[0].time).toBeLessThan(1);
    expect(run.status.frame).toBe("odometry");
  });

  test.each([0, 0.8, 3.1, -2])("alone start near the truth at a heading of %d", async (heading) => {
    const room = withAngles("room", { duration: 1.5, motion: { heading } });
    const run = await room.fly(room.config, [room.of("imu", "odometry", "angle")]);
    expect(run.estimates[0].time).toBeLessThan(0.6);
    expect(Math.max(...run.estimates.map(run.error))).toBeLessThan(1);
  });

  test("to rough anchors leave their doubt in the covariance", async () => {
    const room = withAngles("room", { duration: 5 });
    const rough = Object.entries(room.config.anchors).map(([id, at]) => [
      id,
      { position: add(at, [0.4, 0, 0]), sigma: 0.6 },
    ]);
    const run = await room.fly({ ...room.config, anchors: Object.fromEntries(rough) }, [
      room.of("imu", "odometry", "angle"),
    ]);
    expect(run.error(run.estimates.at(-1))).toBeGreaterThan(0.3);
    // Four that are each good to 0.6 m leave 0.3 m.
    expect(Math.sqrt(run.estimates.at(-1).covariance[0])).toBeCloseTo(0.3, 1);
  });
});

describe("a user's sensor of position", () => {
  test("is waited for, then missed in the odometry's frame, and restarts the estimate in the world", async () => {
    const run = await flight.fly(keys, [reckoned, ownFixes.filter(({ time }) => time > 8)], { sensors: [tags] });
    expect(run.estimates[0].time).toBeCloseTo(5, 0);
    expect(new Set(run.during(0, 7.9).map(({ phase }) => phase))).toEqual(new Set(["degraded"]));
    expect(run.statuses).toContainEqual(
      expect.objectContaining({ phase: "degraded", frame: "odometry", waitingFor: ["samples of tags"] }),
    );
    expect([run.resets[0].reason, run.status.frame]).toEqual(["frame", "world"]);
    expect(run.rmse(12)).toBeLessThan(0.15);
    const tracking = run.estimates.filter(({ phase }) => phase === "tracking");
    expect(tracking.length).toBeGreaterThan(20);
    expect(Math.max(...tracking.map(run.turn))).toBeLessThan(0.15);
  });

  test("that spoke only before the IMU did holds up no start for ever", async () => {
    const late = reckoned.filter(({ type, time }) => type !== "imu" || time > 4);
    const run = await flight.fly(keys, [late, ownFixes.slice(0, 2)], { sensors: [tags] });
    expect(run.status).toMatchObject({ phase: "degraded", frame: "odometry", waitingFor: ["samples of tags"] });
  });

  test("that is switched off is not waited for", async () => {
    const off = { time: -1, call: (it) => it.enable("tags", false) };
    const run = await flight.fly(keys, [reckoned.filter(({ time }) => time < 2), off], { sensors: [tags] });
    expect(run.status.phase).toBe("tracking");
  });

  test.each([
    [() => [{ orientation: [0, 0, 1] }, {}, {}], /"orientation", which is none of: position, attitude, velocity/],
    [() => [{ position: [1, 0, 0, 0] }, {}, {}], /position must be an array of length 3/],
    [() => [{ position: [1, 0, 0] }], /each row, 3 in all/],
  ])("whose Jacobian is misshapen is dropped, with the cause: %#", async (jacobian, message) => {
    const samples = [...reckoned, ...flight.of("range"), ...ownFixes].filter(({ time }) => time < 2);
    const { status } = await flight.fly(flight.config, samples, { sensors: [{ ...tags, jacobian }] });
    expect(status.sensors.tags).toMatchObject({ used: 0, error: expect.stringMatching(message) });
  });
});

test("a source of fixes that is switched off is not missed", async () => {
  const off = { time: -1, call: (it) => it.enable("spare", false) };
  const run = await flight.fly({ ...keys, fixes: { tags: {}, spare: {} } }, [reckoned, flight.fixes(5), off]);
  expect(run.status).toMatchObject({ phase: "tracking", waitingFor: [] });
});

test("a fix that names no configured source is counted as that", async () => {
  const run = await flight.fly({ ...keys, fixes: { map: {} } }, [flight.fixes(1)]);
  expect(run.status.fixes[""].dropped).toEqual({ "unknown source": 14 });
});
