import { GROUPS } from "../sensors";
import type { EstimatorEvents } from "./types";

export type Listeners = { [Name in keyof EstimatorEvents]: ((event: EstimatorEvents[Name]) => void)[] };

/** Those that the sensors give. */
export const GROUP_EVENTS = GROUPS.flatMap(({ events }) => events) as (keyof EstimatorEvents)[];

export const noListeners = (): Listeners =>
  Object.fromEntries(
    ["estimate", "status", "reset", ...GROUP_EVENTS].map((name) => [name, []]),
  ) as unknown as Listeners;
