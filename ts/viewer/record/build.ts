// From what a recorder heard to what a page shows.
import { linkKey, linksOf } from "../../check/events/radios";
import { Reach } from "../../check/events/reach";
import { noiseOf } from "../../check/events/residuals";
import { eventFindings } from "../../check/rank";
import { parseConfig } from "../../estimator/settings";
import type { Status } from "../../estimator/types";
import type { Pose } from "../../geometry/pose";
import type { Finding } from "../../sensors/tools/finding";
import { reportedIn } from "../../sensors/tools/reported";
import { odometryAlone } from "./alone";
import { orGap, protectionColumns, rounded, Rows, stateColumns, thinned } from "./columns";
import { coverageOf } from "./coverage";
import { type LinkLog, plottedRadio, type Recorder } from "./recorder";
import type { Comparison, Reference } from "./truth";
import {
  type AnchorRecord,
  type FlightRecord,
  type LinkRecord,
  MOST_ANCHORS_SHOWN,
  type OdometryRecord,
  type SensorRecord,
} from "./types";
import { judge } from "./verdict";

// These bound a report's size, whatever the flight's length.
const MOST_ROWS = 3200;
const MOST_USED_RANGES = 48_000;
const MOST_REJECTED_RANGES = 12_000;
const MOST_LEARNED_VALUES = 10_000;

export interface RecordOptions {
  name: string;
  /** At the end. */
  status: Status;
  truth?: Reference;
  hall?: FlightRecord["hall"];
  /** The replay's. Without them, the flight is judged by what the recorder heard alone. */
  findings?: Finding[];
  /** Read last, as the comparison with the truth may add to them. */
  warnings?: Iterable<string>;
  /** By odometry. It is filled in, so that the records of one endless flight agree. */
  worldFromFrames?: Map<string, Pose | undefined>;
}

function linkRecords(recorder: Recorder, status: Status, reach: Reach): LinkRecord[] {
  const links = linksOf(status);
  const share = (most: number): number => Math.ceil(most / links.length);
  const byAnchor = Object.keys(recorder.config.anchors ?? {}).flatMap((id) =>
    links.filter(({ anchor }) => anchor === id),
  );
  return byAnchor.map(({ radio, antenna, anchor }) => {
    const key = linkKey({ radio, antenna, anchor });
    const all: LinkLog["ranges"] = recorder.links.get(key)?.ranges ?? [];
    // Thinning by size would widen the scatter, so ranges are kept evenly.
    const some = (isUsed: boolean, most: number): LinkLog["ranges"] =>
      thinned(
        all.filter(({ used }) => used === isUsed),
        share(most),
        () => 0,
      );
    const ranges = [...some(true, MOST_USED_RANGES), ...some(false, MOST_REJECTED_RANGES)].sort((a, b) => a.at - b.at);
    return {
      radio,
      antenna,
      anchor,
      health: reach.healthOf({ radio, antenna, anchor }),
      noise: orGap(noiseOf([all]), 4) ?? undefined,
      time: ranges.map(({ at }) => rounded(at, 2)),
      residual: ranges.map(({ residual }) => rounded(residual, 3)),
      rejected: ranges.flatMap(({ used }, index) => (used ? [] : [index])),
    };
  });
}

function odometryRecords(
  recorder: Recorder,
  rows: Rows,
  truth: Comparison["points"],
  frames = new Map<string, Pose | undefined>(),
): OdometryRecord[] {
  return [...recorder.odometry].map(([name, poses]) => {
    const mount = recorder.config.odometry?.[name].mount;
    const { positions, worldFromFrame, errors } = odometryAlone(poses, mount, recorder.steps, truth, frames.get(name));
    frames.set(name, worldFromFrame);
    return {
      name,
      health: recorder.healthOf(`odometry.${name}`),
      position: rows.axes((index) => positions[index], 3),
      ...errors,
    };
  });
}

/** Those that have no section of their own, as the links and the odometries do. */
function sensorRecords(recorder: Recorder, status: Status): SensorRecord[] {
  return reportedIn(status, recorder.config).flatMap(({ kind, key, title, own, residualUnit, learned }) =>
    kind?.key === "odometry" || !own.health
      ? []
      : { key, title, status: own, residualUnit, learned: learned(), health: recorder.healthOf(key) },
  );
}

const anchorRecords = (reach: Reach): AnchorRecord[] =>
  Object.entries(reach.anchors).map(([id, { 0: x, 1: y, 2: z }]) => {
    const unheard = reach.unheard(id);
    return { id, position: [x, y, z], ...(unheard && { unheard }) };
  });

/** Of the anchors that were heard, or of those among them with the largest bias. */
function learnedColumns({ learned, config }: Recorder, status: Status): FlightRecord["learned"] {
  const radio = plottedRadio(status);
  const [links, biases] = [radio.links(status), radio.biases(status)];
  const ids = Object.keys(config.anchors ?? {});
  const size = (id: string): number => Math.abs(biases[id]);
  const largest = [...new Set(links.map(({ anchor }) => anchor))]
    .sort((a, b) => size(b) - size(a))
    .slice(0, MOST_ANCHORS_SHOWN);
  const anchors = ids.filter((id) => largest.includes(id));
  const kept = thinned(
    learned.filter((row) => row.radio === radio.key),
    MOST_LEARNED_VALUES / Math.max(1, anchors.length),
    () => 0,
  );
  const columns = (key: "bias" | "scatter") =>
    anchors.map((id) => kept.map((row) => orGap(row[key][ids.indexOf(id)], 4)));
  return {
    radio: radio.key,
    anchors,
    time: kept.map(({ at }) => rounded(at, 2)),
    bias: columns("bias"),
    scatter: columns("scatter"),
  };
}

/** The recorder must have heard an estimate. */
export function buildRecord(recorder: Recorder, options: RecordOptions): FlightRecord {
  const course = { history: recorder, status: options.status };
  const { name, status, findings = eventFindings(course), warnings = [] } = options;
  const { steps, config } = recorder;
  const { points, score, otherFrame }: Comparison = options.truth?.(steps) ?? { points: [] };
  const stepSeconds = steps.reduce((least, { at }, i) => Math.min(least, at - (steps[i - 1]?.at ?? -Infinity)), 1);
  const rows = new Rows(steps, points, config.window?.step ?? stepSeconds, MOST_ROWS);
  const reach = new Reach(course);
  const facts: Omit<FlightRecord, "verdict"> = {
    name,
    isSmoothed: recorder.isSmoothed,
    firstStamp: recorder.firstStamp,
    time: rows.time,
    anchors: anchorRecords(reach),
    hall: options.hall,
    ...stateColumns(rows, steps, points),
    protection: {
      ...protectionColumns(rows, steps, points, parseConfig(config).alertLimit),
      weakest: recorder.weakest.spans(recorder.flown),
    },
    faults: recorder.faults,
    score,
    coverage: coverageOf(steps, points),
    phases: recorder.phases,
    sensors: sensorRecords(recorder, status),
    odometry: odometryRecords(recorder, rows, points, options.worldFromFrames),
    links: linkRecords(recorder, status, reach),
    resets: recorder.resets.map(({ at, reason }) => ({ time: rounded(at, 3), reason })),
    learned: learnedColumns(recorder, status),
    status,
  };
  return { ...facts, verdict: judge(facts, findings, [...warnings], otherFrame) };
}
