// YAML that remembers where each value was written.
import { LineCounter, isMap, isScalar, isSeq, parseDocument, type Document, type YAMLError } from "yaml";
import { InputError } from "../errors";
import { MAX_YAML_BYTES, MAX_YAML_DEPTH } from "../formats/limits";
import type { ByteSource } from "../formats/source";
import { readText } from "../formats/text";

export interface YamlFile {
  text: string;
  value: unknown;
  /** "file:line" of the value at `path`, or of the nearest one around it. */
  placeOf(path: readonly PropertyKey[]): string;
  /** A scalar as it was typed, since the id 200.10 is not the id 200.1. */
  textAt(path: readonly PropertyKey[]): string | undefined;
}

const TOO_DEEP = `is nested deeper than the limit of ${MAX_YAML_DEPTH}. Check its brackets and indentation`;
const CURES: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "Indent with spaces",
  DUPLICATE_KEY: "Keep one of the two",
  BAD_DQ_ESCAPE: "Put a path with backslashes in single quotes",
  MULTIPLE_DOCS: 'Remove the second "---"',
};

function childrenOf(node: unknown): unknown[] {
  return isMap(node) ? node.items.flatMap(({ key, value }) => [key, value]) : isSeq(node) ? node.items : [];
}

const isTooDeep = (node: unknown, depth = 0): boolean =>
  depth > MAX_YAML_DEPTH || childrenOf(node).some((child) => isTooDeep(child, depth + 1));

function offsetOf(document: Document, path: readonly PropertyKey[]): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair?.key ?? node;
    if (isScalar(marker)) offset = marker.range?.[0];
  }
  return offset;
}

export async function readYaml(source: ByteSource): Promise<YamlFile> {
  const text = (await readText(source, MAX_YAML_BYTES)).replace(/\r\n?/g, "\n").replace(/\u00a0/g, " ");
  const lineCounter = new LineCounter();
  const placeAt = (offset?: number): string =>
    offset === undefined ? source.name : `${source.name}:${lineCounter.linePos(offset).line}`;
  try {
    const document = parseDocument(text, {
      lineCounter,
      stringKeys: true,
      merge: true,
      prettyErrors: false,
      logLevel: "error",
    });
    if (isTooDeep(document.contents)) throw new InputError(`${source.name}: ${TOO_DEEP}`);
    const [error] = document.errors;
    if (error) {
      const cure = CURES[error.code] ?? "Check the indentation, brackets and quotes here and just above";
      throw new InputError(`${placeAt(error.pos[0])}: ${error.message.split(/[;\n]/)[0].slice(0, 160)}. ${cure}`);
    }
    return {
      text,
      value: document.toJS(),
      placeOf: (path) => placeAt(offsetOf(document, path)),
      textAt(path) {
        const node = document.getIn(path, true);
        return isScalar(node) ? node.source : undefined;
      },
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    // The library throws for a stack that overflows, and for aliases that are unknown or that multiply.
    const reason =
      error instanceof Error && error.name !== "RangeError" ? `${error.message}. Write the value out` : TOO_DEEP;
    throw new InputError(`${source.name}: ${reason}`, { cause: error });
  }
}
