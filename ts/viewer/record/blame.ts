// Which sensor misbehaved, how, and when.
import { capital, listed, percentText } from "../../formats/wording";
import type { Health, StreamCounts } from "../../sensing/types";
import type { FlightRecord, LinkRecord, Note, Span } from "./types";

export type Facts = Omit<FlightRecord, "verdict">;

/** Less than this is not worth a note, s. Links come and go, so they are allowed the more of the last two. */
const NOTABLE_SECONDS = 0.4;
const NOTABLE_LINK_SECONDS = 2;
const NOTABLE_LINK_SHARE = 0.02;
const NOTABLE_REJECTED_SHARE = 0.1;
const NOTABLE_BIAS_METRES = 0.3;
const NOTABLE_SCALE = 0.05;

const TROUBLES = ["excluded", "silent", "suspect"] as const;
type Trouble = (typeof TROUBLES)[number];

const ODOMETRY_WORDS: Record<Trouble, string> = {
  excluded: "disagreed with the other sensors and was set aside",
  silent: "gave no poses",
  suspect: "drifted more than its settings allow",
};
const SENSOR_WORDS = { ...ODOMETRY_WORDS, silent: "gave no samples", suspect: "was far noisier than its settings say" };
const RANGE_WORDS: Record<Trouble, string> = {
  excluded: "were mostly rejected",
  silent: "stopped coming",
  suspect: "read steadily long or short",
};
const RANGE_CURE = " Look for a blocked path, or a position that is wrong in the settings.";

export const secondsIn = (spans: Span[], state: Span["state"]): number =>
  spans.reduce((sum, span) => (span.state === state ? sum + span.to - span.from : sum), 0);

export function longest(spans: Span[], state: Span["state"]): Note["during"] {
  const [span] = spans.filter((other) => other.state === state).sort((a, b) => b.to - b.from - (a.to - a.from));
  return span && { from: span.from, to: span.to };
}

export const secondsText = (seconds: number): string => `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;

/** Notes are ranked by the seconds that they cover. */
type Charge = Note & { seconds: number };
const warning = (culprit: string, text: string, seconds: number, during?: Note["during"]): Charge => ({
  level: "warning",
  text,
  culprits: [culprit],
  seconds,
  during,
});
const durationOf = ({ time }: Facts): number => time[time.length - 1] - time[0];

/** The streams of a log seldom stop together, so what begins this near its end is no sensor's fault, s. */
const TAIL_SECONDS = 2;
export const isInTail = (facts: Facts, { from }: Span): boolean =>
  durationOf(facts) > 2 * TAIL_SECONDS && from > facts.time[facts.time.length - 1] - TAIL_SECONDS;

function sourceNotes(
  facts: Facts,
  culprit: string,
  spans: Span<Health>[],
  words: Record<Trouble, string>,
  { received, used, dropped }: StreamCounts,
): Charge[] {
  const health = spans.filter((span) => !isInTail(facts, span));
  if (health.every(({ state }) => state === "waiting")) {
    const [reason] = Object.keys(dropped).filter((other) => used === 0 && 2 * dropped[other] > received);
    const cause = reason ? `: its samples were dropped as "${reason}".` : ". Check its file and its clock.";
    return [warning(culprit, `${capital(culprit)} was never used${cause}`, Infinity)];
  }
  return TROUBLES.flatMap((trouble) => {
    const seconds = secondsIn(health, trouble);
    if (seconds < NOTABLE_SECONDS) return [];
    const text = `${capital(culprit)} ${words[trouble]} for ${secondsText(seconds)}.`;
    return warning(culprit, text, seconds, longest(health, trouble));
  });
}

/** Names troubled links by what they have in common: every link, an anchor, an antenna, or nothing. */
function grouped(
  troubled: LinkRecord[],
  all: LinkRecord[],
): { culprit: string; ranges: string; links: LinkRecord[] }[] {
  if (troubled.length === 0) return [];
  if (troubled.length === all.length) return [{ culprit: "the ranges", ranges: "All ranges", links: troubled }];
  const groups: ReturnType<typeof grouped> = [];
  let rest = troubled;
  for (const end of ["anchor", "antenna"] as const) {
    for (const id of new Set(rest.map((link) => link[end]))) {
      const links = troubled.filter((link) => link[end] === id);
      if (2 * links.length <= all.filter((link) => link[end] === id).length) continue;
      groups.push({
        culprit: `${end} ${id}`,
        ranges: `Ranges ${end === "anchor" ? "to" : "from"} ${end} ${id}`,
        links,
      });
      rest = rest.filter((link) => link[end] !== id);
    }
  }
  if (rest.length === 0) return groups;
  const names = listed(
    rest.map(({ antenna, anchor }) => `${antenna} to ${anchor}`),
    4,
  );
  const culprit = rest.length === 1 ? `the link from ${names}` : "several links";
  return [...groups, { culprit, ranges: `Ranges from ${names}`, links: rest }];
}

const mean = (links: LinkRecord[], read: (link: LinkRecord) => number): number =>
  links.reduce((sum, link) => sum + read(link), 0) / links.length;

function rangeNotes(facts: Facts): Charge[] {
  const { links: all, anchors, status } = facts;
  const duration = durationOf(facts);
  const notable = Math.max(NOTABLE_LINK_SECONDS, NOTABLE_LINK_SHARE * duration);
  const isTroubled = (link: LinkRecord, trouble: Trouble): boolean => secondsIn(link.health, trouble) >= notable;
  const notes = TROUBLES.flatMap((trouble) => {
    const troubled = all.filter((link) => isTroubled(link, trouble));
    return grouped(troubled, all).map(({ culprit, ranges, links }) => {
      const seconds = mean(links, ({ health }) => secondsIn(health, trouble));
      const text = `${ranges} ${RANGE_WORDS[trouble]} for ${secondsText(seconds)}.${trouble === "silent" ? "" : RANGE_CURE}`;
      const spans = links.flatMap(({ health }) => health);
      return warning(culprit, text, seconds, longest(spans, trouble));
    });
  });

  const rejectedShare = ({ antenna, anchor }: LinkRecord): number => {
    const counts = status.links.find((link) => link.antenna === antenna && link.anchor === anchor);
    return counts ? counts.rejected / (counts.used + counts.rejected) : 0;
  };
  const noisy = all.filter((link) => rejectedShare(link) > NOTABLE_REJECTED_SHARE && !isTroubled(link, "excluded"));
  for (const { culprit, ranges, links } of grouped(noisy, all)) {
    const share = mean(links, rejectedShare);
    notes.push(warning(culprit, `${ranges} were rejected ${percentText(share)} of the time.`, share * duration));
  }
  for (const { id } of anchors.filter(({ unheard }) => unheard === "in reach")) {
    notes.push(warning(`anchor ${id}`, `Anchor ${id} was never heard. Check its power and its id.`, Infinity));
  }
  const { common, scale } = status.rangeBias;
  if (Math.abs(scale - 1) > NOTABLE_SCALE) {
    const text = `All ranges read ${percentText(Math.abs(scale - 1))} too ${scale > 1 ? "long" : "short"}, which was learned and taken off.`;
    notes.push(warning("the ranges", `${text} Check the radios' calibration, and the anchors' positions.`, 0));
  }
  if (Math.abs(common) > NOTABLE_BIAS_METRES) {
    const text = `All ranges read ${Math.abs(common).toFixed(2)} m ${common > 0 ? "long" : "short"}, which was learned and taken off.`;
    notes.push(warning("the ranges", `${text} Calibrate the radios' antenna delay.`, 0));
  }
  return notes;
}

/** The worst first. */
export function sensorNotes(facts: Facts): Note[] {
  const odometry = facts.odometry.flatMap(({ name, health }) => {
    const culprit = `odometry ${name}`;
    const { scale } = facts.status.odometry[name];
    const text = `${capital(culprit)} reads distances ${percentText(Math.abs(scale - 1))} too ${scale > 1 ? "long" : "short"}.`;
    return [
      ...sourceNotes(facts, culprit, health, ODOMETRY_WORDS, facts.status.odometry[name]),
      ...(Math.abs(scale - 1) > NOTABLE_SCALE ? [warning(culprit, text, Math.abs(scale - 1) * durationOf(facts))] : []),
    ];
  });
  const others = facts.sensors.flatMap(({ title, health, status }) =>
    sourceNotes(facts, title, health, SENSOR_WORDS, status),
  );
  return [...others, ...odometry, ...rangeNotes(facts)]
    .sort((a, b) => b.seconds - a.seconds || 0)
    .map(({ level, text, culprits, during }) => ({ level, text, culprits, during }));
}
