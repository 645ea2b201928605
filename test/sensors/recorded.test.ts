import { readRecording } from "../../bench/sensors/recording";
import { rigOf } from "../../bench/sensors/rigs";
import { describeShared, SHARED } from "../formats/reading";

describeShared("with a real IMU", () => {
  let flight;
  beforeAll(async () => (flight = await readRecording(`${SHARED}/flights/euroc-v1-02`)));
  const fly = (name) => flight.fly(rigOf(name, flight, 1));

  test.each([
    ["IMU, odometry, fixes at 1 Hz", "rmse", 0.1],
    ["The same, one fix in ten 3 m off", "rmse", 0.12],
    ["IMU, fixes at 5 Hz, compass", "headingRms", (5 * Math.PI) / 180],
  ])("%s", async (name, figure, most) => expect((await fly(name))[figure]).toBeLessThan(most));

  test("one anchor holds the path, and not the turn about it", async () => {
    const { rmse, leastHeadingSigma } = await fly("IMU, odometry, range and angles to one anchor");
    expect(rmse).toBeLessThan(0.15);
    expect(leastHeadingSigma).toBeGreaterThan(0.12);
  });

  test("anchors that circle cost little", async () => {
    const [still, circling] = [await fly("Its anchors still"), await fly("Its anchors circling by 1 m")];
    expect(circling.rmse).toBeLessThan(1.5 * still.rmse);
  });

  test("a user's fix is as good as the built-in one", async () => {
    const [builtIn, own] = [await fly("IMU, odometry, fixes at 1 Hz"), await fly("The same fixes by defineSensor")];
    expect(own.rmse).toBeLessThan(1.1 * builtIn.rmse);
  });
});
