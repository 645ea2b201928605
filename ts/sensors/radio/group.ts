// What the radios' kinds have in common: their keys, and which parts of a calibration still apply to them.
import { changedAmong, isSamePlace } from "../../config/calibration";
import { TUNING } from "../../config/tuning";
import type { KindGroup } from "../contract/kind";
import { movingIn, positionsOf } from "./places";
import { type RadioSettings, siteShape } from "./settings";

/** A link's key has its antenna's id and its anchor's. */
const isOf = (group: string, ids: string[]) => (key: string) =>
  ids.some((id) => `.${key}`.includes(`.${group}.${id}.`) || (key.includes(".links.") && key.includes(`.${id}.`)));

export const radioGroup: KindGroup<RadioSettings> = {
  keys: siteShape,
  events: ["range", "tdoa"],
  idleStatus: () => ({ layout: {} }),

  fault(settings, kinds) {
    const [anchors, antennas] = [settings.anchors, settings.antennas].map((all) => Object.keys(all).length);
    const moving = movingIn(settings).length;
    if (settings.anchorPositions && moving === 0)
      return "anchorPositions: no anchor moves. Under anchors, write `moving` in place of the position of each that does";
    if (anchors === 0)
      return antennas > 0 || settings.tdoa || settings.angles
        ? "anchors: is missing. Give a mapping from each id to [x, y, z]"
        : undefined;
    if (antennas === 0) return "antennas: is missing. Give each id its [x, y, z] in the body frame";
    const hasHelp =
      settings.start.position || kinds.some(({ key, locates }) => locates && key !== "ranges" && key !== "tdoa");
    if (moving > 0 && anchors >= 3 && moving + Object.keys(positionsOf(settings.anchors)).length < 3 && !hasHelp)
      return "anchors: beside a moving one, at least 3 must be moving or have a position, as the unknown ones are found from those";
    return anchors >= 3 || hasHelp
      ? undefined
      : "anchors: must have at least 3 (id: [x, y, z]). Fewer will do with angles, fixes or a start.position";
  },

  /** An unknown anchor that an earlier flight found is a rough one, provided that the same known anchors fix the frame. */
  prepare(settings) {
    const found = new Map(Object.entries(settings.calibration?.anchors ?? {}));
    const known = Object.entries(positionsOf(settings.anchors));
    if (known.filter(([id, position]) => found.has(id) && isSamePlace(position, found.get(id))).length < 3)
      return settings;
    const anchors = Object.entries(settings.anchors).map(([id, place]) => {
      const position = place === "unknown" && found.get(id);
      return [id, position ? { position, sigma: TUNING.roughPosition } : place];
    });
    return { ...settings, anchors: Object.fromEntries(anchors) };
  },

  geometry: ({ anchors, antennas }) => ({ anchors: positionsOf(anchors), antennas: positionsOf(antennas) }),

  fit(settings, { kept, drop }) {
    const ids = Object.keys(kept.antennas);
    if (ids.length > 0 && !ids.some((id) => Object.hasOwn(settings.antennas, id)))
      return `it is of a rig with other antennas (${ids.join(", ")})`;
    const antennas = changedAmong(kept.antennas, positionsOf(settings.antennas), isSamePlace);
    if (antennas.length > 0) {
      drop(
        `what it says of the antennas, as these have moved or gone: ${antennas.join(", ")}`,
        (key) => isOf("antennas", antennas)(key) || key.startsWith("ranges.stretch."),
      );
    }
    const anchors = changedAmong(kept.anchors, positionsOf(settings.anchors), isSamePlace);
    if (2 * anchors.length > Object.keys(kept.anchors).length) {
      drop("the pose and what it says of the radios, as most anchors have moved or gone", (key) =>
        /^(ranges|tdoa|anchors)\./.test(key),
      );
      kept.pose = undefined;
    } else if (anchors.length > 0)
      drop(`what it says of the anchors that have moved or gone: ${anchors.join(", ")}`, isOf("anchors", anchors));
  },
};
