// The world's place on the Earth, as the flight has shown it.
import type { Settings } from "../estimator/settings";
import type { Origin } from "../geometry/geodesy";

export const ORIGIN_ADVICE =
  "The flight did not show where the site stands on the Earth, so no new origin is written. " +
  "Go out from the anchors to the open sky, some tens of metres with turns, and back.";

/** A given origin stands, unless the calibration is about to choose the world's frame. */
export const seeksOrigin = ({ gnss, origin, anchors }: Settings): boolean =>
  Boolean(gnss) && (!origin || Object.values(anchors).every((place) => place === "unknown"));

export const roundedOrigin = ({ latitude, longitude, altitude, rotation }: Origin): Origin => ({
  latitude: +latitude.toFixed(8),
  longitude: +longitude.toFixed(8),
  altitude: +altitude.toFixed(3),
  rotation: +rotation.toFixed(5),
});
