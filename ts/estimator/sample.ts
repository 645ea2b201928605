// Samples of every kind, for where they travel together.
import { KINDS, type PublicKinds } from "../sensors";
import type { AnySample } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import type { Inlets } from "./types";

type Tagged<Kind> = Kind extends PublicKinds ? { type: Kind["type"] } & Kind["sample"] : never;
export type Sample = Tagged<PublicKinds>;

export const methodOf = ({ type }: SensorKind): keyof Inlets =>
  `add${type[0].toUpperCase()}${type.slice(1)}` as keyof Inlets;

const KINDS_BY_TYPE = new Map(KINDS.map((kind) => [kind.type, kind]));
const METHODS = Object.fromEntries(KINDS.map((kind) => [kind.type, methodOf(kind)]));

export const kindOfType = (type: unknown): SensorKind | undefined => KINDS_BY_TYPE.get(type as string);

/** An `add` method for each kind. */
export const inletsFrom = (inletOf: (kind: SensorKind, index: number) => (sample: AnySample) => void): Inlets =>
  Object.fromEntries(KINDS.map((kind, index) => [methodOf(kind), inletOf(kind, index)])) as unknown as Inlets;

export const inletOf = (inlets: Inlets, kind: SensorKind): ((sample: AnySample) => void) =>
  inlets[methodOf(kind)] as (sample: AnySample) => void;

export function deliver(inlets: Inlets, sample: Sample): void {
  (inlets[METHODS[sample.type]] as (sample: AnySample) => void)(sample);
}
