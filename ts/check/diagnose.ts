import type { Settings } from "../estimator/settings";
import type { Status } from "../estimator/types";
import type { Flight } from "../flight/streams";
import { movingIn, placed, type PlacedSettings } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";
import { toolsOf } from "../sensors/tools/list";
import { dropFindings, junkFindings, neverStarted } from "./drops";
import type { Course } from "./events/charge";
import { fixJumpCharges } from "./events/fix-jumps";
import { noiseOf } from "./events/residuals";
import { type Evidence, mainRadio, pairsOf } from "./evidence";
import { fixesOf } from "./fixes";
import { gateFindings, residualFindings } from "./gates";
import { geometryFindings, heightFindings } from "./geometry";
import { gnssFindings } from "./gnss";
import { idFindings } from "./ids";
import { accelFindings, gyroFindings, mayBeInDegrees, uprightFindings } from "./imu";
import { orderFindings } from "./order";
import { type Outcome, outcomeOf, setAsideFindings } from "./outcome";
import { placementOf, shortFindings } from "./placement";
import type { RadioEvidence } from "./radio";
import { eventFindings, isFault, ranked } from "./rank";
import { rangeUnitFindings } from "./scale";
import { sensorsDiffer, setupFindings } from "./setup";
import { clockFindings, gapFindings, lateFindings } from "./streams";
import { travelFindings } from "./travel";
import { gyroOverOdometry, quaternionFindings } from "./turns";
import { wheelFindings } from "./wheels";

const OPEN_SIDE: Finding = {
  level: "warning",
  kind: "anchors",
  message:
    "anchors: they lie in a plane, and the side of it was undecided at the end, so the trajectory may be the mirror " +
    "image. Set start.side to above or below",
};

const UNKNOWN_ANCHORS: Finding = {
  level: "warning",
  kind: "anchors",
  message:
    "The anchors are unknown, so the pose is in the odometry's frame. " +
    "Run viral-fusion calibrate, or press Calibrate in the viewer",
};

const FIXES = 30;
/** With the right set-up, half of the ranges miss by under 0.7 sigmas. More than these pays for the quick fit. */
const STRAINED = { sigmas: 0.85, noises: 1.7 };
/** And with no odometry, more than this for the slow one. */
const BENT_SIGMAS = 1.2;

/** The trials and the fits of a layout take each anchor to have one place. */
const standStill = (settings: Settings): boolean => movingIn(settings).length === 0;

function ownFindings(evidence: Evidence, config: PlacedSettings): Finding[] {
  const examined = evidence.streams.filter(({ samples }) => samples.length > 0);
  const fixes = examined.length > 0 ? fixesOf(mainRadio(evidence)?.snapshots ?? [], config, FIXES) : [];
  const positions = fixes.map(({ position }) => position);
  return examined.flatMap((stream) => {
    const { examine, compare } = toolsOf(stream.kind);
    return (
      examine?.(stream.samples, config, positions) ?? compare?.(pairsOf(stream, evidence.track), stream, config) ?? []
    );
  });
}

/** What the samples show by themselves. */
function plainFindings(evidence: Evidence, status: Status, settings: Settings, overOdometry: number): Finding[] {
  const config = placed(settings);
  const { imu, radios } = evidence;
  const wheels = wheelFindings(evidence);
  const gyro = imu ? gyroFindings(imu.bins, wheels.length ? NaN : overOdometry) : [];
  return [
    ...orderFindings(evidence, status),
    ...clockFindings(evidence),
    ...radios.flatMap((radio) => idFindings(radio, radios, settings)),
    ...(imu ? accelFindings(imu.bins, config.gravity) : []),
    ...gyro,
    ...wheels,
    ...radios.flatMap((radio) => rangeUnitFindings(radio, config)),
    ...ownFindings(evidence, config),
    ...(radios.length > 0 && standStill(settings) ? geometryFindings(config) : []),
    // A gyro in the wrong unit disagrees with every odometry, so they are then compared with each other.
    ...(wheels.length ? [] : quaternionFindings(gyro.length ? { ...evidence, imu: undefined } : evidence, config)),
  ];
}

/** Mounts and the anchors' places. The slow fit is made only where the quick ones leave a cause open. */
async function rigFindings(
  flight: Flight,
  evidence: Evidence,
  course: Course,
  { typical, isLoose, isRuined, isTroubled }: Outcome,
  thorough: boolean,
): Promise<Finding[]> {
  const { config } = flight;
  const isSuspect = thorough || isTroubled;
  const noise = noiseOf([...course.history.residuals.ranges.values()]);
  const isStrained = typical.sigmas > STRAINED.sigmas || typical.metres > STRAINED.noises * noise;
  const placement = isSuspect || isStrained ? placementOf(course, evidence, config) : undefined;
  const isOpen = placement ? placement.isOdd : isSuspect || typical.sigmas > BENT_SIGMAS;
  const setup = isOpen || sensorsDiffer(evidence, config) ? await setupFindings(flight, evidence, !placement) : [];
  if (setup.length > 0) return setup;
  return placement?.findings ?? (isLoose && !isRuined ? shortFindings(course, config) : []);
}

/** Why the replay went as it did. Each test runs only if those before it, whose faults would spoil it, found none. */
async function inferredFindings(
  flight: Flight,
  evidence: Evidence,
  course: Course,
  outcome: Outcome,
  { radio, overOdometry, thorough }: { radio: RadioEvidence; overOdometry: number; thorough: boolean },
): Promise<Finding[]> {
  const travel = outcome.fitsRadios ? travelFindings(evidence) : [];
  if (travel.length > 0 || !standStill(flight.config)) return travel;
  const mistakes = thorough || outcome.isTroubled;
  const suspicions = {
    mistakes,
    gyroUnit: evidence.imu !== undefined && mayBeInDegrees(evidence.imu.bins, overOdometry, mistakes),
    // A misplaced anchor can pass for a poor radio. Of three, none can be spared to tell.
    misfit: mistakes || (outcome.isLoose && radio.hasSpareAnchor(flight.config)),
  };
  const isTried = suspicions.gyroUnit || suspicions.misfit;
  const causes = isTried
    ? await (await import("./trials")).trialFindings(flight, radio, course.status.backend, suspicions)
    : [];
  // A trial that only leaves a sensor out says less than a mount does.
  if (causes.some(({ kind }) => kind !== "fit")) return causes;
  const rig = await rigFindings(flight, evidence, course, outcome, thorough);
  return causes.length === 0 || rig.some(({ kind }) => kind === "mount") ? rig : causes;
}

/** The causes of what went wrong, the worst first. With `thorough`, the trials are made even where the run went well. */
export async function diagnose(
  flight: Flight,
  evidence: Evidence,
  course: Course,
  thorough: boolean,
): Promise<Finding[]> {
  const [{ status }, config] = [course, placed(flight.config)];
  const overOdometry = evidence.imu ? gyroOverOdometry(evidence) : NaN;
  const mistakes = plainFindings(evidence, status, flight.config, overOdometry);
  if (!mistakes.some(isFault)) mistakes.push(...gnssFindings(evidence, course, flight.config));
  const gates = gateFindings(status, config);
  const signs = [...gapFindings(evidence), ...lateFindings(evidence), ...junkFindings(status, config), ...gates];
  mistakes.push(...residualFindings(status));
  const hasStarted = !Number.isNaN(evidence.track.end);
  if (hasStarted && !mistakes.some(isFault)) mistakes.push(...dropFindings(status, config));
  const radio = mainRadio(evidence);
  // Only in the world's frame can the estimate be compared with the anchors as they were given.
  if (!radio) {
    signs.push(...setAsideFindings(status));
    const isSound = status.frame === "world" && gates.length === 0;
    if (!mistakes.some(isFault) && isSound) mistakes.push(...travelFindings(evidence));
    if (!mistakes.some(isFault) && sensorsDiffer(evidence, flight.config))
      mistakes.push(...(await setupFindings(flight, evidence, false)));
  } else if (!mistakes.some(isFault) && status.frame === "world") {
    const outcome = outcomeOf(evidence, radio, status, flight.config);
    mistakes.push(...(await inferredFindings(flight, evidence, course, outcome, { radio, overOdometry, thorough })));
    signs.push(...outcome.findings);
  } else if (!mistakes.some(isFault) && (thorough || sensorsDiffer(evidence, flight.config))) {
    mistakes.push(...(await setupFindings(flight, evidence, true)));
  }
  const isSetUp = !mistakes.some(isFault);
  let events = isSetUp ? eventFindings(course, fixJumpCharges(evidence, course.history)) : [];
  const isSideOpen = status.side === "undecided" && !config.start.side && !config.planar;
  const isUnplaced =
    status.frame === "odometry" &&
    status.ranges.received > 0 &&
    Object.values(flight.config.anchors).includes("unknown");
  if (radio && hasStarted && isSetUp && (isUnplaced || isSideOpen)) {
    mistakes.push(isUnplaced ? UNKNOWN_ANCHORS : OPEN_SIDE);
    // That is why it was not tracking.
    events = events.filter((event) => event.kind !== "estimate" || isFault(event));
  }
  const findings = [
    ...ranked(mistakes, events, signs),
    ...(isSetUp && radio && standStill(flight.config) ? heightFindings(config) : []),
    ...(isSetUp && radio && evidence.imu ? uprightFindings(evidence.imu.bins, flight.config) : []),
  ];
  if (!hasStarted) findings.unshift({ level: "fault", kind: "start", message: neverStarted(status, config) });
  return findings;
}
