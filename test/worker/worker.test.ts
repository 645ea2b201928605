import { spawnSync } from "node:child_process";
import * as direct from "../../dist/index.cjs";
import { createEstimator } from "../../dist/worker-node.cjs";
import { junkRanges, odometryJump } from "../../ts/simulation/faults";
import { feed, simulate } from "../../ts/simulation/simulate";

const { config, samples } = simulate("room", { duration: 15 });

/** What it says, and how it ends. */
async function transcript(estimator, play) {
  const events = [];
  for (const name of ["estimate", "status", "range", "reset"])
    estimator.on(name, (event) => events.push([name, event]));
  await play(estimator);
  await estimator.flush();
  estimator.close?.();
  return JSON.parse(JSON.stringify({ events, pose: estimator.pose, status: estimator.status }));
}

async function expectSameAsDirect(play, options = {}) {
  const remote = await transcript(await createEstimator(config, options), play);
  expect(remote).toEqual(await transcript(await direct.createEstimator(config, options), play));
  return remote;
}

test.each(["wasm", "js"])("gives the main thread's events, pose and status on %s", async (backend) => {
  const play = (estimator) => feed(estimator, samples(junkRanges(), odometryJump("vio", 8)));
  const { events, status } = await expectSameAsDirect(play, { backend });
  expect(events.filter(([name]) => name === "estimate").length).toBeGreaterThan(100);
  expect(status.backend).toBe(backend);
});

test("takes wheels, a rangefinder and a barometer", async () => {
  const rover = simulate("rover", { duration: 4, rangefinder: {}, barometer: {} });
  const play = (estimator) => {
    feed(estimator, rover.samples());
    estimator.addBarometer({ time: 4, pressure: 99000 });
  };
  const remote = await transcript(await createEstimator(rover.config), play);
  expect(remote).toEqual(await transcript(await direct.createEstimator(rover.config), play));
  expect(remote.status).toMatchObject({
    odometry: { wheels: { used: 80 } },
    rangefinder: { received: 120 },
    barometer: { received: 201 },
  });
});

test("copies a sample whose object is used again, however the samples fall into batches", async () => {
  await expectSameAsDirect(async (estimator) => {
    const reused = { time: 0, gyro: new Float64Array(3), accel: new Float64Array(3) };
    let count = 0;
    for (const sample of samples()) {
      if (++count % 97 === 0) await new Promise(setImmediate);
      if (sample.type !== "imu") feed(estimator, [sample]);
      else {
        reused.time = sample.time;
        reused.gyro.set(sample.gyro);
        reused.accel.set(sample.accel);
        estimator.addImu(reused);
      }
    }
  });
});

test("counts a sample that could not be posted, as it does any bad one", async () => {
  const { status } = await expectSameAsDirect((estimator) => {
    for (const bad of [undefined, null, 3, "text", {}, () => 1, Symbol()]) {
      for (const add of ["addImu", "addRange", "addOdometry"]) estimator[add](bad);
      estimator.addImu({ time: 1, gyro: bad, accel: [0, 0, bad] });
      estimator.addRange({ time: 1, antenna: "200.A", anchor: bad, range: bad });
      estimator.addOdometry({ time: 1, source: "vio", position: [0, 0, 0], orientation: bad });
    }
  });
  expect(status.imu.dropped.invalid).toBe(14);
});

test("sends samples and delivers events with no flush, until the listener is taken off", async () => {
  const estimator = await createEstimator(config, { realtime: true });
  let calls = 0;
  await new Promise((resolve) => {
    const once = () => (calls++, estimator.off("estimate", once), resolve());
    feed(estimator.on("estimate", once), [...samples()].slice(0, 1500));
  });
  await estimator.flush();
  expect(calls).toBe(1);
  estimator.close();
  await expect(estimator.flush()).rejects.toThrow(/is closed/);
});

test("refuses bad settings with the main entry point's error", async () => {
  await expect(createEstimator({ ...config, anchors: {} })).rejects.toBeInstanceOf(direct.InputError);
  await expect(createEstimator(config, { backend: "gpu" })).rejects.toThrow(/not a back end/);
  await expect(createEstimator(config, { clock: () => 0 })).rejects.toThrow(/realtime: true/);
  const estimator = await createEstimator(config);
  expect(() => estimator.on("pose", () => {})).toThrow(/no event "pose"/);
  estimator.close();
});

test("keeps Node alive while it has work, and not after", () => {
  const program = `
    import { createEstimator } from "./dist/worker-node.js";
    const estimator = await createEstimator(${JSON.stringify(config)});
    estimator.addImu({ time: 0, gyro: [0, 0, 0], accel: [0, 0, 9.81] });
    process.on("exit", () => console.log(estimator.status.imu.received));`;
  const options = { encoding: "utf8", timeout: 100_000 };
  const { status, stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", program], options);
  expect({ status, stdout }).toEqual({ status: 0, stdout: "1\n" });
});

test("takes a user's sensor by its module, a reset and an enable, and outlives a bad name", async () => {
  const residual = ({ position }, { metres }) => [position[2] - metres];
  const code = `export default { name: "height", sigma: 1, residual: ({ position }, { metres }) => [position[2] - metres] }`;
  const keys = { ...config, fixes: { tags: { sigma: 5 } } };
  const all = [...samples()];
  const play = (estimator) => {
    feed(estimator, all.slice(0, 2000));
    expect(() => estimator.enable("nobody", false)).toThrow(/nothing is named "nobody"/);
    expect(() => estimator.add("nobody", { time: 0 })).toThrow(/which has: height/);
    estimator.add("height", { time: all[2000].time, metres: 1 });
    estimator.addFix({ time: all[2000].time, source: "tags", position: [0, 0, 1], sigma: [4, 5, 6] });
    estimator.enable("vio", false);
    estimator.reset({ heading: 1 });
    feed(estimator, all.slice(2000, 3500));
  };
  const sensors = [{ name: "height", sigma: 1, residual }];
  const url = `data:text/javascript,${encodeURIComponent(code)}`;
  const remote = await transcript(await createEstimator(keys, { sensors: [url] }), play);
  expect(remote).toEqual(await transcript(await direct.createEstimator(keys, { sensors }), play));
  expect(remote.status).toMatchObject({ disabled: ["odometry.vio"], sensors: { height: { received: 1 } }, resets: 1 });
  await expect(createEstimator(keys, { sensors })).rejects.toThrow(/URLs of modules/);
  await expect(createEstimator(keys, { sensors: ["absent.mjs"] })).rejects.toThrow(/absent\.mjs/);
});
