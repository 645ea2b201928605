import { createEstimator } from "../../ts/estimator/create";
import { distance } from "../../ts/geometry/vector";
import { simulate } from "../../ts/simulation/simulate";
import { fly } from "./fly";

const CUT = 20;
const room = simulate("room", { duration: 32 });
const [firstAnchor] = Object.keys(room.config.anchors);
const part = (from, to, bias = 0.3) => ({
  ...room,
  samples: () =>
    [...room.samples()]
      .filter(({ time }) => time >= from && time < to)
      .map((sample) => (sample.type === "range" ? { ...sample, range: sample.range + bias } : sample)),
});
const statusWith = async (config) => (await createEstimator({ ...room.config, calibration, ...config })).status;
const mapped = (all, change) => Object.fromEntries(Object.entries(all).map(change));

let calibration, unbroken;
beforeAll(async () => {
  calibration = (await fly(part(0, CUT))).estimator.calibration;
  unbroken = await fly(part(0, Infinity));
});

test("a calibration is plain JSON, and holds the bias that the radios had", () => {
  expect(JSON.parse(JSON.stringify(calibration))).toStrictEqual(calibration);
  const { value, sigma } = calibration.values["ranges.bias"];
  expect(Math.abs(value - 0.3)).toBeLessThan(3 * sigma);
  expect(sigma).toBeLessThan(0.05);
});

test("a restart in mid-air is within 1.5 times the unbroken error from 2 s on", async () => {
  const warm = await fly(part(CUT, Infinity), [], { config: { calibration } });
  expect(warm.rmse(CUT + 2)).toBeLessThan(1.5 * unbroken.rmse(CUT + 2));
  expect(warm.estimates[0].phase).toBe("tracking");
  expect(warm.status.calibration).toEqual({ used: true, dropped: [] });
});

test("without its pose, the bias holds from the first step, and unknown entries are ignored", async () => {
  const values = { ...calibration.values, later: { value: 1, sigma: 1 }, "imu.gyroBias": { value: 9, sigma: 0 } };
  const config = { calibration: { ...calibration, pose: undefined, values, later: true } };
  const warm = await fly(part(0, 2.2), [], { config });
  expect(Math.abs(warm.status.rangeBias.common - unbroken.status.rangeBias.common)).toBeLessThan(0.02);
  expect(warm.status.calibration).toEqual({ used: true, dropped: [] });
});

test.each([0, 0.8])("a bias that has changed to %f m is noticed and learned anew", async (bias) => {
  const [cold, warm] = [
    await fly(part(CUT, 30, bias)),
    await fly(part(CUT, 30, bias), [], { config: { calibration } }),
  ];
  expect(warm.status.calibration.dropped.join()).toMatch(/stale/);
  expect(warm.status.rangeBias.common).toBeCloseTo(bias, 1);
  expect(warm.rmse(CUT + 2)).toBeLessThan(1.5 * cold.rmse(CUT + 2));
});

test.each([CUT, -1000])("a wrong pose of the time %f is overturned, and the rest is kept", async (time) => {
  const { position, orientation: q } = calibration.pose;
  const orientation = { w: -q.z, x: -q.y, y: q.x, z: q.w };
  const pose = { ...calibration.pose, time, orientation, position: [position[0] + 3, position[1], position[2]] };
  const cold = await fly(part(CUT, 30));
  const warm = await fly(part(CUT, 30), [], { config: { calibration: { ...calibration, pose } } });
  expect(warm.rmse(CUT + 2)).toBeLessThan(1.5 * cold.rmse(CUT + 2));
  expect(warm.status.calibration.used).toBe(true);
});

test("what is of another rig is dropped, and named", async () => {
  const { anchors, antennas } = room.config;
  const renamed = await statusWith({ antennas: mapped(antennas, ([id, at]) => [`other ${id}`, at]) });
  expect(renamed.calibration).toEqual({ used: false, dropped: [expect.stringMatching(/other antennas/)] });
  const moved = await statusWith({ anchors: { ...anchors, [firstAnchor]: [9, 9, 1] } });
  expect(moved.calibration).toEqual({ used: true, dropped: [expect.stringContaining(`gone: ${firstAnchor}`)] });
  const remounted = await statusWith({ imu: { mount: { position: [0.2, 0, 0] } } });
  expect(remounted.calibration.dropped).toEqual([expect.stringMatching(/of imu/)]);
});

test("on another site the radios' biases are not believed", async () => {
  const anchors = mapped(calibration.anchors, ([id, [x, y, z]]) => [id, [x + 1, y, z]]);
  const { status } = await fly(part(0, 2.2, 0), [], { config: { calibration: { ...calibration, anchors } } });
  expect(status.calibration).toEqual({ used: true, dropped: [expect.stringMatching(/most anchors/)] });
  expect(Math.abs(status.rangeBias.common)).toBeLessThan(0.15);
});

test("a later version is refused by its key", () =>
  expect(statusWith({ calibration: { version: 2 } })).rejects.toThrow(/calibration\.version/));

test("a rough anchor starts where it was refined to, and an unknown one where it was found", async () => {
  const truth = room.config.anchors[firstAnchor];
  const given = (place) => ({ anchors: { ...room.config.anchors, [firstAnchor]: place } });
  const rough = given({ position: [truth[0] + 0.4, truth[1] - 0.3, truth[2]], sigma: 0.5 });
  const learned = (await fly(part(0, CUT, 0), [], { config: rough })).estimator.calibration;
  for (const config of [rough, given("unknown")]) {
    const { status } = await fly(part(0, 2.2, 0), [], {
      config: { ...config, calibration: { ...learned, pose: undefined } },
    });
    expect(distance(status.layout[firstAnchor].position, truth)).toBeLessThan(0.15);
  }
});
