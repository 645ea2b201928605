// From a topic's definition to its list of fields, and a function that decodes its messages.
import type { MessageDefinition, MessageDefinitionField } from "@foxglove/message-definition";
import { parse } from "@foxglove/rosmsg";
import { MessageReader } from "@foxglove/rosmsg2-serialization";
import { withPx4View } from "../autopilot/messages";
import { MAX_DEFINITION_BYTES, sizeText } from "../limits";
import { reasonOf, textOf } from "./bytes";
import { decodeRos1, type Types } from "./ros1";
import { standardDefinition, withStandardTypes } from "./standard";
import type { Decoder, Topic } from "./types";

export type { Decoder };

const MAX_PATHS = 4096;
const MAX_DEPTH = 16;

type Child<Node> = { name: string; isArray: boolean; node: Node | undefined };

export function pathsOf<Node>(root: Node, childrenOf: (node: Node) => Child<Node>[]): string[] {
  const paths: string[] = [];
  let visits = 0;
  const visit = (parent: Node, prefix: string, depth: number): void => {
    for (const { name, isArray, node } of childrenOf(parent)) {
      if (depth > MAX_DEPTH || visits++ > MAX_PATHS) throw new Error("it has too many fields, or contains itself");
      const path = `${prefix}${name}${isArray ? "[]" : ""}`;
      if (node === undefined) paths.push(path);
      else visit(node, `${path}.`, depth + 1);
    }
  };
  visit(root, "", 0);
  return paths;
}

function parseDefinition(definition: string, ros2: boolean): MessageDefinition[] {
  try {
    return parse(definition, { ros2 });
  } catch (error) {
    if (!ros2) throw error;
    // A bare .msg file uses standard types without spelling them out.
    return parse(withStandardTypes(definition), { ros2 });
  }
}

function rosDecoder(definition: string, ros2: boolean): Decoder {
  const parsed = parseDefinition(definition, ros2);
  const variables = (fields: MessageDefinitionField[]) => fields.filter(({ isConstant }) => !isConstant);
  const types: Types = new Map(parsed.map(({ name = "", definitions }) => [name, variables(definitions)]));
  const root = variables(parsed[0].definitions);
  const paths = pathsOf(root, (fields) =>
    fields.map(({ name, type, isArray = false, isComplex }) => ({
      name,
      isArray,
      node: isComplex ? types.get(type) : undefined,
    })),
  );
  if (!ros2) return { paths, decode: (data) => decodeRos1(root, types, data) };
  const reader = new MessageReader(parsed, { timeType: "sec,nsec" });
  return { paths, decode: (data) => reader.readMessage(data) };
}

interface JsonSchema {
  properties?: Record<string, JsonSchema>;
  items?: JsonSchema;
}

function jsonDecoder(definition: string): Decoder {
  const paths = pathsOf(JSON.parse(definition) as JsonSchema, ({ properties = {} }) =>
    Object.entries(properties).map(([name, schema]) => {
      const item = schema.items ?? schema;
      return { name, isArray: item !== schema, node: item.properties && !item.properties.nsec ? item : undefined };
    }),
  );
  return { paths, decode: (data): unknown => JSON.parse(textOf(data)) };
}

/** The decoder, or why there can be none. `given` stands in for a definition that the recording lacks. */
export function decoderFor({ type, encoding, definition: stored, decoder }: Topic, given = ""): Decoder | string {
  if (decoder) return decoder;
  if (!["ros1", "cdr", "json"].includes(encoding)) return `its encoding is "${encoding}", not ROS 1, CDR or JSON`;
  const definition = given || stored || (encoding === "cdr" ? standardDefinition(type) : "");
  if (definition === "") return "the recording holds no definition of its type";
  if (definition.length > MAX_DEFINITION_BYTES)
    return `its definition is over the limit of ${sizeText(MAX_DEFINITION_BYTES)}`;
  try {
    return encoding === "json"
      ? jsonDecoder(definition)
      : withPx4View(rosDecoder(definition, encoding === "cdr"), type);
  } catch (error) {
    return `its definition cannot be read: ${reasonOf(error)}`;
  }
}
