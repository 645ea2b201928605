// From the serial inputs to radios, each of which is one antenna.
import { InputError } from "../../errors";
import type { Setup } from "../../flight/setup";
import { rigOf } from "../../flight/streams";
import { knownAs } from "../../formats/links";
import { type SerialAddress, serialAddress } from "../serial/address";
import type { Make } from "./driver";
import { dwm1001 } from "./dwm1001";
import { linktrack } from "./linktrack";

const MAKES = new Map(Object.entries({ linktrack, dwm1001 }));

export interface RadioPlan {
  address: SerialAddress;
  make: Make;
  /** Undefined where the radio's own id names it. */
  antenna?: string;
}

/** Undefined for another kind of input. */
export function planRadio(input: string, setup: Setup, others: RadioPlan[]): RadioPlan | undefined {
  const address = serialAddress("--input", input, ["radio", "antenna"]);
  if (!address) return undefined;
  const refusal = (fault: string): InputError => new InputError(`${address.name}: ${fault}`);
  const { radio = "", antenna: asked } = address.keys;
  const make = MAKES.get(radio.toLowerCase());
  if (!make)
    throw refusal(
      `name the radio, with ${[...MAKES.keys()].map((key) => `?radio=${key}`).join(" or ")}, or a receiver, with ?gnss=nmea or ?gnss=ubx`,
    );

  const { antennas } = rigOf(setup.config);
  const choice = `one of the antennas in ${setup.name}: ${antennas.join(", ")}`;
  const antenna = asked === undefined ? (antennas.length === 1 ? antennas[0] : undefined) : knownAs(asked, antennas);
  if (antenna === undefined && asked !== undefined) throw refusal(`antenna must be ${choice}`);
  if (antenna === undefined && !make.tellsItsId) throw refusal(`add &antenna=ID, with ${choice}`);
  if (antenna !== undefined && others.some((other) => other.antenna === antenna))
    throw refusal(`another radio is the antenna ${antenna}. Give each its own, under antennas in ${setup.name}`);
  return { address, make, antenna };
}
