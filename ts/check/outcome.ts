// Signs that a replay went badly, whatever the cause.
import type { Settings } from "../estimator/settings";
import type { Status } from "../estimator/types";
import { percentText } from "../formats/wording";
import { median, quantile } from "../geometry/statistics";
import { placed, sigmaOf } from "../sensors/radio/places";
import type { Finding, Subject } from "../sensors/tools/finding";
import { GENERAL_CURE } from "./events/estimate";
import type { Evidence } from "./evidence";
import { anchorsOf, type RadioEvidence, type Reading } from "./radio";

/** With the right layout, two thirds of the ranges miss by under one sigma. */
const [SOUND_SIGMAS, TROUBLED_SIGMAS] = [1.2, 2];
/** Poor radios miss by more too. But they stay under this, in metres, and the estimate is hardly ever lost. */
const POOR_RADIO_MISS = 0.5;
const TROUBLED_LOST_SHARE = 0.01;
/** No radio that works misses by this much as a rule: m, and configured sigmas. */
const [GROSS_MISS, GROSS_SIGMAS] = [0.8, 4];
const RUINOUS_LOST_SHARE = 0.25;
/** A rough anchor excuses a miss of this many of its sigmas. */
const ROUGH_SIGMAS = 3;
const LEAST_PROBES = 5;
const LEAST_STEPS = 30;

export interface Outcome {
  /** Bad enough to pay for trying what might be the cause. */
  isTroubled: boolean;
  /** So bad that the estimate is no measure of any one anchor. */
  isRuined: boolean;
  /** The ranges miss by more than their sigma allows, as a poor radio's do too. */
  isLoose: boolean;
  /** The miss that half of them exceed, m, and the same in their sigmas. */
  typical: { metres: number; sigmas: number };
  /** Whether the estimate agrees with the radios, so that an odometry can be measured against it. */
  fitsRadios: boolean;
  /** For where no cause is found. */
  findings: Finding[];
}

const fault = (message: string, about: Subject): Finding => ({ level: "fault", kind: "fit", message, about });

export function setAsideFindings({ odometry }: Status): Finding[] {
  return Object.entries(odometry).flatMap(([name, { steps }]) => {
    if (steps.excluded < LEAST_STEPS || steps.excluded <= steps.used) return [];
    const key = `odometry.${name}`;
    return fault(
      `${key}: it disagrees with the other sensors, and was set aside ${percentText(steps.excluded / (steps.excluded + steps.used))} ` +
        `of the time. Check ${key}.unit, ${key}.quaternionOrder, ${key}.mount and ${key}.timeOffset`,
      { sensors: [key] },
    );
  });
}

/** Those whose readings typically miss by over `limit`. A difference is spoiled by its other anchor too. */
function strayAnchors(misses: Reading[], limit: number): string[] {
  return [...new Set(misses.flatMap(anchorsOf))].filter((id) => {
    const own = misses.flatMap((miss) => (anchorsOf(miss).includes(id) && miss.metres >= 0 ? miss.metres : []));
    return own.length >= LEAST_PROBES && quantile(own, misses[0].less === undefined ? 0.5 : 0.25) > limit;
  });
}

/** `miss` is that which a third of its readings exceed, and `typical` that which half do, m. */
function fitOf(
  radio: RadioEvidence,
  { track }: Evidence,
  status: Status,
  settings: Settings,
): { miss: number; typical: number; findings: Finding[] } {
  const { kind, tools, probes } = radio;
  const config = placed(settings);
  const slackOf = (reading: Reading): number =>
    anchorsOf(reading).reduce((sum, id) => sum + ROUGH_SIGMAS * sigmaOf(settings.anchors[id]), 0);
  const misses = track
    .misses(probes, config, 0, tools.scale?.(status))
    .map((reading) => ({ ...reading, metres: Math.max(0, reading.metres - slackOf(reading)) }));
  const miss = quantile(
    misses.map(({ metres }) => metres),
    2 / 3,
  );
  const limit = Math.max(GROSS_MISS, GROSS_SIGMAS * radio.sigmaIn(config));
  const findings =
    miss > limit
      ? [
          fault(`${kind.key}: a third of them miss the estimate by over ${miss.toFixed(1)} m. ${GENERAL_CURE}`, {
            sensors: [kind.key],
          }),
        ]
      : strayAnchors(misses, limit).map((id) =>
          fault(
            `anchors.${id}: most of its ${tools.noun}s miss the estimate by over ${limit} m. Check its position and its line of sight, then the other anchors'`,
            { anchors: [id] },
          ),
        );
  return { miss, typical: median(misses.map(({ metres }) => metres)), findings };
}

export function outcomeOf(evidence: Evidence, main: RadioEvidence, status: Status, config: Settings): Outcome {
  const fits = evidence.radios.map((radio) => fitOf(radio, evidence, status, config));
  const { miss, typical } = fits[evidence.radios.indexOf(main)];
  const findings = fits.flatMap((fit) => fit.findings);
  const fitsRadios = findings.length === 0 && miss < POOR_RADIO_MISS;
  findings.push(...setAsideFindings(status));
  // A wrong set-up spoils the whole flight. Trouble in a part of it leaves most ranges sound.
  const isMostlySound = typical < SOUND_SIGMAS * main.sigmaIn(config);
  const isLoose = !isMostlySound && !(miss < TROUBLED_SIGMAS * main.sigmaIn(config));
  const isCalm = !isLoose || (miss < POOR_RADIO_MISS && evidence.track.lostShare < TROUBLED_LOST_SHARE);
  const isRuined = findings.length > 0 || (!isMostlySound && evidence.track.lostShare > RUINOUS_LOST_SHARE);
  return {
    isTroubled: !isCalm || isRuined,
    isRuined,
    isLoose,
    typical: { metres: typical, sigmas: typical / main.sigmaIn(config) },
    fitsRadios,
    findings,
  };
}
