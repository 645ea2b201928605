// Why the estimator turned a stream's samples away, and what to do about it.
import type { Settings } from "../estimator/settings";
import type { Status } from "../estimator/types";
import { KINDS } from "../sensors";
import { type Instance, instancesOf } from "../sensors/contract/kind";
import { GNSS_CURES } from "../sensors/gnss/check";
import { LATE_POSITION, NO_POSITION } from "../sensors/radio/moving/anchors";
import { statusOf } from "../sensors/tools/contract";
import type { Finding } from "../sensors/tools/finding";
import { toolsOf } from "../sensors/tools/list";

export interface Drop {
  /** The stream's key in the flight file. */
  name: string;
  reason: string;
  count: number;
  /** Of the stream's samples. */
  share: number;
  /** Whether a sound sensor may lose all its samples so. */
  isUsual: boolean;
  message: string;
}

/** A few bad samples are usual. One anchor of four is this share. */
const NOTABLE_SHARE = 0.2;
/** In a run that started, these shares of a stream are a warning, and a fault. */
const [HARMFUL_SHARE, RUINOUS_SHARE] = [0.5, 0.9];
/** Other radios may share the air, and a body at rest may repeat its pose. */
const HARMLESS = ["unknown anchor", "unknown antenna", "frozen"];
/** Samples that are unfit in themselves are worth a word from the first share, and usual drops from the second. */
const JUNK = ["invalid", "repeated stamp", NO_POSITION, LATE_POSITION];
const [JUNK_SHARE, USUAL_SHARE] = [0.01, 0.1];
const CLOCK_CURE = "Give each stream in order of time, in seconds, and all on one clock (see timeOffset)";

/** The reasons that are left out, such as the gate, follow from the estimate and not from the samples. */
const CURES: Partial<Record<string, string>> = {
  "unknown anchor": "Check the ids in anchors",
  "unknown antenna": "Check the ids in antennas",
  "too many in one step": "Check that their stamps advance, in seconds",
  invalid: "A figure is missing, or far too large. Check that stamps are in seconds, and the rest in SI units",
  "repeated stamp": "Give each sample a stamp of its own, with all its decimals",
  [NO_POSITION]: "Give each moving anchor's position in anchorPositions, once a second or more, on the same clock",
  [LATE_POSITION]: "Send the anchors' positions sooner, or raise window.states",
  "too late": CLOCK_CURE,
  "too far ahead": CLOCK_CURE,
};

/** The status also counts the samples of a kind that the configuration lacks. */
function streamsOf(config: Settings): Instance<Record<string, unknown> | undefined>[] {
  return KINDS.flatMap((kind): ReturnType<typeof streamsOf> => {
    const own = instancesOf(kind, config);
    return own.length || kind.presence === "named" ? own : [{ kind, name: "", key: kind.key, settings: undefined }];
  });
}

export function notableDrops(status: Status, config: Settings, least = NOTABLE_SHARE): Drop[] {
  return streamsOf(config).flatMap((sensor) => {
    const { kind, key: name, settings } = sensor;
    const { received = 0, dropped = {} } = statusOf(status, sensor) ?? {};
    const own = settings
      ? toolsOf(kind).cures?.(settings)
      : { [`no ${name} in the configuration`]: `Add the key ${name}` };
    const cures = { ...CURES, ...own };
    return Object.entries(dropped)
      .filter(([reason, count]) => cures[reason] && count >= least * received)
      .map(([reason, count]) => ({
        name,
        reason,
        count,
        share: count / received,
        isUsual: toolsOf(kind).usualDrops?.includes(reason) ?? false,
        message: `${name}: ${count} of ${received} samples were dropped as "${reason}". ${cures[reason]}`,
      }));
  });
}

/** A receiver's own reasons are left to gnss.ts, which knows when it was under a roof. */
export function dropFindings(status: Status, config: Settings): Finding[] {
  return notableDrops(status, config)
    .filter(({ reason, share }) => share > HARMFUL_SHARE && !HARMLESS.includes(reason) && !(reason in GNSS_CURES))
    .map(({ share, isUsual, message, name }) => ({
      level: share > RUINOUS_SHARE && !isUsual ? "fault" : "warning",
      kind: "dropped",
      about: { sensors: [name] },
      message,
    }));
}

/** For where enough samples were left. */
export function junkFindings(status: Status, config: Settings): Finding[] {
  return notableDrops(status, config, JUNK_SHARE)
    .filter(
      ({ reason, share, isUsual }) => (isUsual ? share > USUAL_SHARE : JUNK.includes(reason)) && share <= HARMFUL_SHARE,
    )
    .map(({ name, message }) => ({ level: "warning", kind: "dropped", message, about: { sensors: [name] } }));
}

export function neverStarted(status: Status, config: Settings): string {
  const causes = notableDrops(status, config).map(({ message }) => message);
  return [`the estimator never started. It was waiting for: ${status.waitingFor.join("; ")}`, ...causes].join("\n  ");
}
