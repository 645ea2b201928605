// What the views of one flight share: its record, the time cursor and the zoom.
import type { FlightRecord } from "../record/types";
import type { Marks } from "./marks";
import { onPaperChange } from "./paper";
import { onThemeChange } from "./theme";

const SHORTEST_ZOOM_SECONDS = 0.5;
const PRELOAD_MARGIN = "200px";

export type Change = "record" | "zoom" | "cursor" | "size" | "width" | "theme";
export interface Interval {
  from: number;
  to: number;
}

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/** The index of the nearest of the sorted times. */
export function nearest(times: ArrayLike<number>, time: number): number {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  return time - times[low] <= times[high] - time ? low : high;
}

export class Stage {
  private zoom?: Interval;
  private chosenTime?: number;
  private readonly views = new Set<(change: Change) => void>();

  marks: Marks;

  constructor(
    public record: FlightRecord,
    private readonly marksOf: (record: FlightRecord) => Marks,
    private readonly onZoom?: () => void,
  ) {
    this.marks = marksOf(record);
  }

  get whole(): Interval {
    const { time } = this.record;
    return { from: time[0], to: Math.max(time[time.length - 1], time[0] + SHORTEST_ZOOM_SECONDS) };
  }

  get shown(): Interval {
    return this.zoom ?? this.whole;
  }

  /** It rests at the end until it is moved. */
  get cursor(): number {
    return clamp(this.chosenTime ?? Infinity, this.shown.from, this.shown.to);
  }

  /** A flight that is playing takes the cursor and the zoom back. */
  setRecord(record: FlightRecord): void {
    this.record = record;
    this.marks = this.marksOf(record);
    this.zoom = this.chosenTime = undefined;
    this.tell("record");
  }

  setCursor(time: number): void {
    this.chosenTime = time;
    this.tell("cursor");
  }

  setZoom({ from, to }: Interval): void {
    const { whole } = this;
    const length = clamp(to - from, SHORTEST_ZOOM_SECONDS, whole.to - whole.from);
    const start = clamp((from + to - length) / 2, whole.from, whole.to - length);
    this.zoom = { from: start, to: start + length };
    this.onZoom?.();
    this.tell("zoom");
  }

  zoomBy(factor: number): void {
    const half = (this.shown.to - this.shown.from) / factor / 2;
    this.setZoom({ from: this.cursor - half, to: this.cursor + half });
  }

  /** Calls `draw` with what changed, at most once a frame and only while `element` is near the screen or is printed. */
  watch(element: Element, signal: AbortSignal, draw: (changes: ReadonlySet<Change>) => void): void {
    let changes = new Set<Change>(["record", "size"]);
    let [isVisible, isDue] = [false, false];
    let width = 0;
    const flush = (): void => {
      if (signal.aborted || element.clientWidth === 0) return;
      const drawn = changes;
      changes = new Set();
      if (width !== element.clientWidth) drawn.add("width");
      width = element.clientWidth;
      draw(drawn);
    };
    const note = (change?: Change): void => {
      if (change) changes.add(change);
      if (isDue || !isVisible || changes.size === 0) return;
      isDue = true;
      requestAnimationFrame(() => {
        isDue = false;
        flush();
      });
    };
    onPaperChange(() => {
      changes.add("size").add("theme");
      flush();
    }, signal);
    const visibility = new IntersectionObserver(
      (entries) => {
        isVisible = entries[entries.length - 1].isIntersecting;
        note();
      },
      { rootMargin: PRELOAD_MARGIN },
    );
    const size = new ResizeObserver(() => note("size"));
    visibility.observe(element);
    size.observe(element);
    onThemeChange(() => note("theme"), signal);
    this.views.add(note);
    signal.addEventListener("abort", () => {
      visibility.disconnect();
      size.disconnect();
      this.views.delete(note);
    });
  }

  private tell(change: Change): void {
    for (const view of this.views) view(change);
  }
}

/** What a view needs to be built. `signal` ends it. */
export interface Context {
  stage: Stage;
  signal: AbortSignal;
}

export const onlyCursor = (changes: ReadonlySet<Change>): boolean => changes.size === 1 && changes.has("cursor");
