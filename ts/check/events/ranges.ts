// Which ranges or time differences were off, and in what way.
import { capital, listed, percentText } from "../../formats/wording";
import { median } from "../../geometry/statistics";
import { type Charge, type Course, durationOf, lastingText } from "./charge";
import { type Radio, RADIOS } from "./radios";
import { type AnchorResiduals, anchorResiduals, asPeriods, countsOf } from "./residuals";
import { secondsOf } from "./spans";

/** An anchor must be off for the more of these: s, and a share of the flight. */
const [NOTABLE_SECONDS, NOTABLE_SHARE] = [2, 0.02];
/** An anchor is noisy at this many times both the configured sigma and the others' noise. */
const NOISY_FACTOR = 2;
const NOTABLE_BIAS_METRES = 0.3;
/** Strays go both ways if this share is short. */
const MIXED_SHARE = 0.3;
/** No detour is as long as this, m. */
const WILD_METRES = 10;
const NOTABLE_SCALE = 0.05;
/** All are off at once if this share of the anchors is. One antenna is at fault if it has this share of the strays. */
const [MOST_ANCHORS, MOST_STRAYS] = [0.7, 0.85];
/** What is learned and allowed for does this share of the harm. */
const ALLOWED_FOR = 0.1;

const onAll = ({ key, title }: Radio) =>
  ({ level: "warning", about: { sensors: [key] }, culprits: [title] }) satisfies Partial<Charge>;
const on = (id: string) =>
  ({ level: "warning", about: { anchors: [id] }, culprits: [`anchor ${id}`] }) satisfies Partial<Charge>;
const metresText = (metres: number): string => `${Math.abs(metres).toFixed(2)} m`;
const wayOf = (metres: number): string => (metres > 0 ? "long" : "short");

function strayMetres({ strays, offSeconds }: AnchorResiduals): number {
  const seconds = new Set(offSeconds);
  return median(strays.flatMap(({ at, residual }) => (seconds.has(Math.floor(at)) ? residual : [])));
}

/** The sum of its strays that are long, or with a `sign` of -1 short, m. */
const straySum = ({ strays }: AnchorResiduals, sign = 1): number =>
  strays.reduce((sum, { residual }) => sum + Math.max(0, sign * residual), 0);

function noiseCharges(anchors: AnchorResiduals[], { history, status }: Course, radio: Radio): Charge[] {
  const { key, noun } = radio;
  const [sigma, duration] = [radio.sigma(history.config), durationOf(history)];
  const usual = median(anchors.map(({ noise }) => noise));
  if (usual > NOISY_FACTOR * sigma) {
    const what = `All ${noun} are noisy: they scatter by ${metresText(usual)}, and ${key}.sigma is ${metresText(sigma)}`;
    const cure = `Check the radios, or set ${key}.sigma: ${usual.toFixed(2)}`;
    return [{ ...onAll(radio), kind: "noise", what, cure, effect: ALLOWED_FOR * duration }];
  }
  const charges = anchors.flatMap(({ id, noise }): (Charge & { id: string })[] => {
    const others = median(anchors.flatMap((other) => (other.id === id ? [] : other.noise)));
    if (!(noise > NOISY_FACTOR * Math.max(sigma, others))) return [];
    const what = `Anchor ${id} is noisy: its ${noun} have ${metresText(noise)} of noise, and the others' ${metresText(others)}`;
    const cure = "Check its antenna and its power, and move it clear of metal";
    return [{ ...on(id), id, kind: "noise", what, cure, effect: duration / anchors.length, upsets: "its sensor" }];
  });
  if (key === "ranges") return charges;
  // A noisy anchor spoils all of its own differences, and some of those of each anchor that it is compared with.
  const rmsOf = (id: string): number =>
    Math.max(...radio.links(status).flatMap(({ anchor, residualRms }) => (anchor === id ? residualRms : [])));
  return charges.sort((a, b) => rmsOf(b.id) - rmsOf(a.id)).slice(0, 1);
}

/** Those that the estimator found somewhere else, and took back there. */
function movedCharges(anchors: AnchorResiduals[], { history, status }: Course): Charge[] {
  return anchors.flatMap(({ id, offSeconds }): Charge[] => {
    const { movedBy, position } = status.layout[id];
    if (!movedBy || !position) return [];
    const times = asPeriods(offSeconds);
    const place = position.map((metres) => metres.toFixed(2)).join(", ");
    const what = `Anchor ${id} was found ${metresText(movedBy)} from its place, at [${place}]`;
    const detail = times.length > 0 ? `Its ranges were off for ${lastingText(times)}` : undefined;
    const effect = Math.max(offSeconds.length, ALLOWED_FOR * durationOf(history));
    const when = times.length > 0 && { times };
    return [
      {
        ...on(id),
        ...when,
        kind: "misplaced",
        what,
        detail,
        cure: "Fix it, and measure it again",
        effect,
        upsets: "all",
      },
    ];
  });
}

/** The anchor that the estimator itself set aside, if it did so far longer than any other, and for `least` seconds. */
function setAsideCharge(off: AnchorResiduals[], { history }: Course, radio: Radio, least: number) {
  const [first, second] = off
    .map((anchor) => ({
      anchor,
      times: history.faults.find(({ source }) => source === `anchors.${anchor.id}`)?.times ?? [],
    }))
    .sort((a, b) => secondsOf(b.times) - secondsOf(a.times));
  if (secondsOf(first.times) < Math.max(least, 2 * secondsOf(second?.times ?? []))) return undefined;
  const { anchor, times } = first;
  const others = off.flatMap(({ id }) => (id === anchor.id ? [] : id));
  return {
    ...on(anchor.id),
    kind: strayMetres(anchor) > 0 ? "blocked" : "bias",
    what: `${capital(radio.noun)} to anchor ${anchor.id} were rejected for ${lastingText(times)}`,
    detail: `Those to ${listed(others, 6)} missed the estimate at times too`,
    cure: "Clear its line of sight, or check its position",
    times,
  } satisfies Partial<Charge>;
}

/** Of the sensors that carry the estimate between ranges, it names only those that the rig has. */
function misfitCure({ imu, odometry = {} }: Course["history"]["config"], { key }: Radio): string {
  const own = [...(imu ? ["the IMU"] : []), ...Object.keys(odometry).map((name) => `odometry ${name}`)];
  return `Check ${own.length > 0 ? `${own.join(" and ")} there, then ` : ""}the anchors' positions and ${key}.timeOffset`;
}

function offCharges(anchors: AnchorResiduals[], { history, status }: Course, radio: Radio): Charge[] {
  const subject = capital(radio.noun);
  const least = Math.max(NOTABLE_SECONDS, NOTABLE_SHARE * durationOf(history));
  const off = anchors
    .filter(({ id, offSeconds }) => offSeconds.length >= least && !status.layout[id].movedBy)
    .sort((a, b) => b.offSeconds.length - a.offSeconds.length || b.strays.length - a.strays.length);
  if (off.length === 0) return [];
  // Differences hold the estimate less firmly: while one path reads long, others read short for as long, but by less.
  const isTdoa = radio.key === "tdoa";
  if (isTdoa) off.sort((a, b) => straySum(b) + straySum(b, -1) - straySum(a) - straySum(a, -1));
  const answering = countsOf(
    anchors.flatMap(({ ranges }) => [...new Set(ranges.map(({ at }) => Math.floor(at)))]),
    Number,
  );
  const atOnce = [
    ...countsOf(
      anchors.flatMap(({ offSeconds }) => offSeconds),
      Number,
    ),
  ];
  const together = atOnce.flatMap(([at, count]) =>
    count > 1 && count >= MOST_ANCHORS * (answering.get(at) ?? 0) ? at : [],
  );
  const strays = off.flatMap((anchor) => anchor.strays);
  const [[antenna, count]] = [...countsOf(strays, (range) => range.antenna)].sort((a, b) => b[1] - a[1]);
  const times = asPeriods(atOnce.map(([at]) => at));
  if (
    off.length > 1 &&
    count > MOST_STRAYS * strays.length &&
    radio.links(status).some((link) => link.antenna !== antenna)
  ) {
    const what = `${subject} from antenna ${antenna} were off for ${lastingText(times)}, and worst to anchor ${off[0].id}`;
    const cure = "Clear the line of sight between them, and check the antenna's place";
    const about = { antennas: [antenna], anchors: [off[0].id] };
    return [
      {
        level: "warning",
        kind: "blocked",
        about,
        culprits: [`anchor ${off[0].id}`, `antenna ${antenna}`],
        what,
        cure,
        times,
        effect: atOnce.length / 2,
      },
    ];
  }
  if (2 * together.length > off[0].offSeconds.length) {
    const what = `${subject} to most anchors were off at once for ${lastingText(asPeriods(together))}`;
    const cure = "Check for something that covered the antennas then, and each stream's timeOffset";
    return [{ ...onAll(radio), kind: "blocked", what, cure, times, effect: together.length, upsets: "all" }];
  }
  // One anchor's error bends the estimate, and so shows in the others' ranges.
  const [worst, ...rest] = off;
  const [metres, own] = [strayMetres(worst), asPeriods(worst.offSeconds)];
  const others = listed(
    rest.map(({ id }) => id),
    6,
  );
  // Detours are only ever long.
  const isMixed = strays.filter(({ residual }) => residual < 0).length > MIXED_SHARE * strays.length;
  const size = (anchor: AnchorResiduals): number => (isTdoa ? straySum(anchor) : anchor.offSeconds.length);
  const standsOut = metres > 0 && rest.every((other) => size(worst) > 2 * size(other));
  if (isMixed && !standsOut && 2 * rest.length >= anchors.length) {
    const what = `${subject} to anchors ${worst.id}, ${others} missed the estimate, some long and some short, for ${lastingText(times)}`;
    const onEach = { ...onAll(radio), kind: "fit", what, cure: misfitCure(history.config, radio), times } as const;
    const charge = setAsideCharge(off, { history, status }, radio, least) ?? onEach;
    return [{ ...charge, effect: atOnce.length / 2, upsets: "all" }];
  }
  const isWild = Math.abs(metres) > WILD_METRES;
  return [
    {
      ...on(worst.id),
      kind: isWild ? "noise" : metres > 0 ? "blocked" : "bias",
      what: `${subject} to anchor ${worst.id} read about ${metresText(metres)} ${wayOf(metres)} for ${lastingText(own)}`,
      detail: rest.length > 0 ? `Those to ${others} were off too, ${isTdoa ? "by less" : "for less long"}` : undefined,
      cure: isWild
        ? "Check its radio, and that no other has its id"
        : metres > 0
          ? "Clear its line of sight, or check its position"
          : "Check its position and its antenna delay",
      times: own,
      effect: off.reduce((sum, { offSeconds }) => sum + offSeconds.length, 0) / Math.max(...answering.values()),
      upsets: "all",
    },
  ];
}

const LEARNED = "which was learned and taken off";

/** What all ranges share. It cancels in a difference. */
function commonCharges({ history, status }: Course, radio: Radio): Charge[] {
  const { common, scale } = status.rangeBias;
  const effect = ALLOWED_FOR * durationOf(history);
  const charges: Charge[] = [];
  if (Math.abs(scale - 1) > NOTABLE_SCALE) {
    const what = `All ranges read ${percentText(Math.abs(scale - 1))} too ${wayOf(scale - 1)}, ${LEARNED}`;
    charges.push({
      ...onAll(radio),
      kind: "bias",
      what,
      cure: "Check the radios' calibration, and the anchors' positions",
      effect,
    });
  }
  if (Math.abs(common) > NOTABLE_BIAS_METRES) {
    const what = `All ranges read ${metresText(common)} ${wayOf(common)}, ${LEARNED}`;
    charges.push({ ...onAll(radio), kind: "bias", what, cure: "Calibrate the radios' antenna delay", effect });
  }
  return charges;
}

function biasCharges({ history, status }: Course, radio: Radio, anchorCount: number): Charge[] {
  const anchors = radio.biases(status);
  const usual = median(Object.values(anchors));
  const [worst] = Object.keys(anchors).sort((a, b) => Math.abs(anchors[b] - usual) - Math.abs(anchors[a] - usual));
  const bias = anchors[worst] - usual;
  if (!(Math.abs(bias) > radio.slack * NOTABLE_BIAS_METRES)) return [];
  const what = `${capital(radio.noun)} to anchor ${worst} read ${metresText(bias)} ${wayOf(bias)} beside the others', ${LEARNED}`;
  const cure = "Check its position, its line of sight and its antenna delay";
  return [{ ...on(worst), kind: "bias", what, cure, effect: durationOf(history) / anchorCount }];
}

export const rangeCharges = (course: Course): Charge[] =>
  Object.values(RADIOS).flatMap((radio) => {
    const anchors = anchorResiduals(course.history, radio);
    if (anchors.length === 0) return [];
    const isRanging = radio.key === "ranges";
    return [
      ...(isRanging ? movedCharges(anchors, course) : []),
      ...noiseCharges(anchors, course, radio),
      ...offCharges(anchors, course, radio),
      ...(isRanging ? commonCharges(course, radio) : []),
      ...biasCharges(course, radio, anchors.length),
    ];
  });
