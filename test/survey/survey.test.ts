import fc from "fast-check";
import { InputError, surveyAnchors } from "../../ts/index";
import { createRandom } from "../../ts/simulation/world/random";

const between = (a, b) => Math.hypot(...a.map((part, k) => part - b[k]));

/** Readings of every pair, with anchors named by their index. */
function measure(points, count = 1, error = () => 0) {
  return points.flatMap((a, from) =>
    points
      .slice(0, from)
      .flatMap((b, to) => Array.from({ length: count }, () => ({ from, to, range: between(a, b) + error() }))),
  );
}
const optionsFor = (points) => ({ anchors: [...points.keys()], height: points.map((point) => point[2]) });
const worstError = ({ anchors }, points) => Math.max(...points.map((point, k) => between(point, anchors[k])));
const triangle = (a, b, c) => [
  { from: 0, to: 1, range: a },
  { from: 1, to: 2, range: b },
  { from: 0, to: 2, range: c },
];
const HALL = [
  [0, 0, 2],
  [20, 0, 3],
  [18, -12, 0.5],
  [-1, -11, 4],
  [9, 6, 2.5],
];

describe.each([
  [61.55, 24.14, -14.15],
  [39.53, 14.28, -9.92],
  [44.98, 28.46, -9.97],
  [12.16, 6.08, -11.64],
])("the paper's layout with a baseline of %f m", (baseline, x, y) => {
  const points = [
    [0, 0, 1],
    [baseline, 0, 1],
    [x, y, 1],
  ];

  test("is exact from exact ranges", () => {
    expect(worstError(surveyAnchors(measure(points), { anchors: ["0", "1", "2"], height: 1 }), points)).toBeLessThan(
      1e-9,
    );
  });

  test("survives noise and a fifth of wild readings, and counts them", () => {
    const random = createRandom(1, "survey");
    const wild = [3, 40, -5, NaN, -1000];
    const readings = [
      ...measure(points, 200, () => 0.03 * random.gaussian()),
      ...wild.flatMap((error) => measure(points, 10, () => error)),
    ];
    const survey = surveyAnchors(readings, optionsFor(points));
    expect(worstError(survey, points)).toBeLessThan(0.02);
    for (const link of survey.links) {
      expect(link).toMatchObject({ used: 200, rejected: 50 });
      expect(link.scatter).toBeCloseTo(0.03, 2);
    }
  });
});

test("any layout with a wide first triangle is recovered, each anchor at its own height", () => {
  const metres = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((value) => value / 100);
  const height = metres(0, 6);
  const first = fc.tuple(
    fc.tuple(fc.constant(0), fc.constant(0), height),
    fc.tuple(metres(10, 40), fc.constant(0), height),
    fc.tuple(metres(0, 30), metres(-30, -8), height),
  );
  const others = fc.array(fc.tuple(metres(-40, 40), metres(1, 40), height), { maxLength: 5 });
  fc.assert(
    fc.property(first, others, (three, more) => {
      const points = [...three, ...more];
      const readings = measure(points).filter(({ range }) => range > 0);
      expect(worstError(surveyAnchors(readings, optionsFor(points)), points)).toBeLessThan(1e-6);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("more than three anchors give the least-squares layout, where the residuals' pulls cancel", () => {
  const random = createRandom(2, "survey");
  const { anchors, links, residualRms } = surveyAnchors(
    measure(HALL, 1, () => 0.1 * random.gaussian()),
    optionsFor(HALL),
  );
  const pulls = HALL.map(() => [0, 0]);
  for (const { from, to, range, residual } of links) {
    const length = between(anchors[from], anchors[to]);
    expect(residual).toBeCloseTo(range - length, 9);
    for (const axis of [0, 1]) {
      const pull = (residual * (anchors[to][axis] - anchors[from][axis])) / length;
      pulls[to][axis] += pull;
      pulls[from][axis] -= pull;
    }
  }
  expect(residualRms).toBeGreaterThan(0.01);
  expect(Math.hypot(...pulls.flat())).toBeLessThan(1e-7);
});

test("a link may be missing, even the baseline, and readings of other anchors are ignored", () => {
  const readings = [...measure(HALL).slice(1), { from: 0, to: "other", range: 3 }, { from: 1, to: 1, range: 0 }];
  const survey = surveyAnchors(readings, optionsFor(HALL));
  expect(worstError(survey, HALL)).toBeLessThan(1e-8);
  expect(survey.ignored).toBe(2);
});

const three = { anchors: [0, 1, 2] };
const wall = [
  [0, 0, 0],
  [10, 0, 0],
  [20, 0, 0],
  [8, -9, 0],
];
const hallWith = (edit) => [measure(HALL).flatMap(edit), optionsFor(HALL)];
test.each([
  ["anchors in a line", triangle(20, 40, 60), three, /0, 1, 2 are collinear/],
  ["a line that noise has bent", triangle(20.02, 40.03, 60), three, /collinear/],
  ["a line that noise has broken", triangle(19.98, 39.97, 60), three, /collinear/],
  ["a first three in a line", measure(wall), optionsFor(wall), /List three that form a wide triangle first/],
  ["sides that do not meet", triangle(10, 10, 30), three, /Impossible distances.*10.00, 10.00, 30.00/],
  ["a rise above the range", triangle(3, 4, 5), { ...three, height: [0, 9, 0] }, /heights differ by 9.00/],
  [
    "a link that fits no layout",
    ...hallWith((r) => (r.from === 2 && r.to === 0 ? { ...r, range: 17 } : r)),
    /best layout/,
  ],
  ["an anchor with two links", ...hallWith((r) => (r.from === 4 && r.to > 1 ? [] : r)), /mirror image/],
  ["a missing link", triangle(3, 4, 5).slice(0, 2), three, /no range between anchors 0 and 2/],
  ["a link of zeros", triangle(3, 0, 5), three, /anchors 1 and 2 is a positive number/],
  ["two readings far apart", [...triangle(3, 4, 5), { from: 1, to: 0, range: 30 }], three, /0 and 1 scatter/],
  ["an unknown id", triangle(3, 4, 5), { anchors: [0, 1, 7] }, /No range joins anchor 7/],
  ["two anchors", triangle(3, 4, 5), { anchors: [0, 1] }, /^anchors: /],
  ["a repeated id", triangle(3, 4, 5), { anchors: [0, 1, "1"] }, /1 is named twice/],
  ["too few heights", triangle(3, 4, 5), { ...three, height: [1, 2] }, /^height: /],
])("%s is refused", (_, readings, options, message) => {
  expect(() => surveyAnchors(readings, options)).toThrow(InputError);
  expect(() => surveyAnchors(readings, options)).toThrow(message);
});
