import { geometryReport } from "../../ts/check/geometry";
import { findingsIn, scaled, simulatedFiles } from "./mistakes";

const anchors = { a: [3, 3, 3], b: [3, -3, 0.3], c: [-3, -3, 3], d: [-3, 3, 0.3], e: [0, 4, 1.5], f: [0, -4, 2] };
const rig = { anchors, antennas: { tag: [0, 0, 0] }, odometry: {}, tdoa: { rate: 60 } };
const base = simulatedFiles("room", { ...rig, ranges: null });
// Each trial flies it again.
const sparse = simulatedFiles("room", { ...rig, ranges: null, duration: 13, tdoa: { rate: 30 } });
// Too short for trials, which take seconds.
const short = simulatedFiles("room", { ...rig, ranges: null, duration: 7 });
const times = (factor) => ({ base: short, tables: { "tdoa.csv": scaled(4, 4, factor) } });

test("finds nothing in differences, alone or beside ranges", async () => {
  // So short a flight with one antenna leaves its heading's bound at about the usual limit.
  const yaml = (settings) => (settings.alertLimit = { heading: 1 });
  expect(await findingsIn({ base, yaml }, true)).toEqual([]);
  // Long enough to find it: a flight that ends without its heading is told so.
  expect(await findingsIn({ base: simulatedFiles("room", { ...rig, duration: 19 }) })).toEqual([]);
});

test.each([
  ["mm", times(1000), /^fault tdoa: .* set tdoa.unit: mm$/],
  ["cm", times(100), /^fault tdoa: .* set tdoa.unit: cm$/],
  ["mm set in vain", times(0.001), /^warning tdoa: .* set tdoa.unit: m$/],
  [
    "the other sign",
    { ...times(-1), base: sparse },
    /^fault .*negated.*swap tdoa.fields.anchorA and tdoa.fields.anchorB/,
  ],
  [
    "two ids swapped",
    { base: sparse, yaml: (keys) => Object.assign(keys.anchors, { a: anchors.b, b: anchors.a }) },
    /^fault .*differences miss .* the ids a and b are swapped/,
  ],
  ["a misplaced anchor", { yaml: (keys) => (keys.anchors.e[1] += 2.5) }, /^fault .*anchor(s\.| )e\b/],
  [
    "an anchor that is never heard",
    { yaml: (keys) => (keys.anchors.g = [1, 1, 3]) },
    /^warning no difference names anchor g\. .*tdoa.fields.anchorA/,
  ],
  [
    "whole seconds",
    {
      tables: { "tdoa.csv": (all) => all.map((row) => row.with(0, Math.floor(row[0]))) },
      yaml: (keys) => (keys.tdoa.timeUnit = "s"),
    },
    /^fault tdoa: the stamps advance only/,
  ],
])("names %s", async (_, mistake, message) => {
  expect(await findingsIn({ base, ...mistake })).toContainEqual(expect.stringMatching(message));
});

test("at the centre of an octahedron, the differences of opposite anchors halve each error", () => {
  const site = { anchors: { a: [5, 0, 0], b: [-5, 0, 0], c: [0, 5, 0], d: [0, -5, 0], e: [0, 0, 5], f: [0, 0, -5] } };
  const readings = ["ab", "cd", "ef"].map(([less, anchor]) => ({ anchor, less, metres: 0 }));
  expect(geometryReport(site, [{ time: 0, readings }]).dilution).toEqual({
    horizontal: expect.closeTo(Math.SQRT1_2),
    vertical: expect.closeTo(0.5),
  });
});
