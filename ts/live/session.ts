// The hub: samples from every link go to the solver, and poses and the status go back to every link.
import type { Estimate } from "../estimator/types";
import { BurstSpreader } from "../flight/bursts";
import type { Command, Query } from "../flight/commands";
import type { Setup } from "../flight/setup";
import type { Warn } from "../formats/source";
import { isImuSample } from "../sensors/imu/buffer";
import type { ImuSample } from "../sensors/imu/types";
import { Ages } from "./ages";
import { Hints } from "./hints";
import { Predictor } from "./predictor";
import { isIrregular, isRadio, type LiveSensor, partOf, Roster } from "./roster";
import type { Solver, SolverListener } from "./solver";
import { StepMender } from "./steps";
import type {
  Clock,
  ClockReading,
  Inlet,
  Journal,
  Link,
  LiveStatus,
  Motion,
  PoseAnswer,
  Sample,
  Stamping,
  SurveyedStatus,
} from "./types";
import { Watchdog } from "./watchdog";

/** A pose that is older on arrival goes to no autopilot, s. */
const MAX_AGE_SECONDS = 0.25;
/** With no fresh pose for this long, the phase is lost, s. */
const STALE_SECONDS = 0.5;
/** A change in the counts alone is published no more often than this, s. */
const COUNTS_SECONDS = 1;

const digestOf = ({ gyro, accel }: ImuSample): number => gyro[0] + gyro[1] + gyro[2] + accel[0] + accel[1] + accel[2];

export interface SessionOptions {
  rate: "step" | "imu";
  warn: Warn;
  /** Without one, nothing depends on when a sample arrives. */
  clock?: Clock;
  record?: (input: Sample | Command) => void;
}

export class Session implements Inlet {
  readonly links: Link[] = [];
  solver: Solver | undefined;
  journal: Journal | undefined;
  onAnswer: ((answer: PoseAnswer) => void) | undefined;
  readonly listener: SolverListener = {
    estimate: (estimate) => this.takeEstimate(estimate),
    status: (status) => this.takeStatus(status),
    answer: (type, refusal) => {
      if (type === "reset") this.awaitedResets--;
      if (refusal) this.drop("refused command", refusal);
    },
  };
  /** As last published. */
  status: LiveStatus | undefined;
  hasStarted = false;
  readonly warn: Warn;
  readonly ownNames: string[];
  /** The sensors whose stamps a pose's age rests on. */
  private readonly timekeepers: LiveSensor[];
  private readonly hasAnchors: boolean;
  /** Until the solver has reached them, all that it says is of the estimate that was given up. */
  private awaitedResets = 0;
  private readonly roster: Roster;
  private readonly predictor: Predictor;
  private readonly watchdog: Watchdog;
  private readonly hints: Hints;
  private readonly bursts: BurstSpreader;
  private readonly steps: StepMender | undefined;
  private readonly antennas: object;
  private readonly ages: Ages;
  private readonly connections: LiveStatus["connections"] = {};
  private readonly dropped: LiveStatus["dropped"] = {};
  private solverStatus: SurveyedStatus | undefined;
  private newestStatus: LiveStatus | undefined;
  private freshAt = NaN;
  private published = { gist: "", at: -Infinity, hasNewCounts: false };

  constructor(
    setup: Setup,
    private readonly options: SessionOptions,
  ) {
    this.warn = options.warn;
    this.predictor = new Predictor(setup.config);
    this.hints = new Hints(setup.config, options.warn);
    this.bursts = new BurstSpreader("imu", options.warn);
    this.roster = new Roster(setup);
    this.watchdog = new Watchdog(this.roster.sensors);
    this.ownNames = (setup.sensors ?? []).map(({ name }) => name);
    const isLocated = this.roster.sensors.some(({ kind }) => kind.locates);
    this.timekeepers = this.roster.sensors.filter(
      ({ kind }) => kind.type === "imu" || (isLocated ? kind.locates : kind.reckons),
    );
    this.hasAnchors = Object.keys(setup.config.anchors).length > 0;
    this.antennas = setup.config.antennas;
    this.steps = options.clock && new StepMender(options.clock, (sample) => this.take(sample), options.warn);
    this.ages = new Ages(setup, options.warn, options.clock, this.steps);
  }

  accept(sample: Sample, stamping?: Stamping): void {
    const sensor = this.roster.sensorOf(sample);
    if (sensor && this.timekeepers.includes(sensor)) this.ages.hear(stamping);
    if (!this.steps || !sensor) return this.take(sample);
    if (isIrregular(sensor)) return this.steps.follow(sample);
    const { key, offsets } = sensor;
    // Each radio may have a clock and a delay of its own.
    const isOfAntenna = "antenna" in sample && Object.hasOwn(this.antennas, String(sample.antenna));
    this.steps.take(isOfAntenna ? `${key} of ${sample.antenna}` : key, sample, offsets.reader + offsets.estimator);
  }

  command(command: Command): void {
    if (!this.solver) return;
    if (command.type === "reset") {
      this.awaitedResets++;
      this.predictor.forget();
      for (const link of this.links) link.forget?.();
    }
    this.options.record?.(command);
    this.solver.command(command);
  }

  ask({ id }: Query): void {
    const { present } = this.predictor;
    const { phase, waitingFor = [] } = this.newestStatus ?? {};
    const estimate = present ? { ...this.outgoing(present).estimate, ...(phase === "lost" && { phase }) } : null;
    this.onAnswer?.({ id, estimate, waitingFor });
  }

  compareClock(reading: ClockReading): void {
    this.ages.compare(reading);
  }

  private take(given: Sample): void {
    const { solver, predictor, options } = this;
    if (!solver) return;
    const sensor = this.roster.sensorOf(given);
    const taken =
      given.type === "imu" && isImuSample(given) ? this.bursts.place(given.time, digestOf(given)) : given.time;
    const time = sensor?.offsets.reader ? taken + sensor.offsets.reader : taken;
    const sample = time === given.time ? given : { ...given, time };
    solver.add(sample);
    if (sensor) this.hints.hear(sensor, given.time);
    if (sensor && options.clock) this.watchdog.hear(sensor, sample.time, options.clock.steady());
    const motion = sample.type === "imu" ? predictor.addImu(sample) : sensor && this.coast(sensor, sample.time);
    if (motion) this.publishPose(motion);
    options.record?.(given);
  }

  private coast(sensor: LiveSensor, time: number): Motion | undefined {
    const { kind, key, offsets } = sensor;
    if (isRadio(sensor)) return this.predictor.addOther(key, time, true);
    return kind.locates || kind.reckons ? this.predictor.addOther(key, time + offsets.estimator, false) : undefined;
  }

  drop(reason: string, detail: string, count = 1): void {
    if (!(reason in this.dropped)) this.warn(`${reason}: ${detail}. The status counts any more`);
    this.dropped[reason] = (this.dropped[reason] ?? 0) + count;
    this.published.hasNewCounts = true;
  }

  connect(name: string, isUp: boolean): void {
    this.connections[name] = isUp ? "up" : "down";
  }

  tick(): void {
    this.solver?.tick?.();
    this.publishStatus();
    for (const link of this.links) link.tick?.(this.newestStatus);
  }

  async finish(): Promise<void> {
    this.steps?.flush();
    const { solver } = this;
    this.solver = undefined;
    await solver?.finish();
    this.publishStatus(true);
    await Promise.all(this.links.map((link) => link.close()));
  }

  private takeEstimate(estimate: Estimate): void {
    this.hasStarted = true;
    if (this.awaitedResets > 0) return;
    const motion = this.outgoing(this.predictor.rebase(estimate));
    if (this.options.rate === "step") for (const link of this.links) link.estimate?.(motion);
  }

  private outgoing(motion: Motion): Motion {
    const aged = this.ages.outgoing(motion);
    return this.solverStatus?.frame === "odometry"
      ? { ...aged, isLocal: true, isDeadReckoned: !this.hasAnchors }
      : aged;
  }

  private takeStatus(status: SurveyedStatus): void {
    if (this.awaitedResets > 0) return;
    this.predictor.note(status);
    if (!this.hasStarted) this.hints.explain(status);
    // The start that follows may be on another clock.
    if (status.phase === "waiting") {
      this.ages.restart();
      this.freshAt = NaN;
    } else if (Number.isNaN(this.freshAt)) this.freshAt = this.options.clock?.steady() ?? NaN;
    const known = this.solverStatus?.calibration?.dropped.length;
    for (const part of status.calibration?.dropped.slice(known) ?? []) this.warn(`calibration: dropped ${part}`);
    this.solverStatus = status;
    this.publishStatus();
  }

  private publishPose(carried: Motion): void {
    const { clock, rate } = this.options;
    const boardTime = carried.estimate.phase === "lost" ? undefined : this.ages.place(carried.estimate.time);
    const motion = this.outgoing(carried);
    if (clock && boardTime !== undefined) {
      if (clock.board() - boardTime <= MAX_AGE_SECONDS) {
        this.freshAt = clock.steady();
        for (const link of this.links) link.pose?.(motion, boardTime);
      } else this.withhold(`the pose is over ${MAX_AGE_SECONDS} s old`);
    } else this.withhold("the estimate is lost");
    if (rate === "imu") for (const link of this.links) link.estimate?.(motion);
  }

  private withhold(reason: string): void {
    if ("mavlink" in this.connections) this.journal?.unsent("mavlink", reason);
  }

  private publishStatus(isLast = false): void {
    if (!this.solverStatus) return;
    const now = this.options.clock?.steady() ?? NaN;
    const amended = this.watchdog.amend(this.solverStatus, now);
    const status = { ...amended, connections: { ...this.connections }, dropped: { ...this.dropped } };
    if (status.phase !== "lost" && now - this.freshAt > STALE_SECONDS) {
      status.phase = "lost";
      status.waitingFor.push(`a pose that is under ${MAX_AGE_SECONDS} s old`);
    }
    this.newestStatus = status;
    const { phase, waitingFor, shedding, resets, connections, links } = status;
    const paths = [...links, ...(status.tdoa?.links ?? [])];
    const healths = [...this.roster.sensors.map((sensor) => partOf(status, sensor)), ...paths].map(
      (part) => part?.health,
    );
    const { calibration, frame, disabled, faults } = status;
    const gist = JSON.stringify([
      phase,
      waitingFor,
      shedding,
      resets,
      connections,
      healths,
      calibration,
      frame,
      disabled,
      faults,
      status.origin !== undefined,
    ]);
    const { published } = this;
    const areCountsDue = published.hasNewCounts && now - published.at >= COUNTS_SECONDS;
    if (gist === published.gist && !areCountsDue && !isLast) return;
    [this.status, this.published] = [status, { gist, at: now, hasNewCounts: false }];
    for (const link of this.links) link.status?.(status);
  }
}
