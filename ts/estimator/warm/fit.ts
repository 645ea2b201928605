// Which parts of a calibration apply to a rig.
import type { CalibrationSettings, Fitting } from "../../config/calibration";
import { TUNING } from "../../config/tuning";
import { angleBetween, IDENTITY, normalize } from "../../geometry/quaternion";
import { distance, type Vector3 } from "../../geometry/vector";
import { positionsOf } from "../../sensors/radio/places";
import { sensorsIn, type Settings } from "../settings";

/** A smaller change is one of rounding: m, rad, s or 1. */
const SAME = 0.005;

type Layout = Pick<CalibrationSettings, "anchors" | "antennas" | "sensors">;

/** The configured figures that the learned ones are relative to. */
export function layoutOf(settings: Settings): Layout {
  const sensors = sensorsIn<Fitting & { mount?: Fitting }>(settings).flatMap(({ key, settings: own }) =>
    own.mount ? [[key, { ...own.mount, timeOffset: own.timeOffset, scale: own.scale }]] : [],
  );
  const [anchors, antennas] = [settings.anchors, settings.antennas].map(positionsOf);
  // A copy, without the keys that are undefined.
  return JSON.parse(JSON.stringify({ anchors, antennas, sensors: Object.fromEntries(sensors) })) as Layout;
}

const isSamePlace = (a: Vector3 = [0, 0, 0], b: Vector3 = [0, 0, 0]): boolean => distance(a, b) < SAME;

const isSameFitting = (a: Fitting, b: Fitting): boolean =>
  isSamePlace(a.position, b.position) &&
  angleBetween(normalize(a.orientation ?? IDENTITY), normalize(b.orientation ?? IDENTITY)) < SAME &&
  Math.abs((a.timeOffset ?? 0) - (b.timeOffset ?? 0)) < SAME &&
  Math.abs((a.scale ?? 1) - (b.scale ?? 1)) < SAME;

function changed<Item>(then: Record<string, Item>, now: Record<string, Item>, isSame: (a: Item, b: Item) => boolean) {
  return Object.keys(then).filter((id) => !Object.hasOwn(now, id) || !isSame(then[id], now[id]));
}

/** An unknown anchor that an earlier flight found is a rough one, provided that the same known anchors fix the frame. */
export function withFoundAnchors(settings: Settings): Settings {
  const found = new Map(Object.entries(settings.calibration?.anchors ?? {}));
  const known = Object.entries(positionsOf(settings.anchors));
  if (known.filter(([id, position]) => found.has(id) && isSamePlace(position, found.get(id))).length < 3)
    return settings;
  const anchors = Object.entries(settings.anchors).map(([id, place]) => {
    const position = place === "unknown" && found.get(id);
    return [id, position ? { position, sigma: TUNING.roughPosition } : place];
  });
  return { ...settings, anchors: Object.fromEntries(anchors) };
}

/** What applies, and a sentence for each part that does not. */
export function fitTo(settings: Settings, given: CalibrationSettings): [CalibrationSettings | undefined, string[]] {
  const now = layoutOf(settings);
  const kept = { ...given };
  const dropped: string[] = [];
  const drop = (sentence: string, isAffected: (key: string) => boolean): void => {
    const rest = <Item>(all: Record<string, Item>) =>
      Object.fromEntries(Object.entries(all).filter(([key]) => !isAffected(key)));
    [kept.values, kept.noise] = [rest(kept.values), rest(kept.noise)];
    dropped.push(sentence);
  };
  const isOf = (group: string, ids: string[]) => (key: string) =>
    ids.some((id) => `.${key}`.includes(`.${group}.${id}.`));

  const ids = Object.keys(given.antennas);
  if (ids.length > 0 && !ids.some((id) => Object.hasOwn(now.antennas, id)))
    return [undefined, [`all of it, as it is of a rig with other antennas (${ids.join(", ")})`]];
  const antennas = changed(given.antennas, now.antennas, isSamePlace);
  if (antennas.length > 0) {
    drop(
      `what it says of the antennas, as these have moved or gone: ${antennas.join(", ")}`,
      (key) => isOf("antennas", antennas)(key) || key.startsWith("ranges.stretch."),
    );
  }
  const anchors = changed(given.anchors, now.anchors, isSamePlace);
  if (2 * anchors.length > Object.keys(given.anchors).length) {
    drop("the pose and what it says of the radios, as most anchors have moved or gone", (key) =>
      /^(ranges|tdoa|anchors)\./.test(key),
    );
    kept.pose = undefined;
  } else if (anchors.length > 0)
    drop(`what it says of the anchors that have moved or gone: ${anchors.join(", ")}`, isOf("anchors", anchors));
  for (const sensor of changed(given.sensors, now.sensors, isSameFitting))
    drop(`what it says of ${sensor}, which is gone or is set up otherwise`, (key) => key.startsWith(`${sensor}.`));
  return [kept, dropped];
}
