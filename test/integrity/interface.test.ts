import { createEstimator } from "../../ts/estimator/create";
import { createSmoother } from "../../ts/estimator/smoothing/create";
import { rangeOutage } from "../../ts/simulation/faults";
import { refitted } from "../../ts/simulation/scenarios";
import { feed, simulate } from "../../ts/simulation/simulate";
import { fly } from "../estimator/fly";

const room = simulate("room", { duration: 10 });

test("an axis is valid while its bound is within the user's limit, and only then does it track", async () => {
  const { estimates, status } = await fly(room, [], { config: { alertLimit: { vertical: 0.01 } } });
  expect(estimates.at(-1).valid).toEqual({ horizontal: true, vertical: false, heading: true });
  expect(status).toMatchObject({ phase: "degraded", waitingFor: ["a height that is sure to 0.01 m"], faults: [] });
});

test("a limit that is no length is refused by name", () =>
  expect(createEstimator({ ...room.config, alertLimit: { horizontal: 0 } })).rejects.toThrow(/alertLimit.horizontal/));

test("one antenna with nothing else can never show a heading, and tracks without one", async () => {
  const { estimates, status } = await fly(
    simulate("room", { duration: 10, imu: null, odometry: {}, antennas: { tag: [0, 0, 0] } }),
  );
  expect(estimates.at(-1)).toMatchObject({
    protection: { heading: Infinity },
    valid: { horizontal: true, heading: false },
  });
  expect(status.phase).toBe("tracking");
});

test("the pose between steps has a bound no narrower than the step's", async () => {
  const { estimator, estimates } = await fly(simulate("room", { duration: 10.07 }));
  expect(estimator.pose.time).toBeGreaterThan(estimates.at(-1).time);
  expect(estimator.pose.protection.horizontal).toBeGreaterThanOrEqual(estimates.at(-1).protection.horizontal);
});

test("the weakest point is told in words", async () => {
  expect((await fly(room, [rangeOutage(5, 10)])).status.weakest).toMatch(/not being measured/);
  const fixed = await fly(simulate("room", { duration: 10, ...refitted("room", ["fixes"], ["ranges"]) }));
  expect(fixed.status.weakest).toMatch(/slow drift of the only source of position cannot be bounded/);
});

test("a smoothed flight has bounds that hold, and are tighter", async () => {
  const smoother = await createSmoother(room.config);
  feed(smoother, room.samples());
  const [smoothed, live] = [smoother.finish(), await fly(room)];
  for (const estimate of smoothed)
    expect(live.error(estimate)).toBeLessThan(estimate.protection.horizontal + estimate.protection.vertical);
  expect(smoothed.find(({ time }) => time >= 5).protection.horizontal).toBeLessThan(
    live.during(5)[0].protection.horizontal,
  );
});
