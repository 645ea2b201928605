import { positionSigma } from "../../ts/estimator/covariance";
import { createEstimator } from "../../ts/estimator/create";
import { between } from "../../ts/geometry/pose";
import { conjugate, exp, rotate } from "../../ts/geometry/quaternion";
import { add, cross, distance, norm, scale, subtract } from "../../ts/geometry/vector";
import { bareFlight } from "./rig";

const flight = bareFlight("room", { imu: { rate: 50 } });
const { keys, random } = flight;
const inBody = ({ orientation }, vector) => rotate(conjugate(orientation), vector);
/** Of the path's end as its start sees it, which no frame changes. */
function driftOf({ estimates }, { truth }, from = 20) {
  const [first, last] = [estimates[from], estimates.at(-1)];
  return distance(between(first, last).position, between(truth(first.time), truth(last.time)).position);
}

describe("a compass", () => {
  const [NORTH, IRON] = [2.2, [14, -15, 12]];
  const earth = [21 * Math.cos(NORTH), 21 * Math.sin(NORTH), -43];
  const fields = (unit, steel = () => [0, 0, 0]) =>
    flight.each(20, (truth, time) => ({
      type: "compass",
      field: scale(add(add(inBody(truth, add(earth, steel(time))), IRON), random.vector(0.4)), unit),
    }));
  const fly = (samples, compass = {}) =>
    flight.fly({ imu: keys.imu, fixes: { tags: {} }, compass }, [flight.of("imu"), flight.fixes(5), samples]);

  test.each([1, 1e-6])("learns its north and its hard iron, in a unit of %d", async (unit) => {
    const { north, hardIron } = (await fly(fields(unit))).status.compass;
    expect(Math.abs(north - NORTH)).toBeLessThan(0.04);
    expect(distance(hardIron, scale(IRON, unit)) / unit).toBeLessThan(1.5);
  });

  test("is set aside near steel, and taken back", async () => {
    const run = await fly(
      fields(1, (time) => (time > 22 && time < 30 ? [12, 9, 5] : [0, 0, 0])),
      { north: NORTH },
    );
    expect(Math.max(...run.during(20).map(run.turn))).toBeLessThan(0.04);
    expect(run.status.compass.dropped["outside the gate"]).toBeGreaterThan(150);
    expect(run.statuses.map(({ compass }) => compass.health)).toContain("excluded");
    expect(run.status.compass.health).toBe("ok");
  });

  test("gives no heading at rest from a field, whose hard iron is unknown, but does from a heading", async () => {
    const parked = bareFlight("standstill", { duration: 10, motion: { heading: -2 } });
    const run = (make) =>
      parked.fly({ imu: keys.imu, fixes: { tags: {} }, compass: { north: NORTH } }, [
        parked.of("imu"),
        parked.fixes(5),
        parked.each(10, (truth) => ({ type: "compass", ...make(truth) })),
      ]);
    const byField = await run((truth) => ({ field: add(add(inBody(truth, earth), IRON), random.vector(0.4)) }));
    const byHeading = await run(() => ({ heading: -2 + 0.03 * random.gaussian() }));
    expect([byField.status.heading, byHeading.status.heading]).toEqual(["unobserved", "observed"]);
    expect(byHeading.turn(byHeading.estimates.at(-1))).toBeLessThan(0.06);
  });
});

describe("a velocity", () => {
  const mount = { position: [0.3, 0, -0.1], orientation: exp([0, 0, 1]) };
  const flow = flight.each(25, (truth) => {
    const atMount = add(inBody(truth, truth.velocity), cross(truth.angularRate, mount.position));
    return { type: "velocity", source: "flow", velocity: add(inBody(mount, atMount), random.vector(0.05)) };
  });

  test("and an IMU are a rig, in a frame of its own", async () => {
    const run = await flight.fly({ imu: keys.imu, velocity: { flow: { mount } } }, [flight.of("imu"), flow]);
    expect(run.status).toMatchObject({ frame: "odometry", phase: "tracking" });
    expect(driftOf(run, flight)).toBeLessThan(0.02 * 50 /* m of path */);
  });

  test("with an axis that is not measured carries the position through an outage", async () => {
    const fixes = flight.fixes(5).filter(({ time }) => time < 20);
    const flat = flow.map((sample) => ({ ...sample, velocity: sample.velocity.with(2, NaN) }));
    const config = { imu: keys.imu, fixes: { tags: {} }, velocity: { flow: { mount } } };
    const { estimates, status } = await flight.fly(config, [flight.of("imu"), fixes, flat]);
    const { time, position } = estimates.at(-1);
    expect(norm(subtract(position, flight.truth(time).position).with(2, 0))).toBeLessThan(0.3);
    expect(status.velocity.flow.sigmas).toEqual([expect.closeTo(0.05, 1), expect.closeTo(0.05, 1)]);
  });
});

describe("angles", () => {
  const anglesTo = (anchors, hasElevation = true) =>
    Object.entries(anchors).flatMap(([anchor, at]) =>
      flight.each(10, (truth) => {
        const sight = inBody(truth, subtract(at, truth.position));
        const elevation = hasElevation ? Math.asin(sight[2] / norm(sight)) + 0.05 * random.gaussian() : undefined;
        return { type: "angle", anchor, azimuth: Math.atan2(sight[1], sight[0]) + 0.05 * random.gaussian(), elevation };
      }),
    );
  const fly = (anchors, samples, more = {}) =>
    flight.fly({ ...keys, anchors, antennas: { tag: [0, 0, 0] }, angles: {}, ...more }, [
      flight.of("imu", "odometry"),
      samples,
    ]);
  const one = { a: [3, 3, 3] };

  test("to two anchors start and hold a pose, with no ranges", async () => {
    const two = { ...one, b: [3, -3, 0.5] };
    const run = await fly(two, anglesTo(two));
    expect(run.rmse()).toBeLessThan(0.15);
    expect(run.status).toMatchObject({ phase: "tracking", frame: "world" });
  });

  test("to one anchor wait for a rough position", async () => {
    const { status } = await fly(one, anglesTo(one));
    expect([status.phase, status.waitingFor.join()]).toEqual(["waiting", expect.stringContaining("start.position")]);
  });

  test.each([true, false])("to one anchor never show the turn about it (elevations: %s)", async (hasElevation) => {
    const ranges = flight.each(20, ({ position }) => ({
      type: "range",
      anchor: "a",
      range: distance(position, one.a) + 0.05 * random.gaussian(),
    }));
    const run = await fly(one, [...anglesTo(one, hasElevation), ...ranges], { start: { position: [0.3, -0.3, 1.4] } });
    // The start is good to 0.5 m, at 4.2 m from the anchor.
    expect(Math.min(...run.estimates.map(({ covariance }) => Math.sqrt(covariance[16 * 5])))).toBeGreaterThan(0.1);
    expect(driftOf(run, flight, 100)).toBeLessThan(0.15);
    expect(
      Math.max(...run.during(5).map((estimate) => run.error(estimate) / positionSigma(estimate.covariance))),
    ).toBeLessThan(2);
  });
});

describe("with nothing that observes the position", () => {
  const rover = bareFlight("rover", { duration: 90, imu: { rate: 50 } });

  test("an IMU and wheels run in the odometry's frame, say so, and grow less sure", async () => {
    const run = await rover.fly(rover.keys, [rover.of("imu", "odometry")]);
    // At the same place, a lap apart.
    const sigmas = [10, 76].map((time) => positionSigma(run.during(time)[0].covariance));
    expect(run.status).toMatchObject({ frame: "odometry", phase: "tracking" });
    expect(norm(run.estimates[0].position.with(2, 0))).toBeLessThan(0.01);
    expect(sigmas[1]).toBeGreaterThan(1.3 * sigmas[0]);
    expect(driftOf(run, rover)).toBeLessThan(3 * positionSigma(run.estimates.at(-1).covariance));
  });

  test("an odometry alone keeps its own lengths, and their doubt", async () => {
    const poses = flight.each(10, ({ position, orientation }) => ({
      type: "odometry",
      source: "vio",
      position,
      orientation,
    }));
    const run = await flight.fly({ odometry: { vio: {} } }, [poses]);
    const [first] = run.estimates;
    const travel = ({ position }) => distance(position, first.position);
    const furthest = run.estimates.reduce((a, b) => (travel(b) > travel(a) ? b : a));
    const truth = distance(flight.truth(furthest.time).position, flight.truth(first.time).position);
    expect(run.status.odometry.vio.scale).toBe(1);
    expect(travel(furthest) / truth).toBeCloseTo(1, 1.7);
    expect(positionSigma(furthest.covariance)).toBeGreaterThan(0.03 * travel(furthest));
  });

  test("it is lost once nothing measures the motion either", async () => {
    const run = await flight.fly(keys, [flight.of("imu"), flight.of("odometry").filter(({ time }) => time < 5)]);
    expect(run.status).toMatchObject({
      phase: "lost",
      waitingFor: expect.arrayContaining(["a measurement of the motion"]),
    });
  });

  test("an IMU alone is refused", async () => {
    await expect(createEstimator({ imu: {} })).rejects.toThrow(/anchors: is missing.*odometry, fixes, velocity/);
  });
});
