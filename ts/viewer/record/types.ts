// All that a page shows of a flight. It is plain JSON, so that it can be embedded in a file or posted by a worker.
import type { SetAside } from "../../check/events/history";
import type { Link, RadioKey } from "../../check/events/radios";
import type { Phase, ResetReason, Status } from "../../estimator/types";
import type { Evaluation, RmsErrors } from "../../evaluation/evaluate";
import type { Vector3 } from "../../geometry/vector";
import type { Health } from "../../sensors/contract/types";
import type { SensorStatus } from "../../sensors/tools/contract";
import type { Finding, Period, Subject } from "../../sensors/tools/finding";
import type { World } from "../../simulation/world/types";

/** A plot with a line or a row for each of more anchors cannot be read. */
export const MOST_ANCHORS_SHOWN = 16;

/** One value for each of the record's times. Null is a gap. */
export type Column = (number | null)[];
/** For x, y and z, or for roll, pitch and yaw. */
export type Axes = Column[];

/** In the covariance's order. */
export const QUANTITIES = ["position", "attitude", "velocity", "gyroBias", "accelBias"] as const;
export type Quantity = (typeof QUANTITIES)[number];
export const COMPARED = ["position", "attitude", "velocity"] as const;

/** Angles are in degrees, and all else is in SI units. */
export interface Banded {
  value: Axes;
  sigma: Axes;
  truth?: Axes;
}

export interface Span<State = Health | Phase> {
  from: number;
  to: number;
  state: State;
}

export interface AnchorRecord {
  id: string;
  position: Vector3;
  /** For one that no radio heard: whether the body came within its reach. */
  unheard?: "in reach" | "out of reach";
  /** In the simulated flight, while the user blocks its path. */
  isBlocked?: boolean;
}

export interface LinkRecord extends Link {
  /** It has gaps where the anchor was out of reach. */
  health: Span<Health>[];
  /** Its own scatter from one range to the next, m. */
  noise?: number;
  time: number[];
  /** Measured minus estimated, m. */
  residual: number[];
  /** Indices into `time`. */
  rejected: number[];
}

/** The errors are of this odometry alone, against the truth. */
export interface OdometryRecord extends Partial<RmsErrors> {
  name: string;
  health: Span<Health>[];
  /** Of the body, by this odometry alone. */
  position: Axes;
}

export interface SensorRecord {
  key: string;
  /** In a sentence, such as "the IMU". */
  title: string;
  health: Span<Health>[];
  /** At the end. */
  status: SensorStatus;
  residualUnit?: string;
  learned?: Record<string, string>;
}

export interface Note {
  level: "fault" | "warning";
  text: string;
  /** Of one anchor, it is "misplaced", "blocked", "noise", "bias" or "silent". A remark on the files has none. */
  kind?: Finding["kind"];
  about?: Subject;
  /** The same in words, such as "anchor 3". */
  culprits?: string[];
  /** Each time that it happened, in order. Left out where it holds for the whole flight. */
  times?: Period[];
  /** The longest of those. */
  during?: Period;
  /** Of the position, where it is about the error along one. */
  axis?: number;
}

export interface Verdict {
  level: "good" | Note["level"];
  /** Names the first note's cause, and its cure. */
  headline: string;
  /** The worst first. */
  notes: Note[];
}

/** Times are seconds since the first estimate. */
export interface FlightRecord {
  name: string;
  /** The states are of the whole flight solved at once. */
  isSmoothed: boolean;
  firstStamp: number;
  time: number[];
  anchors: AnchorRecord[];
  /** Of a simulated flight. */
  hall?: World["hall"];
  states: Record<Quantity, Banded>;
  /** The position's correlations of x with y, x with z, and y with z. */
  correlation: Axes;
  /** Estimate minus truth, about and along the world's axes. */
  errors: Partial<Record<Quantity, Banded>>;
  /** Horizontal, vertical and heading, in m, m and degrees. A level is also null where nothing bounds the error. */
  protection: { level: Axes; error?: Axes; limit: number[]; weakest: Span<string>[] };
  faults: SetAside[];
  score?: Evaluation;
  /** Only where the truth leaves much of the flight out: how long it lasts, and its first and last times. */
  coverage?: { seconds: number; from: number; to: number };
  phases: (Span<Phase> & { waitingFor: string[] })[];
  sensors: SensorRecord[];
  odometry: OdometryRecord[];
  links: LinkRecord[];
  resets: { time: number; reason: ResetReason }[];
  /** One column for each of these anchors, m. */
  learned: { radio: RadioKey; anchors: string[]; time: number[]; bias: Column[]; scatter: Column[] };
  /** At the end. */
  status: Status;
  verdict: Verdict;
}
