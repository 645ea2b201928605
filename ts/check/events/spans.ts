// Stretches of a flight, in seconds since its first estimate.
import type { Period } from "../../sensors/tools/finding";

export interface Span<State> extends Period {
  state: State;
}

const toMilliseconds = (seconds: number): number => Math.round(1000 * seconds) / 1000;

/** What one thing was over time. Only its changes are kept. */
export class Timeline<Reading extends { state: string }> {
  private readonly changes: { at: number; key: string; reading: Reading }[] = [];

  note(at: number, reading: Reading, key = reading.state): void {
    if (this.changes.at(-1)?.at === at) this.changes.pop();
    if (this.changes.at(-1)?.key !== key) this.changes.push({ at, key, reading });
  }

  /** The last change before `start` still holds. */
  forgetBefore(start: number): void {
    this.changes.splice(
      0,
      this.changes.findLastIndex(({ at }) => at < start),
    );
  }

  spans(flown: Period): (Reading & Period)[] {
    return this.changes.flatMap(({ at, reading }, index) => {
      const next = this.changes.at(index + 1);
      const [from, to] = [Math.max(flown.from, at), next?.at ?? flown.to].map(toMilliseconds);
      return to > from || !next ? { ...reading, from, to } : [];
    });
  }
}

export const secondsOf = (periods: Period[]): number => periods.reduce((sum, { from, to }) => sum + to - from, 0);

export const periodsIn = <State>(spans: Span<State>[], wanted: State): Period[] =>
  spans.flatMap(({ from, to, state }) => (state === wanted ? { from, to } : []));

export const longest = (periods: Period[]): Period | undefined =>
  periods.toSorted((a, b) => b.to - b.from - (a.to - a.from)).at(0);

/** In order, with those joined that overlap or lie within `gap` seconds. */
export function merged(periods: Period[], gap = 0): Period[] {
  const runs: Period[] = [];
  for (const { from, to } of periods.toSorted((a, b) => a.from - b.from)) {
    const last = runs.at(-1);
    if (last && from <= last.to + gap) last.to = Math.max(last.to, to);
    else runs.push({ from, to });
  }
  return runs;
}

export function shareIn<State>(spans: Span<State>[], state: State): number {
  const seconds = secondsOf(spans);
  return seconds > 0 ? secondsOf(periodsIn(spans, state)) / seconds : Number(spans.at(-1)?.state === state);
}
