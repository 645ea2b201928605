// Words a failed validation for the person who wrote the settings: the key, what is wrong, and the cure.
import type * as z from "zod/mini";
import { suggestion } from "./suggest";

type Issue = z.core.$ZodIssue;
type Schema = z.core.$ZodType;

export interface Explanation {
  /** Of the value at fault. */
  path: PropertyKey[];
  message: string;
}

const definitionOf = (schema: Schema) => (schema as z.core.$ZodTypes)._zod.def;
const isObject = (value: unknown): value is Record<PropertyKey, unknown> => typeof value === "object" && value !== null;

/** Without defaults and the like, and with a union taken apart. */
function formsOf(schema: Schema): Schema[] {
  const def = definitionOf(schema);
  if ("innerType" in def) return formsOf(def.innerType);
  if (def.type === "pipe") return formsOf(def.in);
  return def.type === "union" ? def.options.flatMap(formsOf) : [schema];
}

function childrenOf(schema: Schema, key: PropertyKey): Schema[] {
  const def = definitionOf(schema);
  if (def.type === "object") return Object.hasOwn(def.shape, key) ? [def.shape[String(key)]] : [];
  if (def.type === "tuple") return typeof key === "number" ? def.items.slice(0, 1) : [];
  if (def.type === "array") return [def.element];
  return def.type === "record" ? [def.valueType] : [];
}

function formsAt(root: Schema, path: PropertyKey[]): Schema[] {
  return path.reduce((forms, key) => forms.flatMap((form) => childrenOf(form, key)).flatMap(formsOf), formsOf(root));
}

function keysOf(schema: Schema): string[] {
  const def = definitionOf(schema);
  return def.type === "object" ? Object.keys(def.shape) : [];
}

function wanted(schema: Schema): string {
  const def = definitionOf(schema);
  const isPoint = (part: Schema): boolean => formsOf(part).some((form) => wanted(form).includes("[x, y, z]"));
  if (def.type === "object") return `a mapping with keys such as ${keysOf(schema).slice(0, 4).join(", ")}`;
  if (def.type === "record")
    return `a mapping from each ${isPoint(def.valueType) ? "id to [x, y, z]" : "name to its settings"}`;
  if (def.type === "tuple")
    return wanted(def.items[0]) === "a number" ? "three numbers, [x, y, z]" : `a list of ${def.items.length}`;
  if (def.type === "literal") return def.values.map(shown).join(", ");
  if (def.type === "enum") return `one of ${Object.values(def.entries).map(shown).join(", ")}`;
  const plain: Record<string, string> = {
    number: "a number",
    string: "text",
    boolean: "true or false",
    array: "a list",
  };
  return plain[def.type] ?? def.type;
}

function shown(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (ArrayBuffer.isView(value)) return "a typed array";
  if (isObject(value)) return "a mapping";
  return value === null ? "empty" : typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : String(value);
}

function hintFor(value: unknown, forms: Schema[]): string {
  const defs = forms.map(definitionOf);
  const isPoint = Array.isArray(value) && value.length > 3 && defs.some(({ type }) => type === "tuple");
  if (isPoint || (typeof value === "string" && /^-?\d+,\d+$/.test(value))) return ". Write decimals with a point";
  if (typeof value !== "string") return "";
  if (defs.some(({ type }) => type === "number") && /^-?[\d.]/.test(value)) return ". Leave out quotes and units";
  const near = suggestion(
    value,
    defs
      .flatMap((def) => (def.type === "enum" ? Object.values(def.entries) : def.type === "literal" ? def.values : []))
      .map(String),
  );
  return near ? `. Did you mean ${near}?` : "";
}

/** A misspelt key comes first, as it is the cause of the missing one. In a union, the form that fits best speaks. */
function rootCause(issues: Issue[]): Issue {
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "invalid_union") return issue;
  // Faults deep inside a form show that its outline was right.
  const weight = (inner: Issue): number =>
    inner.code === "unrecognized_keys" ? inner.keys.length : inner.path.length < 2 ? 1 : 0;
  const misfit = (inner: Issue[]): number => inner.reduce((sum, one) => sum + weight(one), 0);
  const isOtherForm = ({ code, path }: Issue): boolean =>
    (code === "invalid_type" || code === "invalid_value") && path.length === 0;
  const [best] = issue.errors.filter((inner) => !inner.some(isOtherForm)).sort((a, b) => misfit(a) - misfit(b));
  if (!best) return issue;
  const cause = rootCause(best);
  return { ...cause, path: [...issue.path, ...cause.path] };
}

function keyText(path: PropertyKey[]): string {
  const parts = path.map((key) => (typeof key === "string" && /^[\w-]+$/.test(key) ? `.${key}` : `[${shown(key)}]`));
  return parts.join("").replace(/^\./, "") || "the configuration";
}

function unknownKey(root: Schema, parent: PropertyKey[], key: string): Explanation {
  const known = formsAt(root, parent).flatMap(keysOf);
  const near = suggestion(key, known);
  // A right key at the wrong depth is a slip of indentation.
  const below = known
    .filter((other) => other !== "anchors")
    .find((other) =>
      formsAt(root, [...parent, other])
        .flatMap(keysOf)
        .includes(key),
    );
  const isAbove = parent.length > 0 && formsAt(root, parent.slice(0, -1)).flatMap(keysOf).includes(key);
  let cure = `The keys here are ${known.join(", ")}`;
  if (below || isAbove) cure = `It belongs ${below ? `under a key such as ${below}` : "one level further out"}`;
  if (near) cure = `Did you mean ${near}?`;
  return { path: [...parent, key], message: `${keyText([...parent, key])}: unknown key. ${cure}` };
}

export function explain(root: Schema, input: unknown, issues: Issue[]): Explanation {
  const issue = rootCause(issues);
  const { path } = issue;
  if (issue.code === "unrecognized_keys") return unknownKey(root, path, issue.keys[0]);
  const value = path.reduce<unknown>((outer, key) => (isObject(outer) ? outer[key] : undefined), input);
  const forms = formsAt(root, path);
  // A list of the wrong length was meant as a list.
  const lists = Array.isArray(value) ? forms.filter((form) => definitionOf(form).type === "tuple") : [];
  let want = [...new Set((lists.length ? lists : forms).map(wanted))].join(", or ");
  if (path.at(-1) === "rollPitchYawDeg") want = want.replace("x, y, z", "roll, pitch, yaw");
  const isList = forms.some((form) => definitionOf(form).type === "array");
  const bound = (limit: string): string =>
    typeof value === "number"
      ? `must be ${limit}, but is ${value}. Check its unit`
      : value === ""
        ? "is empty. Fill it in"
        : `must have ${limit} items, but is ${shown(value)}`;

  let fault = `must be ${want}, but is ${shown(value)}${hintFor(value, forms)}`;
  if (value === undefined) fault = `is missing. Give ${want}`;
  else if (issue.code === "custom") fault = issue.message;
  else if (issue.code === "invalid_type" && issue.expected === "int")
    fault = `must be a whole number, but is ${shown(value)}`;
  else if (isList || !Array.isArray(value)) {
    if (issue.code === "too_small") fault = bound(`at least ${issue.minimum}`);
    if (issue.code === "too_big") fault = bound(`at most ${issue.maximum}`);
  }
  return { path, message: `${keyText(path)}: ${fault}` };
}
