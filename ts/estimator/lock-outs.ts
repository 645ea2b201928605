// The times at which the ranges contradict the estimate. Once is a mishap. Again and again, the set-up is wrong, and a
// fit in between proves nothing: ranges to mirrored anchors agree with each other, and only motion gives them away.

/** A shorter one may be a burst of blocked paths, s. */
const LASTING_SECONDS = 1;
/** Lasting ones this close together have one cause, and the estimate is distrusted for as long after them, s. */
const DISTRUST_SECONDS = 30;

export class LockOuts {
  private steps = 0;
  private secondsSinceLasting = Infinity;
  private hasRecurred = false;

  constructor(private readonly stepSeconds: number) {}

  get isOn(): boolean {
    return this.steps > 0;
  }

  get isLasting(): boolean {
    return this.steps * this.stepSeconds >= LASTING_SECONDS;
  }

  get isRecurring(): boolean {
    return this.hasRecurred && this.secondsSinceLasting < DISTRUST_SECONDS;
  }

  /** Once a step. */
  note(isContradicted: boolean): void {
    const wasLasting = this.isLasting;
    this.steps = isContradicted ? this.steps + 1 : 0;
    if (this.isLasting && !wasLasting) this.hasRecurred = this.secondsSinceLasting < DISTRUST_SECONDS;
    this.secondsSinceLasting = this.isLasting ? 0 : this.secondsSinceLasting + this.stepSeconds;
  }
}
