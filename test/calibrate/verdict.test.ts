import { areSettled, groundAdvice } from "../../ts/calibrate/advice";
import { nextCommand } from "../../ts/calibrate/output/verdict";
import { simulate } from "../../ts/simulation/simulate";

const found = (z, sigma = [0.02, 0.02, 0.05]) => ({ anchors: { A: { value: [0, 0, z], sigma } } });
const unknown = { anchors: { A: "unknown" } };

test("the sample walk starts on the ground, and stays over it", () => {
  const { truth } = simulate("unmeasured");
  const heights = Array.from({ length: 600 }, (_, tick) => truth(tick / 10).position[2]);
  expect([heights[0], Math.min(...heights)]).toEqual([0.15, 0.15]);
});

test("a path or an anchor under the stated ground is flagged", () => {
  const down = [
    [0, 0, 0.15],
    [1, 0, -0.5],
  ];
  expect(groundAdvice(found(-1), down, unknown)).toEqual([
    expect.stringMatching(
      /z = 0, but the path goes 0.5 m under it, and anchor A would lie under it.* start on the ground/,
    ),
  ]);
  expect(groundAdvice(found(2), down, { anchors: { A: [0, 0, 2] }, floor: 1 })).toEqual([
    expect.stringMatching(/1.5 m under it.* Check floor/),
  ]);
  expect(groundAdvice(found(2), down, { anchors: { A: [0, 0, 2] } })).toEqual([]);
  expect(groundAdvice(found(0), [[0, 0, 0]], unknown)).toEqual([]);
});

test("an anchor that is vague or was not placed is not fit to fly on, but a ground robot needs no heights", () => {
  const level = found(2, [0.02, 0.02, 1]);
  expect([areSettled(found(2), unknown), areSettled(level, { ...unknown, planar: {} })]).toEqual([true, true]);
  expect([areSettled(level, unknown), areSettled({ anchors: {} }, unknown)]).toEqual([false, false]);
});

test("the next command keeps a file's name one word", () => {
  expect(["a/b.yaml", "-a.yaml", "Al's $x.yaml"].map(nextCommand)).toEqual(
    ["a/b.yaml", "./-a.yaml", "'Al'\\''s $x.yaml'"].map((word) => `viral-fusion check ${word}`),
  );
});
