import { InputError } from "../../errors";
import type { SurveyReading } from "../../survey/types";
import { knownAs } from "../links";
import type { ByteSource } from "../source";
import { collect } from "../stream";
import { LENGTH_UNITS, type LengthUnit } from "../units";
import { named } from "./columns";
import { DISTANCE_NAMES } from "./ranges";
import { namesOf, openTable, type Field, type TableOptions } from "./table";

export interface SurveyTableOptions extends TableOptions {
  fields?: { from?: Field; to?: Field; range?: Field };
  unit?: LengthUnit;
  /** The ids in use, so that the table may spell them in another letter case. */
  anchors?: readonly string[];
}

const USUAL_REACH_METRES = 200;

const NAMES = {
  from: [named("from(id|anchor)?|requester(id)?|source|src|(anchor|id)?(a|1)")],
  to: [named("to(id|anchor)?|responder(id)?|target|dst|dest|(anchor|id)?(b|2)")],
  range: DISTANCE_NAMES,
};

/** Ranges between anchors, in metres. A row with no range is passed over. */
export async function readSurveyReadings(
  source: ByteSource,
  options: SurveyTableOptions = {},
): Promise<SurveyReading[]> {
  const { fields = {}, anchors = [] } = options;
  const table = await openTable(source, [...Object.values(NAMES).flat(), ...namesOf(Object.values(fields))], options);
  const inOrder = !table.hasHeader && table.columns.length === 3;
  const [from, to, range] = (["from", "to", "range"] as const).map((setting, index) => {
    const column = table.find(setting, fields[setting] ?? (inOrder ? index + 1 : undefined), NAMES[setting]);
    if (!column) throw table.missing(setting, "from,to,range");
    return column;
  });
  const factor = table.factor(range, LENGTH_UNITS, "unit", options.unit);
  const idAt = (index: number): string => knownAs(table.ids.ids[index], anchors) ?? table.ids.ids[index];
  const readings = await collect(table.select({ numbers: [range], ids: [from, to] }), (rows, at) => {
    if (Number.isNaN(rows[at])) return undefined;
    const reading = { from: idAt(rows[at + 1]), to: idAt(rows[at + 2]), range: factor * rows[at] };
    if (reading.from !== "" && reading.to !== "") return reading;
    throw new InputError(`${source.name}:${rows[at + 3]}: an anchor's id is empty. Fill it in, or delete the row`);
  });
  const far = readings.filter((reading) => reading.range > USUAL_REACH_METRES);
  if (2 * far.length > readings.length && (options.unit ?? range.unit) === undefined) {
    options.warn?.(
      `${source.name}: read as metres, its ranges put anchors ${far[0].range.toFixed(0)} m apart, which few radios reach. ` +
        `Give their unit, cm, mm or m, in ${options.key ? `${options.key}.unit` : "--unit"}`,
    );
  }
  return readings;
}
