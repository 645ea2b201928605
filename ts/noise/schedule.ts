// When the noise is next learned. A pass walks back through the window and costs several ordinary steps, so passes
// grow rarer while they find little to change, until the innovations ask for one.

/** The change in the log of any variance that one pass should make. */
const USUAL_CHANGE = 0.2;
/** The longest wait, over the shortest. */
const MOST_STRETCH = 4;
/** The recent innovations ask for a pass when they lie this many of their sigmas from what is usual. */
const SURPRISE_SIGMAS = 4;
/** How many steps the usual ones are taken over, and the recent ones. */
const [USUAL_STEPS, RECENT_STEPS] = [100, 6];

export class LearningSchedule {
  private steps = Infinity;
  private stretch = 1;
  private count = 0;
  private mean = 0;
  private variance = 0;
  private excess = 0;

  /** For an estimate that starts afresh, which learns at once. */
  restart(): void {
    this.steps = Infinity;
    this.stretch = 1;
    this.count = this.mean = this.variance = this.excess = 0;
  }

  /** Once a step. Gives the steps that a pass now stands for, or 0 where none is due. */
  advance(shortest: number): number {
    const { steps } = this;
    this.steps = steps + 1 >= shortest * this.stretch ? 0 : steps + 1;
    return this.steps > 0 ? 0 : steps === Infinity ? shortest : steps + 1;
  }

  /** The next pass is to come as soon as one may. */
  hasten(): void {
    this.stretch = 1;
  }

  /** `surprisal` is minus the log of the density that the prediction gave to a step's measurements. */
  noteInnovations(surprisal: number): void {
    const deviation = surprisal - this.mean;
    const gain = 1 / Math.min(++this.count, USUAL_STEPS);
    this.excess = this.excess * (1 - 1 / RECENT_STEPS) + deviation;
    if (this.excess ** 2 > SURPRISE_SIGMAS ** 2 * this.variance * (RECENT_STEPS / 2)) this.hasten();
    this.mean += gain * deviation;
    this.variance = (1 - gain) * (this.variance + gain * deviation ** 2);
  }

  /** `change` is the greatest that a pass has made, for each shortest wait that it stood for. */
  noteChange(change: number): void {
    this.stretch = Math.max(1, Math.floor(Math.min(MOST_STRETCH, 2 * this.stretch, USUAL_CHANGE / change)));
  }
}
