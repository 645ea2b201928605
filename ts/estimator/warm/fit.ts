// Which parts of a calibration apply to a rig.
import {
  type CalibrationSettings,
  changedAmong,
  type Fitting,
  isSamePlace,
  SAME_FIGURE,
} from "../../config/calibration";
import { angleBetween, IDENTITY, normalize } from "../../geometry/quaternion";
import { GROUPS } from "../../sensors";
import { sensorsIn, type Settings } from "../settings";

/** The configured figures that the learned ones are relative to. */
export function geometryOf(settings: Settings): Pick<CalibrationSettings, "sensors"> {
  const sensors = sensorsIn<Fitting & { mount?: Fitting }>(settings).flatMap(({ key, settings: own }) =>
    own.mount ? [[key, { ...own.mount, timeOffset: own.timeOffset, scale: own.scale }]] : [],
  );
  const geometry = Object.assign({}, ...GROUPS.map((group) => group.geometry(settings)), {
    sensors: Object.fromEntries(sensors),
  });
  // A copy, without the keys that are undefined.
  return JSON.parse(JSON.stringify(geometry)) as Pick<CalibrationSettings, "sensors">;
}

const isSameFitting = (a: Fitting, b: Fitting): boolean =>
  isSamePlace(a.position, b.position) &&
  angleBetween(normalize(a.orientation ?? IDENTITY), normalize(b.orientation ?? IDENTITY)) < SAME_FIGURE &&
  Math.abs((a.timeOffset ?? 0) - (b.timeOffset ?? 0)) < SAME_FIGURE &&
  Math.abs((a.scale ?? 1) - (b.scale ?? 1)) < SAME_FIGURE;

/** What applies, and a sentence for each part that does not. */
export function fitTo(settings: Settings, given: CalibrationSettings): [CalibrationSettings | undefined, string[]] {
  const kept = { ...given };
  const dropped: string[] = [];
  const drop = (sentence: string, isAffected: (key: string) => boolean): void => {
    const rest = <Item>(all: Record<string, Item>) =>
      Object.fromEntries(Object.entries(all).filter(([key]) => !isAffected(key)));
    [kept.values, kept.noise] = [rest(kept.values), rest(kept.noise)];
    kept.pose &&= { ...kept.pose, learning: rest(kept.pose.learning ?? {}) };
    dropped.push(sentence);
  };
  const objection = GROUPS.map((group) => group.fit(settings, { kept, drop })).find(Boolean);
  if (objection) return [undefined, [`all of it, as ${objection}`]];
  for (const sensor of changedAmong(given.sensors, geometryOf(settings).sensors, isSameFitting))
    drop(`what it says of ${sensor}, which is gone or is set up otherwise`, (key) => key.startsWith(`${sensor}.`));
  return [kept, dropped];
}
