// A building whose roof hides the sky, and whose walls hide the anchors but for what comes through its door.
import type { Origin } from "../../geometry/geodesy";
import type { Vector3 } from "../../geometry/vector";
import type { World } from "./types";

/** Where every simulated world stands. */
export const EARTH: Origin = { latitude: 48.1, longitude: 11.6, altitude: 560, rotation: 0.7 };
/** How far out of the door the anchors are still heard, m. */
const DOOR_REACH = 6;

export const isIndoors = ({ hall }: World, [x, y]: Vector3): boolean =>
  hall !== undefined && x > hall.from[0] && x < hall.to[0] && y > hall.from[1] && y < hall.to[1];

export const metresFromDoor = ({ hall }: World, [x, y]: Vector3): number =>
  hall ? Math.hypot(x - hall.door[0], y - hall.door[1]) : Infinity;

export const hearsAnchors = (world: World, position: Vector3): boolean =>
  !world.hall || isIndoors(world, position) || metresFromDoor(world, position) < DOOR_REACH;
