// Which anchors are in trouble, and how. Both scenes and the words beside them show this.
import { linksOf } from "../../check/events/radios";
import { figure } from "../../formats/figures";
import { distance, type Vector3 } from "../../geometry/vector";
import type { Health } from "../../sensors/contract/types";
import type { AnchorRecord, FlightRecord, Note } from "../record/types";
import { html, keepHeight } from "./dom";
import type { Context } from "./stage";

/** An anchor that the user has moved by less is not called misplaced, m. */
const NOTABLE_MOVE_METRES = 0.2;

const DIAGNOSED: Partial<Record<NonNullable<Note["kind"]>, string>> = {
  misplaced: "misplaced",
  blocked: "blocked",
  noise: "noisy",
  bias: "biased",
  silent: "silent",
};
const SYMPTOMS: [health: Health, word: string, ranges: string][] = [
  ["excluded", "rejected", "its ranges are set aside"],
  ["suspect", "suspect", "its ranges read long or short"],
];

export interface Mark {
  /** For its label in a scene. */
  word: string;
  sentence: string;
}
/** By anchor. */
export type Marks = Map<string, Mark>;

/** By the verdict, so that the scenes say what it says. A note on several anchors cannot tell which is at fault. */
export function diagnosedMarks({ verdict }: FlightRecord): Marks {
  const marks: Marks = new Map();
  for (const { kind, about, during, times = [] } of verdict.notes) {
    const [trouble, ids] = [kind && DIAGNOSED[kind], about?.anchors ?? []];
    if (!trouble) continue;
    const isSure = ids.length === 1 || kind !== "misplaced";
    const from = (times[0] ?? during)?.from;
    const when = from === undefined ? "" : `, ${times.length > 1 ? "first " : ""}from ${from.toFixed(1)} s`;
    for (const id of ids.filter((other) => !marks.has(other))) {
      const sentence = `Anchor ${id} ${isSure ? "is" : "may be"} ${trouble}${when}.`;
      marks.set(id, { word: isSure ? trouble : `${trouble}?`, sentence });
    }
  }
  return marks;
}

function presentMark({ status }: FlightRecord, { id, position, isBlocked }: AnchorRecord): Mark | undefined {
  const links = linksOf(status).filter(({ anchor }) => anchor === id);
  const [, symptom, ranges] =
    SYMPTOMS.find(
      ([state]) => links.length > 0 && 2 * links.filter(({ health }) => health === state).length >= links.length,
    ) ?? [];
  const believed: Vector3 = status.layout[id]?.position ?? position;
  const miss = distance(position, believed);
  const outcome = ranges ? `: ${ranges}.` : ".";
  if (isBlocked) return { word: "blocked", sentence: `Anchor ${id} is blocked${outcome}` };
  if (miss > NOTABLE_MOVE_METRES) {
    return { word: "misplaced", sentence: `Anchor ${id} is misplaced by ${figure(miss, 1, "m")}${outcome}` };
  }
  return symptom === undefined ? undefined : { word: symptom, sentence: `Anchor ${id}${outcome}` };
}

/** A flight that is playing has no verdict. These say what was done to an anchor, and what the estimator makes of it. */
export const presentMarks = (record: FlightRecord): Marks =>
  new Map(
    record.anchors.flatMap((anchor) => {
      const mark = presentMark(record, anchor);
      return mark ? [[anchor.id, mark] as const] : [];
    }),
  );

export function markWords({ stage, signal }: Context): HTMLElement {
  const element = html("p", { class: "marks" });
  const fill = (): string =>
    (element.textContent = [...stage.marks.values()].map(({ sentence }) => sentence).join(" "));
  fill();
  stage.watch(element, signal, (changes) => {
    if (changes.has("record")) fill();
    keepHeight(element, changes.has("width"));
  });
  return element;
}
