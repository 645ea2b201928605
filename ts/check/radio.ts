// A thin, bounded digest of what one kind of radio measured.
import type { Settings } from "../estimator/settings";
import type { SensorStream } from "../flight/streams";
import { LinkTiming, Timing } from "../flight/timing";
import { MAX_IDS } from "../formats/limits";
import { type AnySample, partsOf } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import type { RadioTools } from "../sensors/tools/contract";
import { rowFields } from "../sensors/tools/rows";

/** The distance to an anchor, less the distance to another where that is given. */
export interface Reading {
  anchor: string;
  less?: string;
  metres: number;
}

export interface Probe extends Reading {
  time: number;
  /** Left out on a rig with one. */
  antenna?: string;
}

/** The newest reading of each anchor, or pair of them, that was heard just before `time`. */
export interface Snapshot {
  time: number;
  readings: Reading[];
}

/** Only this much of the start of a flight is kept. */
export const KEPT_SECONDS = 600;
/** A prime, so as not to fall in step with the order of ranging. */
export const PROBE_STRIDE = 23;
export const MAX_PROBES = 4000;
const SNAPSHOT_SECONDS = 1;
const FRESH_SECONDS = 0.6;
const MAX_FRESH = 256;

export const anchorsOf = ({ anchor, less }: Reading): string[] => (less === undefined ? [anchor] : [anchor, less]);

/** Whether its anchors are known, and its figure could be a measurement. */
export const isUsable = (reading: Reading, anchors: object): boolean =>
  anchorsOf(reading).every((id) => Object.hasOwn(anchors, id)) &&
  isMeasured(reading.metres, reading.less !== undefined);

const isMeasured = (metres: number, isDifference: boolean): boolean =>
  Number.isFinite(metres) && (isDifference || metres > 0);

export class RadioEvidence {
  readonly kind: SensorKind;
  readonly timing = new Timing();
  readonly links = new LinkTiming();
  readonly snapshots: Snapshot[] = [];
  /** A few readings, whole. Like the track, they end where the clock goes back. */
  readonly probes: Probe[] = [];
  private readonly ids: readonly string[];
  private readonly width: number;
  /** Where a row has each part. Such a sample has only numbers and ids, so each field takes one slot. */
  private readonly slots: Record<"antenna" | "anchor" | "less" | "metres", number>;
  /** Counts of rows, by the index of the id. */
  private readonly counts = { antenna: new Uint32Array(MAX_IDS), anchor: new Uint32Array(MAX_IDS) };
  private readonly fresh = new Map<number, { time: number; metres: number }>();
  private snapshotTime = NaN;
  private lastTime = NaN;

  constructor(
    { kind, stream }: SensorStream,
    readonly tools: RadioTools,
  ) {
    const slotOf = (field?: string): number => 1 + rowFields(kind).findIndex(({ name }) => name === field);
    [this.kind, this.ids, this.width] = [kind, stream.ids ?? [], stream.width];
    this.slots = {
      antenna: slotOf("antenna"),
      anchor: slotOf(tools.anchor),
      less: slotOf(tools.less),
      metres: slotOf(tools.metres),
    };
  }

  /** The ids that its rows name. */
  named(end: "antenna" | "anchor"): string[] {
    return this.ids.filter((_, index) => this.counts[end][index] > 0);
  }

  /** How many anchors it needs to find the body. A difference lacks one distance. */
  leastAnchors({ planar }: Settings): number {
    return this.tools.less && !planar ? 4 : 3;
  }

  /** Whether it hears more of them than it needs. */
  hasSpareAnchor(config: Settings): boolean {
    return this.named("anchor").filter((id) => Object.hasOwn(config.anchors, id)).length > this.leastAnchors(config);
  }

  /** The scatter that the configuration gives it, m. */
  sigmaIn(config: Settings): number {
    return Number(partsOf(partsOf(config)[this.kind.key]).sigma);
  }

  probeOf(sample: AnySample): Probe {
    const { tools } = this;
    const parts = partsOf(sample) as Record<string, string | undefined>;
    const [anchor, less] = [String(parts[tools.anchor]), tools.less && parts[tools.less]];
    return { time: sample.time, antenna: parts.antenna, anchor, less, metres: Number(parts[tools.metres]) };
  }

  add(rows: Float64Array): void {
    const { counts, slots, fresh, ids } = this;
    for (let at = 0; at < rows.length; at += this.width) {
      const time = rows[at];
      const antenna = rows[at + slots.antenna];
      const anchor = rows[at + slots.anchor];
      const metres = rows[at + slots.metres];
      const less = slots.less ? rows[at + slots.less] : -1;
      const pair = (less + 1) * MAX_IDS + anchor;
      this.timing.add(time);
      this.links.add(pair * MAX_IDS + (antenna || 0), time);
      if (antenna >= 0) counts.antenna[antenna]++;
      if (less >= 0) counts.anchor[less]++;
      if (
        ++counts.anchor[anchor] % PROBE_STRIDE === 0 &&
        this.probes.length < MAX_PROBES &&
        !this.timing.hasRestarted
      ) {
        this.probes.push({ time, antenna: ids[antenna], ...this.readingOf(pair, metres) });
      }
      if (!(Math.abs(time - this.snapshotTime) < SNAPSHOT_SECONDS)) this.snap(time);
      this.lastTime = time;
      if (isMeasured(metres, less >= 0) && (fresh.size < MAX_FRESH || fresh.has(pair)))
        fresh.set(pair, { time, metres });
    }
  }

  private readingOf(pair: number, metres: number): Reading {
    const less = Math.floor(pair / MAX_IDS) - 1;
    return { anchor: this.ids[pair % MAX_IDS], ...(less >= 0 && { less: this.ids[less] }), metres };
  }

  private snap(next: number): void {
    const { lastTime: time, fresh } = this;
    this.snapshotTime = next;
    for (const [pair, reading] of fresh) if (!(Math.abs(time - reading.time) < FRESH_SECONDS)) fresh.delete(pair);
    if (fresh.size < 3 || this.snapshots.length >= KEPT_SECONDS / SNAPSHOT_SECONDS) return;
    this.snapshots.push({ time, readings: [...fresh].map(([pair, { metres }]) => this.readingOf(pair, metres)) });
  }
}
