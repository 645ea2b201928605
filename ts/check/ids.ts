// Whether the radios' ids are the rig's.
import type { Settings } from "../estimator/settings";
import { listed } from "../formats/wording";
import { distance } from "../geometry/vector";
import { placed } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";
import { fixesOf } from "./fixes";
import { anchorsOf, type RadioEvidence } from "./radio";
import { reachMetres } from "./reach";

const FIXES = 60;
/** One fix alone may be a wild one. */
const LEAST_VISITS = 2;

/** Those of `ids` that the body came near enough to hear. */
function inReach(ids: string[], { snapshots }: RadioEvidence, settings: Settings): string[] {
  if (ids.length === 0) return [];
  const config = placed(settings);
  const { anchors } = config;
  const fixes = fixesOf(snapshots, config, FIXES);
  const visits = fixes.map(({ position, misses }) =>
    [...new Set(misses.flatMap(anchorsOf))].map((id) => distance(position, anchors[id])),
  );
  const reach = reachMetres(visits, Object.keys(anchors).length);
  if (fixes.length < LEAST_VISITS) return reach > 0 ? ids : [];
  return ids.filter(
    (id) =>
      !anchors[id] || fixes.filter(({ position }) => distance(position, anchors[id]) < reach).length >= LEAST_VISITS,
  );
}

/** Other radios may share the air, so only an id of ours that is never heard shows a mistake. */
export function idFindings(radio: RadioEvidence, all: RadioEvidence[], config: Settings): Finding[] {
  if (radio.timing.report.count === 0) return [];
  const { kind, tools } = radio;
  return (["antenna", "anchor"] as const).flatMap((end): Finding[] => {
    const [known, named] = [Object.keys(config[`${end}s`]), radio.named(end)];
    // The only antenna needs no name.
    if (named.length === 0) return [];
    const unheard = known.filter((id) => !named.includes(id));
    const least = end === "anchor" ? radio.leastAnchors(config) : 1;
    const heardOf = (other: RadioEvidence): string[] => other.named(end).filter((id) => known.includes(id));
    const byAny = new Set(all.flatMap(heardOf));
    const isFault = heardOf(radio).length === 0 || byAny.size < least;
    const byNone = unheard.filter((id) => !byAny.has(id));
    const blamed = isFault ? unheard : end === "anchor" ? inReach(byNone, radio, config) : byNone;
    if (blamed.length === 0) return [];
    const strangers = named.filter((id) => !known.includes(id));
    const others = strangers.length ? `, but they name ${listed(strangers, 12)}` : "";
    const fields = end === "anchor" ? [tools.less ?? [], tools.anchor].flat() : [end];
    const cure = `Check the ids in ${end}s, and ${fields.map((field) => `${kind.key}.fields.${field}`).join(" and ")}`;
    return [
      {
        level: isFault ? "fault" : "warning",
        kind: "ids",
        about: { [`${end}s`]: blamed },
        message: `no ${tools.noun} names ${end} ${listed(blamed, 12)}${others}. ${cure}`,
      },
    ];
  });
}
