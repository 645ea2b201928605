// Fixes from a receiver's own log, a table or a message.
import { type FixOptions, fixReader, type Holder, NAMES } from "../../formats/gnss/columns";
import { openReceiverLog } from "../../formats/gnss/log";
import { getterOf, noField, numberOf, resolvePath } from "../../formats/ros/paths";
import { hasAll } from "../../formats/ros/shapes";
import type { MessageReader } from "../../formats/ros/types";
import type { ByteSource } from "../../formats/source";
import { type Batch, converted, RowBuffer, type SampleStream } from "../../formats/stream";
import { columnOf, matches } from "../../formats/table/columns";
import { namesOf, openTable, type TableOptions } from "../../formats/table/table";
import { type Cadence, TIME_NAMES } from "../../formats/table/time";
import { rowOf, rowWidth } from "../tools/rows";
import { gnss } from "./kind";

type Options = FixOptions & TableOptions;

const HEADER = "time,latitude,longitude,altitude,sigma_horizontal,sigma_vertical";
const LABELS = `${HEADER},east,north,up,true_heading_deg`.split(",");
/** The widths at which a table with no header is those columns. */
const USUAL_WIDTHS = [4, 6, 9, 10];
const CADENCE: Cadence = [1e-2, 5];
const COVARIANCE = "position_covariance";

async function openFixTable(source: ByteSource, options: Options): Promise<SampleStream> {
  const given = namesOf(Object.values(options.fields ?? {}).flat());
  const table = await openTable(source, [...TIME_NAMES, ...Object.values(NAMES).flat(), ...given], options, "gnss");
  const { name, columns, hasHeader } = table;
  const usual = !hasHeader && USUAL_WIDTHS.includes(columns.length) ? LABELS.slice(0, columns.length) : [];
  const placeOf = (names: RegExp[]): number | undefined =>
    1 + usual.findIndex((label) => names.some((one) => matches(columnOf(label, 0), one))) || undefined;
  const holder: Holder = {
    name,
    columns,
    find: (setting, field, names) => table.find(setting, field ?? placeOf(names), names),
    missing: (setting) => table.missing(setting, HEADER),
  };
  const { columns: numbers, read } = fixReader(holder, options);
  const raw = table.select({ time: { field: options.fields?.time, cadence: CADENCE }, numbers });
  return converted(raw, rowWidth(gnss), (rows, at) =>
    rowOf(gnss, { time: rows[at], ...read(rows.subarray(at + 1, at + raw.width)) }),
  );
}

export async function openGnssFile(source: ByteSource, options: Options): Promise<SampleStream> {
  const log = await openReceiverLog(source, options);
  if (!log) return openFixTable(source, options);
  const batches = async function* (): AsyncGenerator<Batch> {
    for await (const { epochs, progress } of log())
      yield { rows: Float64Array.from(epochs.flatMap(({ time, fix }) => rowOf(gnss, { time, ...fix }))), progress };
  };
  return { name: source.name, width: rowWidth(gnss), batches };
}

/** A waypoint or an autopilot's own estimate has a latitude too, but states no receiver's accuracy. */
export const holdsGnss = (paths: readonly string[]): boolean =>
  hasAll(paths, ["latitude", "longitude"]) && (paths.includes(`${COVARIANCE}[]`) || paths.includes("sigma_horizontal"));

export function gnssMessages(options: Options): MessageReader {
  const { key } = options;
  const rows = new RowBuffer();
  const prepare: MessageReader["prepare"] = (paths, { name }) => {
    const columns = paths
      .flatMap((path) => (path === `${COVARIANCE}[]` ? [0, 4, 8].map((index) => `${COVARIANCE}[${index}]`) : path))
      .map((path, index) => columnOf(path, index));
    const find: Holder["find"] = (setting, field, names) => {
      if (field === undefined) return names.flatMap((one) => columns.filter((column) => matches(column, one)))[0];
      const path = resolvePath(paths, field, `${key}.fields.${setting}`);
      return columns.find(({ label }) => label === path) ?? columnOf(path, columns.length);
    };
    const reader = fixReader({ name, columns, find, missing: (setting) => noField(paths, setting, key) }, options);
    const getters = reader.columns.map(({ label }) => getterOf(label));
    return (message, timeAt) =>
      rows.append(rowOf(gnss, { time: timeAt(0), ...reader.read(getters.map((get) => numberOf(get(message)))) }));
  };
  return { width: rowWidth(gnss), rows, prepare };
}
