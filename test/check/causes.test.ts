// The true cause leads, and the headline names it.
import { examineFlight } from "../../ts/replay/replay";
import { editing } from "../../ts/simulation/edits";
import * as faults from "../../ts/simulation/faults";
import { createRandom } from "../../ts/simulation/world/random";
import { recorded } from "../viewer/recording";
import { findingsIn, simulatedFiles } from "./mistakes";
import { diagnosed, flightFrom, roomFlight, spoilings } from "./spoiled";

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 1) }, (_, index) => index + 1);

test("the true cause leads in nine spoiled flights of ten", async () => {
  const all = SEEDS.flatMap(spoilings);
  expect(new Set(all.map(({ name }) => name))).toEqual(new Set(Object.keys(faults)));
  const missed = [];
  for (const spoiling of all) if (!(await diagnosed(spoiling)).isRight) missed.push(spoiling.name);
  expect(missed).toEqual(missed.slice(0, Math.floor(all.length / 10)));
}, 600_000);

const room = roomFlight(1, [], { duration: 14 });
const examined = async (fault) => examineFlight(await flightFrom(room, fault), {}, false);

/** At each of these stamps it drops `gap` seconds of poses, and comes back 5 m away. */
const leaping = (stamps, gap) =>
  editing(() => (sample, elapsed) => {
    if (sample.type !== "odometry") return sample;
    if (stamps.some((at) => elapsed >= at - gap && elapsed < at)) return [];
    const [x, y, z] = sample.position;
    return { ...sample, position: [x + 5 * stamps.filter((at) => elapsed >= at).length, y, z] };
  });

test.each([
  ["after short gaps", [5, 9], 0.3],
  ["in the first and the last 2 s", [1.5, 13], 0],
])("an odometry's jumps %s are named, each with its time", async (_, stamps, gap) => {
  const published = [];
  const flight = await flightFrom(room, leaping(stamps, gap));
  const { findings, headline } = await examineFlight(flight, { onEstimate: ({ time }) => published.push(time) }, false);
  expect(findings).toEqual([expect.objectContaining({ kind: "jump", about: { sensors: ["odometry.vio"] } })]);
  const { times } = findings[0];
  expect(times.map(({ from }) => published[0] + from)).toEqual(stamps.map((stamp) => expect.closeTo(stamp, 0.7)));
  expect(headline).toMatch(/odometry vio jumped by up to [45]\.\d m/);
  for (const { from } of times) expect(headline).toContain(`${Math.abs(from).toFixed(1)} s`);
});

test("one noisy anchor is called noisy, and has its own noise on the page", async () => {
  const noisy = editing(() => {
    const random = createRandom(1, "noise");
    return (sample) =>
      sample.anchor === "102" ? { ...sample, range: sample.range + 0.3 * random.gaussian() } : sample;
  });
  const { findings, headline } = await examined(noisy);
  expect(findings).toEqual([expect.objectContaining({ kind: "noise", about: { anchors: ["102"] } })]);
  expect(headline).toMatch(/anchor 102 is noisy: its ranges have 0\.(2[6-9]|3[0-4]) m of noise/);
  const { learned, links } = (await recorded(room, noisy)).build();
  const isNoisy = learned.scatter.map((column) => column.at(-1) > 0.2);
  expect(isNoisy).toEqual(learned.anchors.map((id) => id === "102"));
  expect(links.filter(({ noise }) => noise > 0.15)).toEqual(links.filter(({ anchor }) => anchor === "102"));
});

test("a layout whose y and z were negated, as told, is not told so again", async () => {
  const anchors = { 100: [3, 3, -0.1], 101: [3, -3, -2.6], 102: [-3, -3, -0.1], 103: [-3, 3, -2.6] };
  const base = simulatedFiles("room", { anchors, motion: { waypoints: [[0, 0, -1.5]] }, ground: -3 });
  const zDown = (settings) => Object.values(settings.anchors).forEach((p) => p.splice(1, 2, -p[1], -p[2]));
  expect(await findingsIn({ base, yaml: zDown })).toEqual([expect.stringMatching(/^fault .*negate every y and z/)]);
  expect(await findingsIn({ base })).toEqual([]);
});
