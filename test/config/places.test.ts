import { parseConfig } from "../../ts/estimator/settings";
import { loadFlight } from "../../ts/flight/load";
import { loadRecorded } from "../../ts/flight/recorded";
import { folderOf, memorySource } from "../../ts/formats/source";
import { collect } from "../../ts/formats/stream";
import { fromRollPitchYawDeg, toRollPitchYawDeg } from "../../ts/geometry/euler";
import { angleBetween } from "../../ts/geometry/quaternion";

const SITE = {
  anchors: { a: [0, 0, 0], b: { position: [1, 0, 0], sigma: 0.5 }, c: "unknown" },
  antennas: { tag: { position: [0, 0, 0.1], sigma: 0.05 } },
};
const RECORD = [
  { type: "flight", ...SITE },
  { type: "range", time: 1, antenna: "a", anchor: "b", range: 1 },
  { type: "range", time: 2, antenna: "tag", anchor: "c", range: 4 },
]
  .map((line) => `${JSON.stringify(line)}\n`)
  .join("");
const FILES = folderOf([
  memorySource("ranges.csv", "time,antenna,anchor,range\n1,tag,c,4\n"),
  memorySource("anchors.csv", "id,x,y,z\na,0,0,0\nb,1,0,0\nc,0,1,2\n"),
  memorySource("walk.jsonl", RECORD),
]);
const load = (keys) =>
  loadFlight(
    memorySource("flight.yaml", JSON.stringify({ ...SITE, ranges: { file: "ranges.csv" }, ...keys }, null, 1)),
    FILES,
    () => {},
  );

test.each([[[10, 20, 30]], [[-90, 0, -90]], [[180, 0, 0]], [[25, 90, -70]], [[-130, -90, 15]]])(
  "every mount takes the angles %j in the order Rz Ry Rx, and gives them back",
  (rollPitchYawDeg) => {
    const [[cr, cp, cy], [sr, sp, sy]] = [Math.cos, Math.sin].map((of) =>
      rollPitchYawDeg.map((angle) => of((angle * Math.PI) / 360)),
    );
    const [w, x] = [cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy];
    const [y, z] = [cr * sp * cy + sr * cp * sy, cr * cp * sy - sr * sp * cy];
    const sensor = { mount: { rollPitchYawDeg } };
    const { imu, odometry, rangefinder } = parseConfig({
      ...SITE,
      imu: sensor,
      rangefinder: sensor,
      odometry: { sensor },
    });
    for (const { mount } of [imu, odometry.sensor, rangefinder]) {
      expect(Object.keys(mount)).toEqual(["position", "orientation"]);
      expect(angleBetween(mount.orientation, { w, x, y, z })).toBeLessThan(1e-12);
    }
    expect(angleBetween(fromRollPitchYawDeg(toRollPitchYawDeg({ w, x, y, z })), { w, x, y, z })).toBeLessThan(1e-12);
  },
);

test("rough and unknown places load from a flight file and from a record", async () => {
  expect((await load({})).config).toMatchObject(SITE);
  expect((await loadRecorded(memorySource("walk.jsonl", RECORD), () => {})).config).toMatchObject(SITE);
});

test("a table's sigma marks all its anchors as rough", async () => {
  const { config } = await load({ anchors: { file: "anchors.csv", sigma: 0.3 } });
  expect(config.anchors.c).toEqual({ position: [0, 1, 2], sigma: 0.3 });
});

test("a stream's file may be a record, whose ranges between anchors are left out", async () => {
  const [{ stream }] = (await load({ ranges: { file: "walk.jsonl", topic: "/uwb", unit: "mm" } })).streams;
  expect(await collect(stream, (rows, at) => [rows[at], rows[at + 3]])).toEqual([[2, 4]]);
});

test.each([
  ["unkown", /flight.yaml:\d+: anchors.c: .* Did you mean unknown\?/],
  [{ position: [1, 2, 3] }, /flight.yaml:\d+: anchors.c.sigma: is missing/],
  [{ position: [1, 2, 3], sigm: 1 }, /anchors.c.sigm: unknown key. Did you mean sigma\?/],
])("a flight file's anchor %j is explained", async (c, message) => {
  await expect(load({ anchors: { ...SITE.anchors, c } })).rejects.toThrow(message);
});
