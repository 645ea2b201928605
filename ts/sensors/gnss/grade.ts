// The grade of a receiver's solution, such as RTK's fixed or its float. Slow errors go by that, as the stated sigma
// flutters, and each grade has its own.

/** A stated sigma that changes by this factor marks another. */
const GRADE_FACTOR = 4;

export class Grade {
  /** Across and in height, m. */
  sigmas = [NaN, NaN];
  /** When it last changed, until that has been acted on. */
  changedAt = Infinity;

  follow(time: number, across: number, upward: number): void {
    const [held] = this.sigmas;
    if (Math.max(across / held, held / across) < GRADE_FACTOR) return;
    this.sigmas = [across, upward];
    if (!Number.isNaN(held)) this.changedAt = time;
  }
}
