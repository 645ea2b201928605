// rosbridge sends a uint8[] as base64, and with no definition only the flight file can tell that from text.
import { isObject } from "../../flight/lines";

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const [NEAR_IDS, FAR_IDS] = [
  ["antenna", "from"],
  ["anchor", "to"],
];

const stepsOf = (path: string): string[] => path.replace(/\[[^\]]*\]/g, "").split(".");

const textsIn = (value: unknown): string[] =>
  typeof value === "string" ? [value] : typeof value === "object" && value ? Object.values(value).flatMap(textsIn) : [];

function decodeAt(value: unknown, [key, ...rest]: string[]): void {
  if (Array.isArray(value)) return value.forEach((item) => decodeAt(item, [key, ...rest]));
  if (!isObject(value) || !Object.hasOwn(value, key)) return;
  const part = value[key];
  if (rest.length) decodeAt(part, rest);
  else if (typeof part === "string" && part.length % 4 === 0 && BASE64.test(part))
    value[key] = [...Buffer.from(part, "base64")];
}

const isListAt = (message: unknown, path: string): boolean =>
  Array.isArray(stepsOf(path).reduce((value, key) => (isObject(value) ? value[key] : undefined), message));

/** Turns each uint8[] that `fields` names into a list, in place. An id may well be text, so it takes more to tell. */
export function byteDecoder(fields: object = {}): (message: unknown) => void {
  const given = Object.entries(fields).flatMap(([setting, value]) => textsIn(value).map((path) => ({ setting, path })));
  const certain = given.filter(
    ({ setting, path }) => path.endsWith("]") || ![...NEAR_IDS, ...FAR_IDS, "time"].includes(setting),
  );
  const anchors = given.filter(({ setting }) => FAR_IDS.includes(setting));
  const [always, besideList] = [certain, anchors].map((list) => list.map(({ path }) => stepsOf(path)));
  const range = given.find(({ setting }) => setting === "range")?.path;
  return (message) => {
    for (const steps of always) decodeAt(message, steps);
    if (range && isListAt(message, range)) for (const steps of besideList) decodeAt(message, steps);
  };
}
