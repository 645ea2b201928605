// Each anchor of a TDoA flight has its own health and residuals, and the verdict names the one at fault.
import { editing } from "../../ts/simulation/edits";
import { dropout } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { culpritsOf, recorded } from "../viewer/recording";

const corners = [-3, 3].flatMap((x) => [-3, 3].flatMap((y) => [0.2, 3].map((z) => [x, y, z])));
const rig = { anchors: { ...corners }, antennas: { tag: [0, 0, 0] }, odometry: {}, imu: { rate: 50 }, ranges: null };
const flight = simulate("room", { ...rig, duration: 20, tdoa: { rate: 100 } });

/** From `at` on, lengthens the path to anchor 5 by what `metres` gives, or drops its samples for NaN. */
const onAnchor5 = (at, metres) =>
  editing(() => (sample, elapsed) => {
    const sign = Number(sample.anchorB === "5") - Number(sample.anchorA === "5");
    if (!sign || elapsed < at) return sample;
    const difference = sample.difference + sign * metres();
    return Number.isNaN(difference) ? [] : { ...sample, difference };
  });
const recordOf = async (...faults) => (await recorded(flight, ...faults)).build();
const unwell = ({ status }) => status.tdoa.links.filter(({ health }) => health !== "ok").map(({ anchor }) => anchor);

test("sound anchors are all ok, with the noise of a difference", async () => {
  const record = await recordOf();
  expect(record.verdict.notes).toEqual([]);
  expect(record.status.tdoa.links.map(({ health }) => health)).toEqual(Array(8).fill("ok"));
  for (const { noise } of record.links) expect(noise).toBeCloseTo(0.08, 1);
});

test("a silent anchor is named, with the time, and is not hidden by an outage of all", async () => {
  const record = await recordOf(
    onAnchor5(12, () => NaN),
    dropout("tdoa", 5, 3),
  );
  expect(unwell(record)).toEqual(["5"]);
  expect(culpritsOf(record).sort()).toEqual(["anchor 5", "the TDoA"]);
  const [{ from }] = record.verdict.notes.find(({ culprits }) => culprits[0] === "anchor 5").times;
  expect(record.firstStamp + from - flight.scenario.startTime).toBeCloseTo(13, 0);
});

test.each([
  [1.5, /anchor 5 read about 1\.[3-6]\d m long/],
  [-1.5, /anchor 5 read about 1\.[3-6]\d m short/],
])("an anchor that is %d m off is named, and not those it is compared with", async (metres, words) => {
  const record = await recordOf(onAnchor5(12, () => metres));
  expect(unwell(record)).toEqual(["5"]);
  expect(culpritsOf(record)).toEqual(["anchor 5"]);
  expect(record.verdict.headline).toMatch(words);
});

test("a noisy anchor is named alone", async () => {
  const random = createRandom(1, "noise");
  const record = await recordOf(onAnchor5(0, () => 0.35 * random.gaussian()));
  expect(culpritsOf(record)).toEqual(["anchor 5"]);
  expect(record.verdict.headline).toMatch(/anchor 5 is noisy/);
});
