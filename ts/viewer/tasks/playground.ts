// A simulated flight with no end, which the user interferes with as it plays.
import { createEstimator } from "../../estimator/create";
import type { Estimator, EstimatorConfig, Status } from "../../estimator/types";
import type { Pose } from "../../geometry/pose";
import { rotate } from "../../geometry/quaternion";
import { add, distance, scale, type Vector3 } from "../../geometry/vector";
import type { RangeRecord } from "../../sensors/radio/ranges/simulate";
import { simulate } from "../../simulation/simulate";
import type { Sample } from "../../simulation/types";
import { createRandom } from "../../simulation/world/random";
import { buildRecord } from "../record/build";
import { Recorder } from "../record/recorder";
import { simulatedTruth } from "../record/truth";
import type { FlightRecord } from "../record/types";
import type { Knobs } from "./messages";
import { ANCHORS, ROOM_FLIGHT } from "./room";

const KEPT_SECONDS = 25;
/** Short enough to look smooth. */
const STEP_SECONDS = 0.05;
const JUMP_METRES: Vector3 = [1.2, 0.9, 0];
/** A blocked range reads long by the first, and by a random part of the second, m. */
const DETOUR_METRES = [0.5, 0.6];

export class Playground {
  private readonly simulation = simulate("room", { ...ROOM_FLIGHT, duration: Infinity });
  private readonly samples = this.simulation.samples()[Symbol.iterator]();
  private readonly random = createRandom(1, "detours");
  private readonly recorder = new Recorder(this.simulation.config);
  private readonly worldFromFrames = new Map<string, Pose | undefined>();
  /** Sources that have jumped away. The next jump brings one back, so that it stays in view. */
  private readonly jumped = new Set<string>();
  private estimator?: Estimator;
  private time = 0;

  /** Undefined until the first estimate. */
  async advance(seconds: number, knobs: Knobs): Promise<FlightRecord | undefined> {
    const { recorder, simulation, worldFromFrames } = this;
    const estimator = await this.estimatorFor(knobs.toldAnchors);
    for (const source of knobs.jumps) if (!this.jumped.delete(source)) this.jumped.add(source);
    const end = this.time + seconds;
    while (this.time < end) {
      const sample: Sample = this.samples.next().value;
      this.time = sample.time;
      this.deliver(sample, knobs, estimator);
    }
    if (recorder.steps.length === 0) return undefined;
    recorder.keepLast(KEPT_SECONDS);
    const truth = simulatedTruth(simulation);
    // Samples are an estimator's only clock, so with none it cannot know that it is stale.
    const isDeaf = knobs.imuOff && knobs.rangesOff && knobs.odometryOff.length === recorder.odometry.size;
    const status: Status = {
      ...estimator.status,
      ...(isDeaf && { phase: "waiting", waitingFor: ["any sensor at all"] }),
    };
    const record = buildRecord(recorder, { name: "", status, truth, worldFromFrames });
    const anchors = Object.entries(knobs.anchors).map(([id, position]) => ({
      id,
      position,
      isBlocked: knobs.blocked.includes(id),
    }));
    return { ...record, anchors };
  }

  /** An estimator's anchors are fixed, so a new layout takes a new one, which starts in mid-air. */
  private async estimatorFor(anchors: Knobs["toldAnchors"]): Promise<Estimator> {
    const { recorder } = this;
    if (this.estimator && JSON.stringify(anchors) === JSON.stringify(recorder.config.anchors)) return this.estimator;
    const config: EstimatorConfig = { ...this.simulation.config, anchors, window: { step: STEP_SECONDS } };
    this.estimator = await createEstimator(config);
    recorder.config = config;
    recorder.attach(this.estimator);
    return this.estimator;
  }

  private deliver(sample: Sample, knobs: Knobs, estimator: Estimator): void {
    if (sample.type === "imu") {
      if (!knobs.imuOff) estimator.addImu(sample);
    } else if (sample.type === "range") {
      if (!knobs.rangesOff) estimator.addRange({ ...sample, range: this.rangeOf(sample, knobs) });
    } else if (sample.type === "odometry" && "position" in sample && !knobs.odometryOff.includes(sample.source)) {
      const position = add(sample.position, scale(JUMP_METRES, Number(this.jumped.has(sample.source))));
      this.recorder.addOdometry({ ...sample, position });
      estimator.addOdometry({ ...sample, position });
    }
  }

  private rangeOf({ time, antenna, anchor, range }: RangeRecord, { anchors, blocked }: Knobs): number {
    const { position, orientation } = this.simulation.truth(time);
    const from = add(position, rotate(orientation, this.simulation.scenario.antennas[antenna]));
    const noise = range - distance(from, ANCHORS[anchor]);
    const detour = blocked.includes(anchor) ? DETOUR_METRES[0] + DETOUR_METRES[1] * this.random.uniform() : 0;
    return distance(from, anchors[anchor]) + noise + detour;
  }
}
