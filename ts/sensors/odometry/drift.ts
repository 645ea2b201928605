// The factors on an odometry's configured drift: one for the translation, and one for the rotation.
import { TUNING } from "../../config/tuning";
import type { Learner } from "../../noise/learning";
import type { Noise } from "../../noise/noise";

export class Drift {
  readonly moving: Noise[];
  /** Wheels at rest make no error, which says nothing of how they slip once they roll. */
  readonly resting: Noise[];

  constructor(learner: Learner, key: string, isFlat: () => boolean) {
    const { noiseSpan } = TUNING;
    // It has to earn its weight, as its first seconds are its worst.
    // Never less than was configured: residuals show jitter, and what is smooth from step to step may still drift.
    const scales = ["translation", "rotation"].map((part) =>
      learner.scale({ key: `${key}.${part}Factor`, usual: 1, first: noiseSpan, least: 1, most: noiseSpan ** 3 }),
    );
    this.moving = scales.map((sigma) => learner.noise({ rows: 3, sigma, tails: learner.tail() }));
    this.resting = scales.map(() => learner.noise({ rows: 3, sigma: 1, tails: learner.tail() }));
    // A flat odometry's roll and pitch have next to no weight, so these two rows of the three are no evidence.
    learner.teach(scales[1], (statistics) =>
      isFlat() ? [{ squares: 0, redundancy: (-2 / 3) * statistics.ofNoise(this.moving[1]).redundancy }] : [],
    );
  }
}
