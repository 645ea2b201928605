// Wrong mounts and layouts are named as such, and places that are marked rough or unknown are not.
import { findingsIn, simulatedFiles } from "./mistakes";

const base = simulatedFiles("room", { duration: 18 });
const OPTICAL = { w: 0.5, x: -0.5, y: 0.5, z: -0.5 };
const inOpticalFrame = simulatedFiles("room", { duration: 14, odometry: { vio: { mount: { orientation: OPTICAL } } } });
const SLIPS = [
  [0.3, 0, 0],
  [0, 0.3, 0],
  [0.2, 0, -0.2],
  [0, 0.2, 0.2],
];

const misplaced = (written) => (settings) =>
  Object.entries(settings.anchors).forEach(([id, point], index) => {
    settings.anchors[id] = written(point.map((part, axis) => part + SLIPS[index][axis]));
  });

test.each([
  [
    "an optical frame",
    { base: inOpticalFrame, yaml: ({ odometry }) => delete odometry.vio.mount },
    /^fault odometry.vio: .* optical frame is. Run viral-fusion calibrate, or set .* w: 0.(49|5)/,
  ],
  [
    "an odometry tilted by 10°",
    { base, yaml: ({ odometry }) => (odometry.vio.mount = { orientation: { w: 0.9962, x: 0, y: 0.0872, z: 0 } }) },
    /^fault odometry.vio: judged by the gyro, it is turned (9|10|11)° .* calibrate/,
  ],
  [
    "an IMU that is upside down",
    { base, yaml: ({ imu }) => (imu.mount = { orientation: { w: 0, x: 1, y: 0, z: 0 } }) },
    /^fault imu: .* upside down.* calibrate/,
  ],
  ["anchors 0.3 m off", { base, yaml: misplaced((position) => position) }, /^fault anchors: their shape .* calibrate/],
])("%s is named", async (_, mistake, message) => {
  expect(await findingsIn(mistake)).toEqual([expect.stringMatching(message)]);
});

test.each([
  ["rough", misplaced((position) => ({ position, sigma: 0.3 })), []],
  [
    "unknown",
    misplaced(() => "unknown"),
    [expect.stringMatching(/^warning .* the pose is in the odometry's frame.* calibrate/)],
  ],
])("anchors that are %s are no fault", async (_, yaml, told) => {
  expect(await findingsIn({ base, yaml }, true)).toEqual(told);
});
