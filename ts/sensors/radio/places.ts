// Where an anchor or an antenna is said to be: exactly, roughly or, for an anchor, not at all or as it moves.
import type { CommonSettings } from "../../config/schema";
import type { Vector3 } from "../../geometry/vector";
import type { SensorSettings } from "../index";

export type Place = Vector3 | { position: Vector3; sigma: number } | "unknown" | "moving";

export const positionOf = (place: Place): Vector3 | undefined =>
  typeof place === "string" ? undefined : Array.isArray(place) ? place : place.position;

/** Along each axis, m. Zero for an exact one. */
export const sigmaOf = (place: Place): number =>
  typeof place === "string" ? Infinity : Array.isArray(place) ? 0 : place.sigma;

/** The ids of the anchors that move, in a configuration or a flight file. */
export const movingIn = ({ anchors }: { anchors?: unknown }): string[] =>
  Object.entries(anchors ?? {}).flatMap(([id, place]) => (place === "moving" ? id : []));

/** The same settings with bare positions, and without the anchors that have none. */
export type Placed<Settings> = Omit<Settings, "anchors" | "antennas"> &
  Record<"anchors" | "antennas", Record<string, Vector3>>;

export type PlacedSettings = Placed<CommonSettings & SensorSettings>;

export function placed<Settings extends Record<"anchors" | "antennas", Record<string, Place>>>(
  settings: Settings,
): Placed<Settings> {
  return { ...settings, anchors: positionsOf(settings.anchors), antennas: positionsOf(settings.antennas) };
}

export const roughly = (positions: Record<string, Vector3>, sigma: number): Record<string, Place> =>
  Object.fromEntries(Object.entries(positions).map(([id, position]) => [id, { position, sigma }]));

/** Of those that have one. */
export function positionsOf(places: Record<string, Place>): Record<string, Vector3> {
  return Object.fromEntries(
    Object.entries(places).flatMap(([id, place]) => {
      const position = positionOf(place);
      return position ? [[id, position]] : [];
    }),
  );
}
