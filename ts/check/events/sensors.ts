// How each sensor but the ranges behaved.
import { capital, percentText } from "../../formats/wording";
import { UNPLACED, UNPLACED_CURE } from "../../sensors/gnss/check";
import type { Period } from "../../sensors/tools/finding";
import { type Reported, reportedIn } from "../../sensors/tools/reported";
import { type Charge, type Course, durationOf, instantsText, isInTail, lastingText, SLIGHT_SHARE } from "./charge";
import { unrelieved } from "./doors";
import { type History, type Leap, LEAP_FACTOR, LEAP_METRES } from "./history";
import { merged, periodsIn, secondsOf } from "./spans";

/** Less than this is not worth a word: s, and shares of the flight for what the estimator allows for as it goes. */
const NOTABLE_SECONDS = 0.4;
const NOTABLE_DRIFT_SHARE = 0.05;
const NOTABLE_SCALE = 0.05;
const NOTABLE_DELAY_SECONDS = 0.04;
/** Leaps that are closer than this are one jump, s. */
const ONE_JUMP_SECONDS = 1.5;
/** A jump costs about this long, s. */
const JUMP_SECONDS = 2;
/** What is learned and allowed for does this share of the harm. */
const ALLOWED_FOR = 0.1;

interface Sensor extends Reported {
  /** Its share of what the estimate rests on. */
  weight: number;
  isOdometry: boolean;
}

const chargeOn = ({ key, title }: Sensor) =>
  ({ level: "warning", about: { sensors: [key] }, culprits: [title] }) satisfies Partial<Charge>;

/** Whether the body itself was too slow to have made it. */
function isJump({ at, metres, seconds }: Leap, { visits }: History): boolean {
  const after = visits.findIndex((visit) => visit.at >= at - seconds - 1);
  const near = after < 0 ? visits.slice(-1) : visits.slice(after).filter((visit, i) => i === 0 || visit.at <= at + 1);
  const speed = near.reduce((most, visit) => Math.max(most, visit.speed), 0);
  return metres > LEAP_METRES + Math.min(LEAP_FACTOR, 1 + 1 / seconds) * speed * seconds;
}

function jumpCharges(sensor: Sensor, name: string, history: History): Charge[] {
  const leaps = history.leaps.filter((leap) => leap.source === name && isJump(leap, history));
  if (leaps.length === 0) return [];
  const times = merged(
    leaps.map(({ at }) => ({ from: at, to: at })),
    ONE_JUMP_SECONDS,
  );
  const metres = Math.max(...leaps.map((leap) => leap.metres)).toFixed(1);
  const what = `${capital(sensor.title)} jumped by ${leaps.length > 1 ? "up to " : ""}${metres} m, ${instantsText(times)}`;
  const cure = "Give it poses with no loop closures or restarts, or check its tracking there";
  const effect = sensor.weight * (JUMP_SECONDS * times.length + secondsOf(times));
  const returns = leaps.filter(({ isReturn }) => isReturn).length;
  const isSlight = 2 * returns >= leaps.length && returns <= SLIGHT_SHARE * sensor.own.received;
  const cause = { upsets: "its sensor", isPlain: true, isSlight } as const;
  return [{ ...chargeOn(sensor), ...cause, kind: "jump", what, cure, times, effect }];
}

function learnedCharges(sensor: Sensor, name: string, { history, status }: Course): Charge[] {
  const { scale, timeOffset } = status.odometry[name];
  const given = history.config.odometry?.[name];
  const [stretch, delay] = [scale / (given?.scale ?? 1) - 1, timeOffset - (given?.timeOffset ?? 0)];
  const [title, effect] = [capital(sensor.title), ALLOWED_FOR * sensor.weight * durationOf(history)];
  const charges: Charge[] = [];
  if (Math.abs(stretch) > NOTABLE_SCALE) {
    const what = `${title} reads distances ${percentText(Math.abs(stretch))} too ${stretch > 0 ? "long" : "short"}`;
    const cure = `Calibrate it, or set ${sensor.key}.scale: ${scale.toFixed(2)}`;
    charges.push({ ...chargeOn(sensor), kind: "drift", what, cure, effect, upsets: "its sensor" });
  }
  if (Math.abs(delay) > NOTABLE_DELAY_SECONDS) {
    const what = `${title} is stamped ${Math.abs(delay).toFixed(2)} s too ${delay < 0 ? "late" : "early"}`;
    const cure = `Set ${sensor.key}.timeOffset: ${timeOffset.toFixed(2)}`;
    charges.push({ ...chargeOn(sensor), kind: "clock", what, cure, effect: effect / 2 });
  }
  return charges;
}

function healthCharges(sensor: Sensor, course: Course): Charge[] {
  const { history } = course;
  const { key, weight, isOdometry, own } = sensor;
  const missed = (times: Period[]): Period[] => (sensor.kind?.locates ? unrelieved(course, key, times) : times);
  const title = capital(sensor.title);
  const health = history.healthOf(key);
  if (health.every(({ state }) => state === "waiting")) {
    if (!own.dropped[UNPLACED] && missed([history.flown]).length === 0) return [];
    const reason = Object.keys(own.dropped).find((other) => own.used === 0 && 2 * own.dropped[other] > own.received);
    const what = `${title} was never used${reason ? `: its samples were dropped as "${reason}"` : ""}`;
    const [cure, effect] = [
      reason === UNPLACED ? UNPLACED_CURE : "Check its file and its clock",
      weight * durationOf(history),
    ];
    return [{ ...chargeOn(sensor), kind: "silent", what, cure, effect, isPlain: true }];
  }
  const charge = (kind: Charge["kind"], times: Period[], words: string, cure: string, share = 1): Charge[] => {
    const least = Math.max(NOTABLE_SECONDS, share < 1 ? NOTABLE_DRIFT_SHARE * durationOf(history) : 0);
    if (secondsOf(times) < least) return [];
    const [what, effect] = [`${title} ${words} for ${lastingText(times)}`, share * weight * secondsOf(times)];
    const upsets = key === "imu" ? "all" : share < 1 ? undefined : "its sensor";
    return [{ ...chargeOn(sensor), kind, what, cure, times, effect, upsets, isPlain: kind === "silent" }];
  };
  const silences = missed(periodsIn(health, "silent")).filter((period) => !isInTail(history, period));
  const silent = `gave no ${isOdometry ? "poses" : "samples"}${own.dropped.frozen ? ", or only the same one," : ""}`;
  const [excluded, suspect] = [periodsIn(health, "excluded"), periodsIn(health, "suspect")];
  const check = isOdometry ? "Check its tracking there" : (sensor.disturbed ?? "Check what disturbed it there");
  return [
    ...charge(
      "silent",
      silences,
      silent,
      `Check its ${key === "gnss" ? "view of the sky, its " : ""}driver and its link`,
    ),
    ...charge("fit", excluded, "disagreed with the other sensors and was set aside", check),
    ...(isOdometry
      ? charge(
          "drift",
          suspect,
          "drifted more than its settings allow",
          `${check}, or raise ${key}.sigmas`,
          ALLOWED_FOR,
        )
      : charge(
          "noise",
          suspect,
          "was far noisier than its settings say",
          `Check its mounting, or its noise under ${key}`,
          0.5,
        )),
  ];
}

export function sensorCharges(course: Course): Charge[] {
  const { history, status } = course;
  const odometries = Object.keys(status.odometry).length;
  return reportedIn(status, history.config).flatMap((reported) => {
    const { kind, key, name, own } = reported;
    if (!own.health) return [];
    const isOdometry = kind?.key === "odometry";
    const weight = kind?.locates || key === "imu" ? 1 : isOdometry ? 0.5 / odometries : 0.25;
    const sensor = { ...reported, weight, isOdometry };
    return [
      ...(isOdometry ? [...jumpCharges(sensor, name, history), ...learnedCharges(sensor, name, course)] : []),
      ...healthCharges(sensor, course),
    ];
  });
}
