// On a rig that goes in and out of doors, the receiver is silent under a roof and the rest under the sky. Neither is a fault.
import { sensorsIn } from "../../estimator/settings";
import type { Period } from "../../sensors/tools/finding";
import type { Course } from "./charge";
import { linkKey, linksOf } from "./radios";
import { merged } from "./spans";

/** From the one to the other may take this long, s. */
const DOORWAY_SECONDS = 3;

const indoorKeys = (config: object): string[] =>
  sensorsIn(config).flatMap(({ kind, key }) => (kind.locates && key !== "gnss" ? key : []));

export const hasDoors = (config: { gnss?: object }): boolean => Boolean(config.gnss) && indoorKeys(config).length > 0;

function heardIn({ history }: Course, keys: string[]): Period[] {
  const spans = keys.flatMap((key) => history.healthOf(key));
  return merged(spans.filter(({ state }) => state !== "silent" && state !== "waiting"));
}

/** When anchors or fixes were heard. */
export const indoors = (course: Course): Period[] =>
  heardIn(course, [...indoorKeys(course.history.config), ...linksOf(course.status).map(linkKey)]);

/** The parts of a sensor's silences in which the other side of the door did not stand in for it. */
export function unrelieved<Part extends Period>(course: Course, key: string, silences: Part[]): Part[] {
  if (!hasDoors(course.history.config)) return silences;
  const relief = key === "gnss" ? indoors(course) : heardIn(course, ["gnss"]);
  return relief.reduce(
    (parts, { from, to }) =>
      parts
        .flatMap((part) => [
          { ...part, to: Math.min(part.to, from - DOORWAY_SECONDS) },
          { ...part, from: Math.max(part.from, to + DOORWAY_SECONDS) },
        ])
        .filter((part) => part.to > part.from),
    silences,
  );
}
