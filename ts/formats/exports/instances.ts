// A table whose rows are of several sensors of one kind in turn, told apart by a column such as `imu_id`.
import type { Layout } from "../table/layout";
import { chosen, type Request, type Sheet, sheetLayout, sheetOf } from "./sheet";

/** A rig has one of each. */
const SINGLE_KINDS = ["imu", "barometer", "compass", "rangefinder"];
const NAME = "(imu|sensor|device)[ _]?(id|index|name)?|instance";
const [LABEL, IN_HEADER] = [new RegExp(`^(${NAME})$`, "i"), new RegExp(`(^|[,;|\\s"])(${NAME})($|[,;|\\s"])`, "i")];
const MAX_SENSORS = 8;

export const namesInstances = (line: string): boolean => IN_HEADER.test(line);

/** The rows of the one that `topic` names, or else of the first. The layout itself, where it has only one. */
export async function ofOneSensor(request: Request, layout: Layout): Promise<Layout> {
  const { source, key = "", topic } = request;
  const { columns, sample } = layout;
  const column = columns.find(({ label }) => LABEL.test(label));
  if (!column || !SINGLE_KINDS.includes(key)) return layout;
  const nameOf = (cells: string[]): string => `${column.label}/${cells[column.index]}`;
  const names = [...new Set(sample.map(nameOf))].sort();
  // Rows that fill other columns hold the parts of one sensor.
  const shapes = new Set(sample.map((cells) => columns.map(({ index }) => Boolean(cells[index])).join()));
  const areSeveral = names.length > 1 && names.length <= MAX_SENSORS && shapes.size === 1;
  const isAsked = String(topic).startsWith(`${column.label}/`) || (topic !== undefined && !layout.sheet);
  if (!areSeveral && !isAsked) return layout;

  const name = isAsked ? chosen(request, names, "sensor") : names[0];
  const reason = `is left out, as only ${name} is read. To choose another, set ${key}.topic, as in "${names[1]}"`;
  const sheet = sheetOf(layout);
  const reader: Sheet["reader"] = (lose) => {
    const rowsIn = sheet.reader(lose);
    return (line) => {
      const rows = rowsIn(line);
      const own = rows.filter((cells) => nameOf(cells) === name);
      if (own.length < rows.length && !isAsked) lose(reason);
      return own;
    };
  };
  return (await sheetLayout(source, { ...sheet, reader })) ?? layout;
}
