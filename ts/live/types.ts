import type { Sample } from "../estimator/sample";
import type { Estimate, Status } from "../estimator/types";
import type { Command, Query } from "../flight/commands";
import type { Vector3 } from "../geometry/vector";

export type { Sample };

/** An estimate with what a twist needs besides. */
export interface Motion {
  estimate: Estimate;
  /** In the body's axes, rad/s. Undefined with no IMU sample at that time. */
  bodyRate?: Vector3;
  /** Of each part of the rate, (rad/s)². */
  rateVariance: number;
  /** The estimate as it was before its covariance and bounds allowed for an unknown delay. */
  undelayed?: Estimate;
  /** It is in an odometry's frame, and not in the world's. */
  isLocal?: boolean;
  /** Nothing can ever bound its position's error. */
  isDeadReckoned?: boolean;
}

export type SurveyedStatus = Status & { anchors?: Record<string, Vector3> };

export interface LiveStatus extends SurveyedStatus {
  connections: Record<string, "up" | "down">;
  /** What the links dropped, by reason. */
  dropped: Record<string, number>;
}

/** To a query. */
export interface PoseAnswer extends Pick<Query, "id">, Pick<Status, "waitingFor"> {
  estimate: Estimate | null;
}

/** Keeps what went to each output, for the inquiry after a flight. */
export interface Journal {
  sent(to: string, content: object): void;
  /** Kept once, until the reason changes or something is sent. */
  unsent(to: string, reason: string): void;
}

/** How a link has put a sample on the board's clock: by when it came, or by a clock that it has compared. */
export type Stamping = "arrival" | "timesync";

/** The stamps' clock read `stamp` at some moment between two of the steady clock, s. */
export interface ClockReading {
  stamp: number;
  askedAt: number;
  answeredAt: number;
}

/** What a link tells the rest. */
export interface Inlet {
  readonly journal?: Journal;
  /** Of the user's own sensors, which are their samples' types. */
  readonly ownNames?: readonly string[];
  accept(sample: Sample, stamping?: Stamping): void;
  command(command: Command): void;
  ask(query: Query): void;
  compareClock?(reading: ClockReading): void;
  /** Counts a loss. The first of each reason is also a warning, with its `detail`. */
  drop(reason: string, detail: string, count?: number): void;
  warn(message: string): void;
  connect(name: string, isUp: boolean): void;
}

/** What a link is told. */
export interface Link {
  /** At the rate that the user chose. */
  estimate?(motion: Motion): void;
  /** Each pose that is fresh and not lost. `boardTime` is its stamp on the board's clock, s. */
  pose?(motion: Motion, boardTime: number): void;
  /** After a reset: any pose that it still holds is untrue. */
  forget?(): void;
  status?(status: LiveStatus): void;
  /** Ten times a second, with the newest status, whether or not it has been published. */
  tick?(status?: LiveStatus): void;
  close(): void | Promise<void>;
}

export interface Clock {
  /** Never jumps, s. */
  steady(): number;
  /** The board's Unix time, s. It jumps when the board's time is set. */
  board(): number;
}
