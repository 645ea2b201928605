// Height sensors, wheels and large sites in a report.
import { dropout, outOfRange, rangeOutage } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { culpritsOf, recorded, without } from "./recording";

const recordOf = async (...flight) => (await recorded(...flight)).build();
const QUICK = { imu: { rate: 50 }, ranges: { rate: 48 } };

describe("height sensors", () => {
  const flight = simulate("room", { ...QUICK, duration: 12, ground: -1, rangefinder: {}, barometer: { offset: 50 } });

  test("have a row and their figures, and one that falls silent is blamed", async () => {
    const record = await recordOf(flight, dropout("barometer", 5, 3));
    const [, beam, air] = record.sensors;
    expect(Number(beam.learned["Floor's z, m"])).toBeCloseTo(-1, 0.5);
    expect(Number(air.learned["Offset, m"])).toBeCloseTo(50, 0);
    const note = record.verdict.notes.find(({ text }) => text.startsWith("The barometer gave no samples"));
    expect(record.firstStamp + note.during.to).toBeCloseTo(8, 0);
    expect(culpritsOf(record)).not.toContain("the rangefinder");
  });

  test("one that is never used says why", async () => {
    const { notes } = (await recordOf(flight, outOfRange(0, Infinity))).verdict;
    expect(notes[0].text).toBe(
      'The rangefinder was never used: its samples were dropped as "out of range". Check its file and its clock.',
    );
  });
});

test("speed and turn rate are drawn as a path of their own", async () => {
  const perfect = { wheels: { scale: 1, slip: 0, turnBias: 0 } };
  const [wheels] = (await recordOf(simulate("rover", { ...QUICK, duration: 12, odometry: perfect }))).odometry;
  expect(wheels.positionRmse).toBeLessThan(0.01);
});

describe("on a large site", () => {
  const flight = simulate("warehouse", { ...QUICK, duration: 24, antennas: { tag: [0, 0, 0] } });

  test("only the silent anchors that the body passed are blamed", async () => {
    const isDead = ({ anchor, time }) => anchor === "152" || (anchor === "150" && time > 4);
    const record = await recordOf(flight, without(isDead));
    expect(culpritsOf(record).sort()).toEqual(["anchor 150", "anchor 152"]);
    expect(record.anchors.filter(({ unheard }) => unheard === "out of reach").length).toBeGreaterThan(200);
  });

  test("an outage is still blamed", async () => {
    const { notes } = (await recordOf(flight, rangeOutage(10, 6))).verdict;
    expect(notes.map(({ text }) => text)).toContainEqual(expect.stringMatching(/stopped coming/));
  });
});
