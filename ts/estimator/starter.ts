// Starts the estimate: at first, after a failure or a new clock, and beside a leader that is lost.
import { heightBand, TUNING } from "../config/tuning";
import { conjugate, fromYaw, multiply, type Quaternion, rotate } from "../geometry/quaternion";
import { add, distance, type Vector3 } from "../geometry/vector";
import type { Interval } from "../graph/intervals";
import type { Window } from "../graph/window";
import { bareSeeds, type SeedOptions, type Seeds } from "../sensors/contract/reference";
import { STARTUP_SECONDS } from "../sensors/contract/sensor";
import { finish, type Work } from "./backlog";
import type { Hypothesis } from "./mixture/hypothesis";
import type { Mixture } from "./mixture/mixture";
import { type Guess, holdOldest, levelledTurns, seed, setMoving } from "./mixture/seed";
import type { Sides } from "./mixture/sides";
import { findReckoning, type Reckoning, seedReckoned } from "./reckoning";
import type { Rig } from "./rig";
import type { Settings } from "./settings";
import { type LastSeen, WarmStart } from "./warm/warm-start";

/** With no IMU, a start waits this long for an odometry to hold it steady, s. */
const ODOMETRY_WAIT_SECONDS = 5;
const ITERATIONS = 15;
const HEADINGS = 4;
/** The rest of the mixture is left to cold starts. */
const MOST_WARM = 8;

export type Hint = Pick<Settings["start"], "position" | "heading">;
type Belief = Settings["start"] & { isInFlight?: boolean; isCommanded?: boolean };
type Place = Pick<Guess, "position" | "positionSigmas"> & { isDoubted?: boolean };
/** One first guess. `against` is minus the log of its odds, whatever the data. */
type Attempt = Place & Guess & { heading: number; isWarm: boolean; against: number };

/** `arm` leads from the rig's centre to the pivot, at a heading of zero. */
function resumed({ position, positionSigmas, heading, headingSigma, motion }: LastSeen, arm: Vector3): Attempt {
  const place = add(position, rotate(fromYaw(heading), arm));
  return { position: place, positionSigmas, heading, headingSigma, motion, isWarm: true, against: 0 };
}

export class Starter {
  /** What a start still needs. */
  missing: string[];
  readonly warmStart: WarmStart;
  private belief: Belief;
  /** For an odometry beside the seeds, and for anything at all. */
  private waitedSeconds = 0;
  private idleSeconds = 0;
  private ground = -Infinity;

  constructor(
    private readonly rig: Rig,
    private readonly mixture: Mixture,
    private readonly sides: Sides,
  ) {
    this.belief = rig.settings.start;
    this.warmStart = new WarmStart(rig);
    this.missing = [...rig.wantedOfPropagator, ...[this.findStart(0, -1)].filter((found) => typeof found === "string")];
  }

  /** For a flight that begins again as the configuration says. The user's last word comes before that. */
  beginAfresh(): void {
    if (!this.belief.isCommanded) this.belief = this.rig.settings.start;
    this.waitedSeconds = this.idleSeconds = 0;
  }

  beginNear(hint: Hint): void {
    this.belief = { up: this.belief.up, ...hint, isCommanded: true };
    this.waitedSeconds = this.idleSeconds = 0;
  }

  /** A later start takes the last tilt, and the side if the body was last seen clear of the plane. */
  remember(window: Window | undefined): void {
    const { sides, mixture } = this;
    for (const landmarks of this.rig.landmarks) landmarks.remember(window);
    this.idleSeconds = 0;
    const up = window ? rotate(conjugate(window.orientation(window.last)), [0, 0, 1]) : this.belief.up;
    const isSure =
      window && sides.plane && !mixture.contenders.some((rival) => sides.areOpposite(window, rival.window));
    this.belief = { up, side: isSure ? (sides.height(window) > 0 ? "above" : "below") : undefined, isInFlight: true };
  }

  /** Fills the empty mixture, if the intervals from `oldest` to `newest` are enough. */
  *start(oldest: number, newest: number): Work<boolean> {
    const { rig } = this;
    const { intervals, motion, reckoners } = rig;
    this.idleSeconds += rig.stepSeconds;
    const seeds = this.findStart(oldest, newest);
    const span = typeof seeds === "string" ? this.intervalsFrom(oldest, newest) : seeds.intervals;
    const lacksPropagator = motion.propagator && !span.some((interval) => motion.isMeasured(interval));
    const lacksReckoner = !motion.propagator && reckoners.length > 0 && !reckoners.some((one) => one.covers(span[0]));
    if (typeof seeds === "string" || lacksPropagator) {
      this.missing = [
        ...(lacksPropagator ? rig.wantedOfPropagator : []),
        ...(typeof seeds === "string" ? [seeds] : []),
      ];
    } else if (lacksReckoner && this.waitedSeconds < ODOMETRY_WAIT_SECONDS) {
      this.waitedSeconds += rig.stepSeconds;
      this.missing = ["an odometry, as there is no IMU"];
    } else {
      if ("pose" in seeds) this.reckon(seeds);
      else yield* this.sweep(seeds, 0);
      rig.touchFrom(span[0].step);
      for (let step = oldest; step < span[0].step; step++) rig.abandon(intervals.at(step));
      this.belief = { ...this.belief, isCommanded: this.belief.isCommanded && !this.mixture.leader };
      if (this.mixture.leader) return true;
      this.missing = ["measurements that fit one position"];
    }
    rig.abandon(intervals.at(newest - rig.longestWindow + 2));
    return false;
  }

  /** Adds fresh starts over the leader's own intervals. `logOddsAgainst` is their score before those. */
  startBeside(leader: Window, newest: number, logOddsAgainst: number): void {
    const oldest = newest - leader.last + 1;
    const seeds = this.findSeeds(oldest, newest);
    if (typeof seeds === "string") return;
    this.remember(leader);
    const intervals = this.intervalsFrom(oldest, newest);
    finish(this.sweep({ ...seeds, intervals }, logOddsAgainst, this.mixture.leader!.surprisal + TUNING.statedLead));
  }

  private intervalsFrom(oldest: number, newest: number): Interval[] {
    return Array.from({ length: newest - oldest + 1 }, (_, i) => this.rig.intervals.at(oldest + i));
  }

  /** From the first reference that has any. */
  findSeeds(oldest: number, newest: number, options: SeedOptions = {}): Seeds | string {
    const found = this.rig.references
      .filter(({ canSeed }) => canSeed)
      .map((one) => one.findSeeds(oldest, newest, options));
    return found.find((seeds) => typeof seeds !== "string") ?? found.join(", or ");
  }

  private findStart(oldest: number, newest: number): Seeds | Reckoning | string {
    const { rig, belief } = this;
    if (rig.references.some(({ canSeed }) => canSeed)) {
      const seeds = this.findSeeds(oldest, newest, { near: belief.position });
      // Somebody who has put the body down need not wait for a reference to come into view.
      const trustsWord = belief.isCommanded && belief.position && this.idleSeconds >= STARTUP_SECONDS;
      return typeof seeds === "string" && trustsWord ? bareSeeds(this.intervalsFrom(oldest, newest)) : seeds;
    }
    // In an odometry's frame, unless a sensor that is yet to be heard gives another.
    const unheard = rig.wanted.filter(
      (_, index) => !rig.sensors[index].observes && !rig.switches.isOff(rig.sensors[index]),
    );
    if (unheard.length > 0 && this.idleSeconds < ODOMETRY_WAIT_SECONDS) return unheard.join(", and ");
    if (rig.reckoners.some((one) => one.poseBefore) || rig.kinds.some(({ reckons }) => reckons))
      return (
        findReckoning(rig, oldest, newest) ??
        rig.wanted.filter((_, index) => rig.sensors[index].observes?.includes("motion")).join(", or ")
      );
    return `${rig.references.map((one) => one.findSeeds(oldest, newest, {})).join(", or ")}, or an odometry`;
  }

  /** The first pose defines the frame. What a sensor measures by itself, or the user has said, has a say in that. */
  private reckon(reckoning: Reckoning): void {
    const { rig, mixture, belief } = this;
    const given = belief.isCommanded || rig.landmarks.length === 0 ? belief : { up: belief.up };
    const headings = rig.observes("heading") && !rig.canLocate && given.heading === undefined ? HEADINGS : 1;
    this.warmStart.abandon("the start is in an odometry's frame");
    for (let i = 0; i < headings; i++) {
      mixture.add((hypothesis) => {
        const heading = headings > 1 ? (2 * Math.PI * i) / headings : given.heading;
        hypothesis.guess = seedReckoned(hypothesis.window, rig, reckoning, { ...given, heading });
        [hypothesis.past, hypothesis.logOddsAgainst] = [undefined, 0];
        hypothesis.heightPrior.begin(-Infinity);
        return hypothesis.solve(ITERATIONS);
      });
    }
    mixture.rank();
  }

  /** Every likely place, at every heading. */
  private *sweep(seeds: Seeds, logOddsAgainst: number, worst = Infinity): Work {
    const { rig, mixture, warmStart } = this;
    const { intervals, pivot, plane } = seeds;
    const last = warmStart.open(intervals[0].step - 1);
    const seen = this.belief.isCommanded ? undefined : last;
    // The configured start is long past.
    if (seen?.isFresh) this.belief = { up: seen.up, isInFlight: true };
    const { belief } = this;
    // With no floor given, z = 0 is most often the ground that the landmarks stand over.
    const { floor, start } = rig.settings;
    this.ground =
      (floor === undefined && start.side === "below" && plane && plane.centre[2] > 2 * TUNING.standingHeight
        ? 0
        : floor) ?? -Infinity;
    const turns = levelledTurns(rig, intervals, belief.up);
    const headings = belief.heading === undefined ? HEADINGS : 1;
    // Tied to the landmarks, so that the result does not depend on the world's axes.
    const spacing = (2 * Math.PI) / HEADINGS;
    const firstHeading = seeds.bearing - spacing * Math.round(seeds.bearing / spacing);
    const side = belief.side && plane?.isFlat ? (belief.side === "above" ? 1 : -1) : 0;
    const rise = rotate(turns[0], add(pivot, rig.centreInBody))[2];
    const { leader: former } = mixture;
    const headingSigma = headings > 1 ? Math.PI / headings : TUNING.roughAngle;
    const sow = (
      window: Window,
      { position, heading, isWarm, positionSigmas, headingSigma, motion }: Attempt,
    ): Guess => {
      seed(window, rig, intervals, turns, pivot, position, heading);
      warmStart.applyTo(window, isWarm);
      if (former) rig.learner.inherit(former.window, window);
      const guess = { position: window.position(0), positionSigmas, headingSigma, motion };
      holdOldest(window, guess);
      if (motion) setMoving(window, rig, motion.velocity);
      // What a leader that is lost has made of the shape is in doubt too.
      if (!former) for (const landmarks of rig.landmarks) landmarks.holdShape(window);
      return guess;
    };
    const weigh = (hypothesis: Hypothesis, { isDoubted, against }: Attempt): void => {
      const { window } = hypothesis;
      const isOnOtherSide =
        side * (plane?.height(add(window.position(0), rotate(window.orientation(0), pivot))) ?? 0) < 0;
      const isUnderground = window.position(0)[2] < this.ground - heightBand();
      hypothesis.heightPrior.begin(isUnderground ? -Infinity : this.ground);
      if (seen?.heights) hypothesis.heightPrior.heights = seen.heights;
      hypothesis.heightPrior.surprisal = former?.heightPrior.surprisal ?? (isUnderground ? TUNING.statedLead : 0);
      hypothesis.logOddsAgainst =
        logOddsAgainst + against + (isOnOtherSide || isDoubted || isUnderground ? TUNING.statedLead : 0);
      hypothesis.logOddsAgainst -= Math.max(0, hypothesis.surprisal - worst);
    };
    function* attempt(all: Attempt[]): Work {
      for (const one of all) {
        yield;
        const hypothesis = mixture.draft();
        const guess = sow(hypothesis.window, one);
        const isSolved = yield* hypothesis.solveInSlices(ITERATIONS);
        if (isSolved) weigh(hypothesis, one);
        [hypothesis.guess, hypothesis.past] = [former?.guess ?? guess, former?.past];
        mixture.adopt(hypothesis, isSolved);
      }
    }
    yield;
    const atHeadings = Array.from({ length: headings }, (_, i) => {
      const heading = belief.heading ?? firstHeading + i * spacing;
      const places = this.placesOf(seeds, multiply(fromYaw(heading), turns[0]), rise);
      return places.map((place, rank) => ({ ...place, heading, headingSigma, rank, motion: seeds.motion }));
    });
    const guesses = atHeadings.flat().sort((a, b) => a.rank - b.rank);
    const everywhere = (isWarm: boolean, against: number): Attempt[] =>
      guesses.map((guess) => ({ ...guess, isWarm, against }));
    // A vehicle that was switched off may well have been carried elsewhere.
    const againstElsewhere = !seen ? 0 : seen.isFresh ? TUNING.statedLead : TUNING.heightPriorLead;
    if (seen) yield* attempt([resumed(seen, rotate(turns[0], pivot))]);
    if (warmStart.isInUse) {
      yield* attempt(everywhere(true, againstElsewhere));
      mixture.rank();
      if (!former) mixture.keepOnly((_, rank) => rank < MOST_WARM);
    }
    const againstCold = againstElsewhere + (warmStart.isInUse ? Math.max(againstElsewhere, TUNING.heightPriorLead) : 0);
    yield* attempt(everywhere(false, againstCold));
    mixture.rank();
    if (!rig.settings.hypotheses) mixture.keepOnly((_, rank) => rank === 0);
  }

  /** Of the pivot, which stands `rise` over the body's origin. */
  private placesOf({ spread, places: placesAt }: Seeds, orientation: Quaternion, rise: number): Place[] {
    const { belief } = this;
    const { planar } = this.rig.settings;
    const vague: Vector3 = [spread, spread, spread];
    const found = placesAt(orientation, planar && planar.height + rise);
    const places: Place[] = found.map((position) => ({ position, positionSigmas: vague }));
    const { ground } = this;
    if (ground > -Infinity && !planar && !belief.isInFlight) {
      const [position] = placesAt(orientation, ground + TUNING.standingHeight + rise);
      // A ground that is only guessed may be off by as much again.
      const sigma = TUNING.standingHeight * (this.rig.settings.floor === undefined ? Math.SQRT2 : 1);
      if (position) places.push({ position, positionSigmas: [spread, spread, sigma] });
    }
    if (!belief.position) return places;
    const { roughPosition } = TUNING;
    const given: Place = {
      position: add(belief.position, [0, 0, rise]),
      positionSigmas: [roughPosition, roughPosition, roughPosition],
    };
    return [
      given,
      ...places.map((other) => ({ ...other, isDoubted: distance(other.position, given.position) > 2 * roughPosition })),
    ];
  }
}
