// Stands in for the estimator on the page, so that a recorder hears what it would have heard beside it.
import type { Speaker } from "../../check/events/history";
import type { EstimatorConfig, EstimatorEvents, Status } from "../../estimator/types";
import type { Pose } from "../../geometry/pose";
import { buildRecord } from "../record/build";
import { Recorder } from "../record/recorder";
import type { FlightRecord } from "../record/types";
import type { FeedEvent } from "./feed";

export const KEPT_SECONDS = 120;

export class Relay implements Speaker {
  /** Nothing is passed on before there is one. */
  status!: Status;
  private readonly recorder: Recorder;
  private readonly listeners = new Map<string, (event: never) => void>();
  private readonly worldFromFrames = new Map<string, Pose | undefined>();
  private placedAt = 0;

  constructor(config: EstimatorConfig) {
    this.recorder = new Recorder(config);
    this.recorder.attach(this);
  }

  on<Name extends keyof EstimatorEvents>(name: Name, listener: (event: EstimatorEvents[Name]) => void): void {
    this.listeners.set(name, listener);
  }

  take(events: FeedEvent[]): void {
    for (const [name, event] of events) {
      if (name === "status") this.status = event;
      if (!this.status) continue;
      if (name !== "odometry") this.listeners.get(name)?.(event as never);
      // Only estimates move the record's start on, so with none the poses would pile up.
      else if (this.status.phase !== "waiting") this.recorder.addOdometry(event);
    }
    this.recorder.keepLast(KEPT_SECONDS);
  }

  /** Undefined until the first estimate. */
  record(): FlightRecord | undefined {
    const { recorder, status, worldFromFrames } = this;
    if (recorder.steps.length === 0) return undefined;
    // In time each odometry would drift out of view.
    if (recorder.flown.from > this.placedAt + KEPT_SECONDS) {
      worldFromFrames.clear();
      this.placedAt = recorder.flown.from;
    }
    return buildRecord(recorder, { name: "", status, worldFromFrames });
  }
}
