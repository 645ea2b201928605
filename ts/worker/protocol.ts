// What passes between an estimator's thread and its owner. Each request gets one reply, in order.
import type { Calibration } from "../config/types";
import type { Settings } from "../estimator/settings";
import type { Estimate, EstimatorEvents, Inlets, StartHint, Status } from "../estimator/types";
import type { AnySample } from "../sensors/contract/fields";
import type { WorkerOptions } from "./types";

export type EventName = keyof EstimatorEvents;

export type Call =
  | [keyof Inlets, AnySample]
  | ["add", string, AnySample]
  | ["flush"]
  | ["reset", StartHint]
  | ["enable", string, boolean]
  /** Only the events that have a listener are sent. */
  | ["listen", EventName[]];

export type Request = { config: Settings; options: WorkerOptions & { sensors: string[] } } | Call[];

export interface Progress {
  events: [EventName, EstimatorEvents[EventName]][];
  pose?: Estimate;
  status: Status;
  calibration?: Calibration;
  /** In the first reply: what `enable` can name. */
  parts?: { key: string; id: string }[];
}
export type Reply = Progress | { failure: string };

/** A worker, whatever the platform. */
export interface Thread {
  post(request: Request): void;
  /** Whether it should keep the process alive. */
  setBusy?(isBusy: boolean): void;
  stop(): void;
}
export type StartThread = (onReply: (reply: Reply) => void) => Thread;
