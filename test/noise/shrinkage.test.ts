import { TUNING } from "../../ts/config/tuning";
import { ScaleMixture } from "../../ts/noise/shrinkage";
import { createGauge } from "./gauge";
import { expectWithin, integrate, normal, sum, times } from "./numerics";

const [WIDEST, ODDS] = [0.5, 1.4];
const { exactOdds } = TUNING;
const SLAB = times(8, (k) => ({
  variance: (WIDEST / 2 ** k) ** 2,
  share: ODDS ** k / sum(times(8, (j) => ODDS ** j)) / (1 + exactOdds),
}));
const WIDTHS = [...SLAB, { variance: (WIDEST / 2560) ** 2, share: exactOdds / (1 + exactOdds) }];

/** By numerical integration, for values that share a width: the evidence, and the first value's posterior. */
function integrated(means, variance) {
  const moment = (power) =>
    sum(
      WIDTHS.map((width) =>
        means.reduce((product, mean, i) => {
          const joint = (x) => (i === 0 ? x ** power : 1) * normal(x, width.variance) * normal(mean - x, variance);
          return product * integrate(joint, Math.min(0.05, Math.sqrt(width.variance)), 4000);
        }, width.share),
      ),
    );
  const [evidence, first, second] = times(3, moment);
  return { evidence, mean: first / evidence, variance: second / evidence - (first / evidence) ** 2 };
}

const CASES = [[[0.02]], [[0.4]], [[0.06, 0.01, -0.02]], [[0.06, 0.5, -0.3]]];

describe("a scale mixture", () => {
  const mixture = new ScaleMixture(WIDEST, ODDS, exactOdds);

  test.each(CASES)("has the evidence and the posterior that integration gives, for %j", (means) => {
    const likelihoods = means.map((mean) => ({ mean, variance: 0.04 ** 2 }));
    const expected = integrated(means, 0.04 ** 2);
    const { mean, variance, information } = mixture.posterior(mixture.weigh(likelihoods), likelihoods[0]);
    const constant = (means.length / 2) * Math.log(2 * Math.PI);
    expect(mixture.surprisal(likelihoods) + constant).toBeCloseTo(-Math.log(expected.evidence), 6);
    expectWithin(mean, expected.mean, 1e-6);
    expectWithin(variance, expected.variance, 1e-6);
    expectWithin(means[0] / (1 + information * 0.04 ** 2), expected.mean, 1e-6);
  });

  test("with even odds finds all widths equally likely", () => {
    expect(new ScaleMixture(WIDEST, 1, 1 / 8).weigh([])).toEqual(times(9, () => expect.closeTo(1 / 9, 12)));
  });
});

describe("the Gaussian that stands in for it", () => {
  const SIGMA = 0.02;

  /** One reading of each constant, and revisions until they settle. */
  async function revised(values, overcount = 0) {
    const gauge = await createGauge((learner, blocks) => {
      const prior = learner.shrinkage(WIDEST, values.length, { odds: ODDS });
      const members = values.map((_, i) => blocks.add(prior.declare(`bias ${i}`)));
      return { prior, members, noise: learner.noise({ rows: 1, sigma: SIGMA }) };
    });
    const { prior, members, noise, window } = gauge;
    gauge.step(values.map((value, i) => ({ value, noise, block: members[i] })));
    times(30, () => (prior.revise(window, overcount), gauge.solve()));
    const variances = [];
    prior.visitVariances(window, (_, variance) => variances.push(variance));
    return { estimate: window.value(members[0]), variance: variances[0], surprisal: window.surprisal };
  }

  test("gives the window the mixture's evidence", async () => {
    const [near, far] = [CASES[2][0], CASES[3][0]];
    const odds = integrated(near, SIGMA ** 2).evidence / integrated(far, SIGMA ** 2).evidence;
    expect((await revised(far)).surprisal - (await revised(near)).surprisal).toBeCloseTo(Math.log(odds), 4);
  });

  test.each([0, 10])("reports the estimate's mean squared error, with an overcount of %d", async (overcount) => {
    const [values] = CASES[2];
    const { estimate, variance } = await revised(values, overcount);
    const posterior = integrated(values, (TUNING.tempering + overcount) * SIGMA ** 2);
    expectWithin(variance, posterior.variance + (posterior.mean - estimate) ** 2, 1e-4);
  });

  test("shrinks a small bias among calibrated radios, and keeps it among uncalibrated ones", async () => {
    expect((await revised([0.04, 0, 0.01, -0.01])).estimate).toBeLessThan(0.02);
    expectWithin((await revised([0.04, 0.5, -0.3, 0.4])).estimate, 0.04, 0.02);
  });
});
