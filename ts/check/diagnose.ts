import { placed } from "../config/places";
import type { PlacedSettings, Settings } from "../estimator/settings";
import type { Status } from "../estimator/types";
import type { Flight } from "../flight/streams";
import { toolsOf } from "../sensors/tools";
import type { Finding } from "../tooling/finding";
import { dropFindings, neverStarted } from "./drops";
import { type Evidence, mainRadio } from "./evidence";
import { fixesOf } from "./fixes";
import { geometryFindings } from "./geometry";
import { idFindings } from "./ids";
import { accelFindings, gyroFindings, mayBeInDegrees } from "./imu";
import { orderFindings } from "./order";
import { outcomeOf } from "./outcome";
import { rangeUnitFindings } from "./scale";
import { setupFindings } from "./setup";
import { clockFindings } from "./streams";
import { travelFindings } from "./travel";
import { gyroOverOdometry, quaternionFindings } from "./turns";
import { wheelFindings } from "./wheels";

export const isFault = ({ level }: Finding): boolean => level === "fault";

const OPEN_SIDE: Finding = {
  level: "warning",
  kind: "anchors",
  message:
    "anchors: they lie in a plane, and the side of it was undecided at the end, so the trajectory may be the mirror " +
    "image. Set start.side to above or below",
};

const FIXES = 30;

function ownFindings(evidence: Evidence, config: PlacedSettings): Finding[] {
  const examined = evidence.streams.filter(({ samples }) => samples.length > 0);
  const fixes = examined.length > 0 ? fixesOf(mainRadio(evidence).snapshots, config, FIXES) : [];
  const positions = fixes.map(({ position }) => position);
  return examined.flatMap(({ kind, samples }) => toolsOf(kind).examine?.(samples, config, positions) ?? []);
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
    ...geometryFindings(config),
    // A gyro in the wrong unit disagrees with every odometry, so they are then compared with each other.
    ...(wheels.length ? [] : quaternionFindings(gyro.length ? { ...evidence, imu: undefined } : evidence, config)),
  ];
}

/** Why the replay went as it did. Each test runs only if those before it, whose faults would spoil it, found none. */
async function inferredFindings(
  flight: Flight,
  evidence: Evidence,
  status: Status,
  overOdometry: number,
  thorough: boolean,
): Promise<Finding[]> {
  const outcome = outcomeOf(evidence, status, flight.config);
  const radio = mainRadio(evidence);
  const travel = outcome.fitsRadios ? travelFindings(evidence) : [];
  if (travel.length > 0) return travel;
  const mistakes = thorough || outcome.isTroubled;
  const suspicions = {
    mistakes,
    gyroUnit: evidence.imu !== undefined && mayBeInDegrees(evidence.imu.bins, overOdometry, mistakes),
    // A misplaced anchor can pass for a poor radio. Of three, none can be spared to tell.
    misfit: mistakes || (outcome.isLoose && radio.hasSpareAnchor(flight.config)),
  };
  const isTried = suspicions.gyroUnit || suspicions.misfit;
  const causes = isTried
    ? await (await import("./trials")).trialFindings(flight, radio, status.backend, suspicions)
    : [];
  // A trial that only leaves a sensor out says less than a mount does.
  if (causes.some(({ kind }) => kind !== "fit")) return causes;
  const setup = await setupFindings(flight, evidence, mistakes || outcome.isStrained);
  if (setup.some(({ kind }) => kind === "mount")) return setup;
  return causes.length > 0 ? causes : setup.some(isFault) ? setup : [...setup, ...outcome.findings];
}

/** With `thorough`, the trials are made even where the run went well. */
export async function diagnose(
  flight: Flight,
  evidence: Evidence,
  status: Status,
  thorough: boolean,
): Promise<Finding[]> {
  const config = placed(flight.config);
  const overOdometry = evidence.imu ? gyroOverOdometry(evidence) : NaN;
  const findings = plainFindings(evidence, status, flight.config, overOdometry);
  const hasStarted = !Number.isNaN(evidence.track.end);
  if (hasStarted && !findings.some(isFault)) findings.push(...dropFindings(status, config));
  if (!findings.some(isFault)) {
    // Only in the world's frame can the estimate be compared with the anchors as they were given.
    const inferred =
      status.frame === "world"
        ? inferredFindings(flight, evidence, status, overOdometry, thorough)
        : setupFindings(flight, evidence, thorough);
    findings.push(...(await inferred));
  }
  if (hasStarted && !findings.some(isFault) && status.side === "undecided" && !config.start.side && !config.planar)
    findings.push(OPEN_SIDE);
  if (!hasStarted) findings.unshift({ level: "fault", kind: "start", message: neverStarted(status, config) });
  return findings;
}
