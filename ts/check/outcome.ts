// Signs that a replay went badly, whatever the cause.
import type { Settings } from "../estimator/settings";
import type { Status } from "../estimator/types";
import { percentText } from "../formats/wording";
import { median, quantile } from "../geometry/statistics";
import type { Finding } from "../tooling/finding";
import type { Evidence } from "./evidence";
import type { Miss } from "./track";

/** With the right layout, two thirds of the ranges miss by under one sigma. */
const TROUBLED_SIGMAS = 2;
/** Poor radios miss by more too. But they stay under this, in metres, and the estimate is hardly ever lost. */
const POOR_RADIO_MISS = 0.5;
const TROUBLED_LOST_SHARE = 0.01;
/** No radio that works misses by this much as a rule: m, and configured sigmas. */
const [GROSS_MISS, GROSS_SIGMAS] = [0.8, 4];
const RUINOUS_LOST_SHARE = 0.25;
const LEAST_PROBES = 5;
const LEAST_STEPS = 30;

export interface Outcome {
  /** Bad enough to pay for trying what might be the cause. */
  isTroubled: boolean;
  /** The ranges miss by more than their sigma allows, as a poor radio's do too. */
  isLoose: boolean;
  /** Whether the estimate agrees with the ranges, so that an odometry can be measured against it. */
  fitsRanges: boolean;
  /** For where no cause is found. */
  findings: Finding[];
}

const fault = (message: string): Finding => ({ level: "fault", kind: "fit", message });

function setAsideFindings({ odometry }: Status): Finding[] {
  return Object.entries(odometry).flatMap(([name, { steps }]) => {
    if (steps.excluded < LEAST_STEPS || steps.excluded <= steps.used) return [];
    const key = `odometry.${name}`;
    return fault(
      `${key}: it disagrees with the other sensors, and was set aside ${percentText(steps.excluded / (steps.excluded + steps.used))} ` +
        `of the time. Check ${key}.unit, ${key}.quaternionOrder, ${key}.mount and ${key}.timeOffset`,
    );
  });
}

/** Those whose ranges typically miss by over `limit`. */
function strayAnchors(misses: Miss[], limit: number): string[] {
  return [...new Set(misses.map(({ anchor }) => anchor))].filter((id) => {
    const own = misses.flatMap(({ anchor, metres }) => (anchor === id && metres >= 0 ? metres : []));
    return own.length >= LEAST_PROBES && median(own) > limit;
  });
}

function lostFindings({ track, ranges }: Evidence): Finding[] {
  if (!(track.lostShare > RUINOUS_LOST_SHARE)) return [];
  const { end, longestGap } = ranges.timing.report;
  const silence = Math.max(track.end - end, longestGap);
  const cure =
    silence > track.lostSeconds / 2
      ? `No range comes for ${silence.toFixed(0)} s: check the radios, or cut the flight to where they are heard`
      : "Check the anchors, the antennas, and each stream's unit, mount and timeOffset";
  return [fault(`the estimate was lost ${percentText(track.lostShare)} of the time. ${cure}`)];
}

export function outcomeOf(evidence: Evidence, status: Status, config: Settings): Outcome {
  const { track, ranges } = evidence;
  const { sigma } = config.ranges;
  const misses = track.misses(ranges.probes, config, 0);
  const miss = quantile(
    misses.map(({ metres }) => metres),
    2 / 3,
  );
  const limit = Math.max(GROSS_MISS, GROSS_SIGMAS * sigma);
  const findings: Finding[] = [];
  if (miss > limit) {
    findings.push(
      fault(
        `ranges: a third of them miss the estimate by over ${miss.toFixed(1)} m. ` +
          "Check the anchors, the antennas, and each stream's unit, mount and timeOffset",
      ),
    );
  } else {
    for (const id of strayAnchors(misses, limit)) {
      findings.push(
        fault(
          `anchors.${id}: most of its ranges miss the estimate by over ${limit} m. Check its position and its line of sight, then the other anchors'`,
        ),
      );
    }
  }
  const fitsRanges = findings.length === 0 && miss < POOR_RADIO_MISS;
  findings.push(...lostFindings(evidence), ...setAsideFindings(status));
  const isLoose = !(miss < TROUBLED_SIGMAS * sigma);
  const isCalm = !isLoose || (miss < POOR_RADIO_MISS && track.lostShare < TROUBLED_LOST_SHARE);
  return { isTroubled: !isCalm || findings.length > 0, isLoose, fitsRanges, findings };
}
