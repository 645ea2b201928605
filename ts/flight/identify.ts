// Says what a file is, where it was given in place of a flight file.
import { InputError } from "../errors";
import { isMissionPlanner } from "../formats/exports/mission-planner";
import { containerOf } from "../formats/ros/detect";
import { type ByteSource, readBytes } from "../formats/source";
import { findLayout } from "../formats/table/layout";
import { headLines } from "../formats/table/table";
import { listed } from "../formats/wording";
import type { KindTools } from "../sensors/tools/contract";
import { TOOLS } from "../sensors/tools/list";
import { flightSchema } from "./schema";

const ANY_RIG = { anchors: [..."01234567"], antennas: ["tag"] };
const OTHERS: [start: RegExp, what: string][] = [
  [/^PK/, "a zip archive or a spreadsheet's own file. Unpack it, or save it as CSV"],
  // eslint-disable-next-line no-control-regex -- These are their first bytes.
  [/^(\x1f\x8b|BZh|\xfd7zXZ|7z\xbc)/, "compressed. Unpack it"],
  [/^(\x89PNG|\xff\xd8\xff|%PDF)/, "a picture or a document, and holds no samples"],
  [/^\s*<(!doctype html|html)/i, "a web page, such as a report. Open it in a browser"],
];

const ifReadable = <Result>(work: Promise<Result>): Promise<Result | undefined> =>
  work.catch((error: unknown) => {
    if (error instanceof InputError) return undefined;
    throw error;
  });

export const isTextLog = async (source: ByteSource): Promise<boolean> =>
  isMissionPlanner((await ifReadable(headLines(source))) ?? []);

async function hasRowsFor({ kind, table }: KindTools, source: ByteSource): Promise<boolean> {
  const stream = await table(source, { key: kind.key, warn() {} }, ANY_RIG);
  for await (const { rows } of stream.batches()) if (rows.length > 0) return true;
  return false;
}

async function whatItIs(source: ByteSource, head: string[] | undefined): Promise<string> {
  const start = String.fromCharCode(...(await readBytes(source, 0, 32)));
  const other = OTHERS.find(([pattern]) => pattern.test(start));
  if (other) return `is not a flight file, but ${other[1]}`;
  const kinds: KindTools["kind"][] = [];
  for (const tools of TOOLS) if (await ifReadable(hasRowsFor(tools, source))) kinds.push(tools.kind);
  if (kinds.length > 0) {
    const [{ key, presence }] = kinds;
    const place = `{ file: ${JSON.stringify(source.name.replace(/.*[\\/]/, ""))} }`;
    const example = `${key}: ${presence === "named" ? `{ main: ${place} }` : place}`;
    return `is not a flight file, but samples that can be read as ${kinds.map(({ key }) => key).join(" or ")}. Name it in a flight.yaml beside it, as in ${example}`;
  }
  const columns = head && findLayout(head, () => false)?.columns;
  if (!columns)
    return `is not a flight file, a recording or a table, but ${head ? "some other text" : "some other binary file"}. Check the path`;
  const labels = columns.map(({ label }) => label).filter(Boolean);
  const has = labels.length > 0 ? `the columns ${listed(labels)}` : `${columns.length} columns`;
  return `is not a flight file, but a table with ${has}. Name it as a sensor's file in a flight.yaml, with fields for its columns`;
}

/** Throws for a file that is plainly of another kind. A flight file's own faults are left for its reader to name. */
export async function requireFlightFile(source: ByteSource): Promise<void> {
  if ((await containerOf(source)) || (await isTextLog(source))) {
    throw new InputError(
      `${source.name}: is a recording, not a flight file. Write one with "viral-fusion check RECORDING --init flight.yaml"`,
    );
  }
  if (/\.(ya?ml|json)$/i.test(source.name) || source.size === 0) return;
  const head = await ifReadable(headLines(source));
  const key = new RegExp(`(^\\s*|[{,]\\s*)["']?(${Object.keys(flightSchema.shape).join("|")})["']?\\s*:`);
  if (!head?.some((line) => key.test(line))) throw new InputError(`${source.name}: ${await whatItIs(source, head)}`);
}
