// Which links fell silent.
import { capital, listed } from "../../formats/wording";
import type { Period, Subject } from "../../sensors/tools/finding";
import { type Charge, type Course, durationOf, isInTail, lastingText } from "./charge";
import { type Link, linksOf, type Radio, RADIOS } from "./radios";
import { Reach } from "./reach";
import { merged, periodsIn, secondsOf } from "./spans";

/** Links come and go, so they are allowed the more of these: s, and a share of the flight. */
const [NOTABLE_SECONDS, NOTABLE_SHARE] = [1.5, 0.02];
/** An anchor's other links stand in for one that is silent, so it does this share of the harm. */
const LONE_LINK_HARM = 0.25;

const PLAIN = { level: "warning", kind: "silent", isPlain: true } as const;

type Silent = Link & { times: Period[] };
interface Group {
  culprit: string;
  ranges: string;
  about: Subject;
  links: Silent[];
}

/** Names silent links by what they have in common: every link, an anchor, an antenna, or nothing. */
function grouped(silent: Silent[], all: Link[], { key, noun, title }: Radio): Group[] {
  if (silent.length === 0) return [];
  if (silent.length === all.length)
    return [{ culprit: title, ranges: `All ${noun}`, about: { sensors: [key] }, links: silent }];
  const groups: Group[] = [];
  let rest = silent;
  for (const end of ["anchor", "antenna"] as const) {
    for (const id of new Set(rest.map((link) => link[end]))) {
      const links = silent.filter((link) => link[end] === id);
      if (2 * links.length <= all.filter((link) => link[end] === id).length) continue;
      const ranges = `${capital(noun)} ${end === "anchor" ? "to" : "from"} ${end} ${id}`;
      groups.push({ culprit: `${end} ${id}`, ranges, about: { [`${end}s`]: [id] }, links });
      rest = rest.filter((link) => link[end] !== id);
    }
  }
  if (rest.length === 0) return groups;
  const names = listed(
    rest.map(({ antenna, anchor }) => `${antenna} to ${anchor}`),
    4,
  );
  const culprit = rest.length === 1 ? `the link from ${names}` : "several links";
  return [...groups, { culprit, ranges: `${capital(noun)} from ${names}`, about: {}, links: rest }];
}

function stoppedCharges({ history, status }: Course, reach: Reach, radio: Radio): Charge[] {
  const [heard, duration] = [linksOf(status, [radio]), durationOf(history)];
  // A radio that has a health of its own is charged with its outages as any sensor is.
  const outages = periodsIn(history.healthOf(radio.key), "silent");
  const isOwn = (period: Period): boolean =>
    !isInTail(history, period) &&
    secondsOf(merged([period, ...outages])) - secondsOf(outages) >= secondsOf([period]) / 2;
  const silent = heard
    .map((link) => ({ ...link, times: periodsIn(reach.healthOf(link), "silent").filter(isOwn) }))
    .filter(({ times }) => secondsOf(times) >= Math.max(NOTABLE_SECONDS, NOTABLE_SHARE * duration));
  return grouped(silent, heard, radio).map(({ culprit, ranges, about, links }): Charge => {
    const all = links.flatMap((link) => link.times);
    const [times, isAll] = [merged(all), about.sensors !== undefined];
    return {
      ...PLAIN,
      ...{ about, times, culprits: [culprit], upsets: isAll ? "all" : undefined },
      what: `${ranges} stopped coming for ${lastingText(times, secondsOf(all) / links.length)}`,
      cure: isAll
        ? "Check the radios, or cut the flight to where they are heard"
        : "Check the power and the line of sight",
      effect: ((Object.keys(about).length > 0 ? 1 : LONE_LINK_HARM) * secondsOf(all)) / heard.length,
    };
  });
}

export function silenceCharges(course: Course): Charge[] {
  const [reach, duration] = [new Reach(course), durationOf(course.history)];
  const stopped = Object.values(RADIOS).flatMap((radio) => stoppedCharges(course, reach, radio));
  const ids = Object.keys(reach.anchors);
  const unheard = ids
    .filter((id) => reach.unheard(id) === "in reach")
    .map((id) => ({
      ...PLAIN,
      ...{ about: { anchors: [id] }, culprits: [`anchor ${id}`], effect: duration / ids.length },
      what: `Anchor ${id} was never heard`,
      cure: "Check its power and its id",
    }));
  return [...stopped, ...unheard];
}
