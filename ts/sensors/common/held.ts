// A sensor that sticks, or a logger that goes on writing its last value, repeats itself more than chance allows.

/** A run is held once it is this unlikely. */
const CHANCE = 1e-4;
/** Over this many readings it learns how often a live one repeats, as a coarse one does. */
const MEMORY = 200;

export class HeldValues {
  private readonly last: Float64Array;
  private run = 0;
  private readings = 0;
  private repeats = 0;

  constructor(size: number) {
    this.last = new Float64Array(size).fill(NaN);
  }

  /** Whether the last reading was the same as the one before. */
  get isRepeating(): boolean {
    return this.run > 0;
  }

  /** For a sensor that reads one number. */
  isHeldAt(value: number): boolean {
    const isRepeat = this.last[0] === value;
    this.last[0] = value;
    return this.judge(isRepeat);
  }

  /** Whether a reading is part of a held run. One that has never varied, as a simulated one may not, is never held. */
  isHeld(values: ArrayLike<number>): boolean {
    const { last } = this;
    let isRepeat = true;
    for (let i = 0; i < last.length; i++) {
      isRepeat &&= last[i] === values[i];
      last[i] = values[i];
    }
    return this.judge(isRepeat);
  }

  private judge(isRepeat: boolean): boolean {
    const chance = (this.repeats + 1) / Math.max(1, this.readings);
    if (isRepeat) return chance ** ++this.run < CHANCE;
    // A run that was held says nothing of a live reading.
    const run = this.run > 0 && chance ** this.run < CHANCE ? 0 : this.run;
    const kept = Math.min(1, MEMORY / this.readings);
    this.readings = kept * this.readings + run + 1;
    this.repeats = kept * this.repeats + run;
    this.run = 0;
    return false;
  }
}
