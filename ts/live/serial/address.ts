import { existsSync, statSync } from "node:fs";
import { InputError } from "../../errors";

export interface SerialAddress {
  /** The option and its value as typed, for messages. */
  name: string;
  path: string;
  baud?: number;
  /** The other keys of the query. */
  keys: Record<string, string | undefined>;
}

const SERIAL = /^serial:(?:\/\/(\/[^?]+)(?:\?(.*))?$)?/i;

/** Reads serial:///PATH?baud=N, given to `option`, with any `otherKeys`. Undefined for another kind of address. */
export function serialAddress(option: string, text: string, otherKeys: string[] = []): SerialAddress | undefined {
  const [isSerial, path, query] = SERIAL.exec(text) ?? [];
  if (!isSerial) return undefined;
  const name = `${option} ${text}`;
  if (!path) throw new InputError(`${name}: give the device's path after serial://, as in serial:///dev/ttyUSB0`);
  const known = ["baud", ...otherKeys];
  const given: SerialAddress["keys"] = {};
  for (const [key, value] of new URLSearchParams(query)) {
    if (!known.includes(key)) throw new InputError(`${name}: "${key}" is not a key here. Use ${known.join(", ")}`);
    if (key in given || !value) throw new InputError(`${name}: give ${key} one value, and put & between keys`);
    given[key] = value;
  }
  const { baud, ...keys } = given;
  if (baud !== undefined && !/^[1-9]\d{1,7}$/.test(baud))
    throw new InputError(`${name}: baud must be a whole number of bits a second, such as 921600`);
  return { name, path, baud: baud === undefined ? undefined : Number(baud), keys };
}

/** Two readers of a port each get some of its bytes. A port has several names, such as its link in /dev/serial/by-id. */
export function refuseSharedPorts(inputs: string[], mavlink = ""): void {
  const users = new Map<string, string>();
  for (const [option, text] of [...inputs.map((input) => ["--input", input]), ["--mavlink", mavlink]]) {
    const path = SERIAL.exec(text)?.[1];
    if (!path) continue;
    const stats = existsSync(path) ? statSync(path) : undefined;
    const port = stats?.isCharacterDevice() ? `device ${stats.rdev}` : path;
    if (users.has(port))
      throw new InputError(
        `${option} ${text}: that port is named twice, also by ${users.get(port)}. Give each device its own`,
      );
    users.set(port, `${option} ${text}`);
  }
}
