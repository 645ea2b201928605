import { parseConfig } from "../../ts/estimator/settings";

const RIG = { anchors: { a: [0, 0, 0], b: [1, 0, 0], c: [0, 1, 0] }, antennas: { "200.A": [0, 0, 0] } };
const withAnchor = (place) => ({ ...RIG, anchors: { ...RIG.anchors, d: place } });

test.each([
  [undefined, "the configuration: is missing"],
  [{ antennas: RIG.antennas }, "anchors: is missing. Give a mapping from each id to [x, y, z]"],
  [{ anchor: RIG.anchors, antennas: RIG.antennas }, "anchor: unknown key. Did you mean anchors?"],
  [{ ...RIG, anchors: { a: [0, 0, 0] } }, "anchors: must have at least 3"],
  [
    { ...RIG, antennas: { "200.A": [0, 0] } },
    'antennas["200.A"]: must be three numbers, [x, y, z], but is a list of 2',
  ],
  [{ ...RIG, antennas: { tag: [0, 250, 0] } }, "antennas.tag[1]: must be at most 100, but is 250. Check its unit"],
  [{ ...RIG, imu: { gyro_noise_density: 1 } }, "imu.gyro_noise_density: unknown key. Did you mean gyroNoiseDensity?"],
  [{ ...RIG, imu: { gravity: 9.8 } }, "imu.gravity: unknown key. It belongs one level further out"],
  [{ ...RIG, window: { colour: 1 } }, "window.colour: unknown key. The keys here are step, states"],
  [{ ...RIG, window: { states: 2.5 } }, "window.states: must be a whole number"],
  [{ ...RIG, ranges: { sigma: NaN } }, "ranges.sigma: must be a number, but is NaN"],
  [{ ...RIG, start: { side: "bellow" } }, "Did you mean below?"],
  [{ ...RIG, odometry: { vio: { sigmas: { position: "1" } } } }, "position: must be a number, or three numbers"],
  [
    { ...RIG, odometry: { vio: { mount: { orientation: [0, 0, 0, 1] } } } },
    "must be a mapping with keys such as w, x, y, z",
  ],
  [
    { ...RIG, imu: { mount: { orientation: { w: 1, x: 0, y: 0, z: 0 }, rollPitchYawDeg: [0, 0, 0] } } },
    "imu.mount: has both orientation and rollPitchYawDeg. Keep one",
  ],
  [{ ...RIG, imu: { mount: { rollPitchYaw: [0, 0, 0] } } }, "Did you mean rollPitchYawDeg?"],
  [{ ...RIG, imu: { mount: { rollPitchYawDeg: [0, 90] } } }, "three numbers, [roll, pitch, yaw], but is a list of 2"],
  [{ ...RIG, imu: { rollPitchYawDeg: [0, 0, 90] } }, "It belongs under a key such as mount"],
  [withAnchor("unkown"), 'or "unknown", or "moving", but is "unkown". Did you mean unknown?'],
  [
    withAnchor(null),
    'anchors.d: must be three numbers, [x, y, z], or a mapping with keys such as position, sigma, or "unknown", or "moving", but is empty',
  ],
  [withAnchor([1, 2]), "anchors.d: must be three numbers, [x, y, z], but is a list of 2"],
  [withAnchor({ position: [1, 2, 3] }), "anchors.d.sigma: is missing. Give a number"],
  [withAnchor({ sigma: 1 }), "anchors.d.position: is missing. Give three numbers"],
  [withAnchor({ position: [1, 2, 3], sigma: 0 }), "anchors.d.sigma: must be at least 0.0001, but is 0"],
  [withAnchor({ position: [1, 2, 3], sigma: "30 cm" }), "Leave out quotes and units"],
  [withAnchor({ position: [1, 2, 3], sigm: 1 }), "anchors.d.sigm: unknown key. Did you mean sigma?"],
  [{ ...RIG, antennas: { tag: "unknown" } }, 'a mapping with keys such as position, sigma, but is "unknown"'],
])("explains %#", (config, message) => expect(() => parseConfig(config)).toThrow(message));
