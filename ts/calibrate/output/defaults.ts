// A record spells out every default. In a user's file they would freeze, and miss each later release's better ones.
import { alertLimitOf } from "../../estimator/settings";
import { isObject } from "../../flight/lines";
import { flightSchema } from "../../flight/schema";

/** These hold figures of the user's own, and may be long. */
const WHOLE = ["anchors", "antennas", "calibration"];

/** A copy of a flight file's keys, less each one that means the same when it is left out. */
export function withoutDefaults(keys: Record<string, unknown>): Record<string, unknown> {
  const copy = JSON.parse(JSON.stringify(keys)) as Record<string, unknown>;
  const meaning = (): string | undefined => {
    const { data } = flightSchema.safeParse(copy);
    return data && JSON.stringify({ ...data, alertLimit: alertLimitOf(data) });
  };
  const meant = meaning();
  const prune = (node: Record<string, unknown>): void => {
    for (const [key, value] of Object.entries(node)) {
      if (node === copy && WHOLE.includes(key)) continue;
      // Not deleted, so that a key that comes back keeps its place.
      node[key] = undefined;
      if (meaning() === meant) continue;
      node[key] = value;
      if (isObject(value)) prune(value);
    }
  };
  if (meant !== undefined) prune(copy);
  return JSON.parse(JSON.stringify(copy)) as Record<string, unknown>;
}
