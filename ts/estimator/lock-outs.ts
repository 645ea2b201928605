// The times at which a reference contradicts the estimate. Once is a mishap. Again and again, the set-up is wrong, and a
// fit in between proves nothing: distances to mirrored landmarks agree with each other, and only motion gives them away.

/** A shorter one may be a burst of blocked paths, s. */
const LASTING_SECONDS = 1;
/** Lasting ones this close together have one cause, and the estimate is distrusted for as long after them, s. */
const DISTRUST_SECONDS = 30;
/** The longest blockage that is waited out, s. An estimate earns that by agreeing with it for an eighth of it. */
const MOST_PATIENCE_SECONDS = 64;
const PATIENCE_GAIN = 8;

export class LockOuts {
  /** While a blockage is being waited out. */
  isBlocked = false;
  private steps = 0;
  private secondsSinceLasting = Infinity;
  private hasRecurred = false;
  private isSuspicious = false;
  private patienceSeconds = 0;

  constructor(private readonly stepSeconds: number) {}

  get isOn(): boolean {
    return this.steps > 0 || this.isBlocked;
  }

  get isLasting(): boolean {
    return this.steps * this.stepSeconds >= LASTING_SECONDS;
  }

  get isRecurring(): boolean {
    return this.hasRecurred && this.secondsSinceLasting < DISTRUST_SECONDS;
  }

  /** Once a step. Where the estimate can coast, what looks like a blockage is waited out while patience lasts. */
  note(isContradicted: boolean, looksBlocked = false, canCoast = false): void {
    const wasLasting = this.isLasting;
    const change = (isContradicted ? -1 : PATIENCE_GAIN) * this.stepSeconds;
    this.patienceSeconds = Math.max(0, Math.min(MOST_PATIENCE_SECONDS, this.patienceSeconds + change));
    this.isBlocked = isContradicted && looksBlocked && canCoast && this.patienceSeconds > 0;
    this.steps = isContradicted && !this.isBlocked ? this.steps + 1 : 0;
    // A blockage says nothing against the set-up.
    if (this.isLasting && !wasLasting) this.isSuspicious = !looksBlocked;
    const counts = this.isLasting && this.isSuspicious;
    if (counts && !wasLasting) this.hasRecurred = this.secondsSinceLasting < DISTRUST_SECONDS;
    this.secondsSinceLasting = counts ? 0 : this.secondsSinceLasting + this.stepSeconds;
  }
}
