import { heightBand, TUNING } from "../../ts/config/tuning";
import { HeightPrior } from "../../ts/estimator/mixture/height-prior";
import { tryHeading, tryMirror } from "../../ts/estimator/mixture/rivals";
import { Sides } from "../../ts/estimator/mixture/sides";
import { angleBetween, exp, fromYaw, rotate } from "../../ts/geometry/quaternion";
import { add, distance } from "../../ts/geometry/vector";
import { expectWithin, times } from "../noise/numerics";
import { CEILING, createMixture } from "./components";

const ANTENNA = [0.3, 0, 0.2];
const antennaOf = ({ position, orientation }) => add(position, rotate(orientation, ANTENNA));

async function underCeiling() {
  const scene = await createMixture({ antennas: { tag: ANTENNA } });
  const [{ site }] = scene.rig.references;
  const sides = new Sides(scene.rig.references);
  site.noteFit(0, 1, 0, ...site.anchors, ...site.antennas);
  sides.listen();
  return { ...scene, sides };
}

test("a mirror image is on the other side, at the same range from every anchor", async () => {
  const { rig, sides } = await underCeiling();
  const state = { position: [2, 5, 1], orientation: exp([0.3, -0.2, 1]), velocity: [1, 2, 3] };
  const image = sides.mirrored(state);
  expect(antennaOf(image)[2] - CEILING).toBeCloseTo(CEILING - antennaOf(state)[2], 9);
  expect(distance(image.velocity, [1, 2, -3])).toBeCloseTo(0, 9);
  for (const { position } of rig.references[0].site.anchors)
    expect(distance(antennaOf(image), position)).toBeCloseTo(distance(antennaOf(state), position), 9);
});

test("the mirror rival is born once, as far behind as the plane is unlikely, and not far from it", async () => {
  const [near, far] = [await underCeiling(), await underCeiling()];
  for (const [{ add, mixture, sides }, sigma] of [
    [near, 0.25],
    [far, 0.01],
  ]) {
    add({ position: [4, 4, CEILING - 1 - ANTENNA[2]], sigmas: [1, 1, sigma] });
    times(2, () => tryMirror(mixture, sides));
  }
  expect([near, far].map(({ mixture }) => mixture.alive.length)).toEqual([2, 1]);
  const [, rival] = near.mixture.alive;
  expect(antennaOf(rival.window.state(0))[2]).toBeCloseTo(CEILING + 1, 6);
  expectWithin(near.mixture.oddsOf(rival), Math.exp(-((0.5 / 0.25) ** 2) / 2 / TUNING.tempering), 1e-6);
});

test("a heading rival is born once, turned about the antenna with its covariance, and never out of reach", async () => {
  const { add, mixture, sides } = await underCeiling();
  const leader = add({ position: [4, 4, 1], sigmas: [0.1, 0.7, 1] });
  times(2, () => tryHeading(mixture, sides, Math.PI / 2));
  expect(mixture.alive.length).toBe(2);
  const [, rival] = mixture.alive;
  const { window } = rival;
  expect(angleBetween(window.orientation(0), fromYaw(Math.PI / 2))).toBeCloseTo(0, 6);
  expect(distance(antennaOf(window.state(0)), antennaOf(leader.window.state(0)))).toBeCloseTo(0, 6);
  expect(window.covariance.varianceOf("position", 0)).toBeCloseTo(0.7 ** 2, 6);
  expect(mixture.leadOver(rival)).toBeCloseTo(TUNING.decisiveLead, 6);
});

describe("habit", () => {
  function surprisalOf(heights, ground = -Infinity) {
    const heightPrior = new HeightPrior();
    heightPrior.begin(ground);
    for (const z of heights) heightPrior.add(z, 0.1);
    return heightPrior.surprisal;
  }
  const hover = (z) => times(50, () => z);
  const perStep = 0.1 / TUNING.heightPriorSeconds;

  test("does not depend on the origin, and charges a departure as a Gaussian would", () => {
    expect(surprisalOf(hover(100))).toBeCloseTo(surprisalOf(hover(1)), 9);
    const departure = surprisalOf([...hover(1), 1 + 4 * heightBand()]) - surprisalOf([...hover(1), 1]);
    expect(departure).toBeCloseTo((perStep * 4 ** 2) / 2, 9);
  });

  test("charges for each step under the ground", () => {
    const depth = 3 * heightBand();
    expect(surprisalOf(hover(-depth), 0) - surprisalOf(hover(depth), 0)).toBeCloseTo((49 * perStep * 2 ** 2) / 2, 9);
  });
});
