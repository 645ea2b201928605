// A start solves many first guesses, which would stall a small board. So it is done in slices, as the next samples come.
// Those samples wait here, and are then taken in their order: the estimates are the same, and the first come later.

/** It yields between its slices. */
export type Work<Result = void> = Generator<void, Result, void>;

/** The first slices are the dearest, as nothing is compiled yet. Each sample gets one, and this share of those before. */
const GROWTH = 1 / 8;

export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}

export class Backlog {
  private work: Work | undefined;
  private afterwards: (() => void) | undefined;
  private readonly samples: (() => void)[] = [];
  private slices = 0;
  private deadline = NaN;
  private isBusy = false;

  get isWorking(): boolean {
    return this.work !== undefined;
  }

  get isEmpty(): boolean {
    return this.work === undefined && this.samples.length === 0;
  }

  /**
   * Does the first slice, and returns whether that was all. If not, `afterwards` follows the last, at the latest when
   * a sample has the stamp `deadline`.
   */
  begin(work: Work, deadline: number, afterwards: () => void): boolean {
    if (work.next().done) return true;
    [this.work, this.deadline, this.afterwards, this.slices] = [work, deadline, afterwards, 0];
    return false;
  }

  /** `take` gives the sample to the estimator. The call that ends the work takes all, so that no pose is ever behind. */
  add(stamp: number, take: () => void): void {
    this.samples.push(take);
    // A listener may add a sample while those before it are being taken.
    if (this.isBusy) return;
    this.isBusy = true;
    try {
      this.slice(stamp >= this.deadline ? Infinity : 1 + Math.floor(GROWTH * this.slices));
      if (!this.work) this.drain();
    } finally {
      this.isBusy = false;
    }
  }

  finishWork(): void {
    this.slice(Infinity);
  }

  drain(): void {
    for (this.finishWork(); this.samples.length > 0; this.finishWork()) this.samples.shift()?.();
  }

  private slice(count: number): void {
    for (; this.work && count > 0; count--, this.slices++) {
      if (!this.work.next().done) continue;
      this.work = undefined;
      this.afterwards?.();
    }
  }
}
