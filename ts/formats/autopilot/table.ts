// An autopilot's records as a table's rows: Mission Planner's text, and the CSV of mavlogdump and of ulog2csv. One sensor's
// sound rows are kept, and what they mean is added as further columns, in the file's own axes.
import { InputError } from "../../errors";
import { instanceIn } from "../exports/mission-planner";
import { type Request, type Sheet, sheetLayout, sheetOf } from "../exports/sheet";
import { getterOf } from "../ros/paths";
import { type DecimalMark, numberIn } from "../table/cells";
import { type Column, columnOf } from "../table/columns";
import type { Layout } from "../table/layout";
import { TIME_SHIFTS, type TimeUnit } from "../units";
import { listed, quoted } from "../wording";
import { ARDUPILOT, type Autopilot, faultOf, INSTANCE, MAVLINK, PX4 } from "./messages";
import type { Fields, View } from "./views";

const LONGEST_ARRAY = 4;
/** A week since boot, µs. A larger stamp is Unix time, which shows its own unit. */
const LONGEST_UPTIME = 6e11;

const MESSAGE = /^DISTANCE_SENSOR\./i;

/** The column of a field, or those of an array. */
type Finder = (name: string) => Column | Column[] | undefined;

function finderOf(columns: Column[]): Finder {
  const byLabel = new Map<string, Column | Column[]>(
    columns.map((column) => [column.label.replace(MESSAGE, "").toLowerCase(), column]),
  );
  for (const name of [...byLabel.keys()].flatMap((label) => /^(.+)\[0\]$/.exec(label)?.[1] ?? []))
    byLabel.set(name, Array.from({ length: LONGEST_ARRAY }, (_, at) => byLabel.get(`${name}[${at}]`) ?? []).flat());
  return (name) => byLabel.get(name.toLowerCase());
}

function numberAt(cells: string[], { index, label }: Column, mark: DecimalMark): number {
  const value = numberIn(cells[index] ?? "", mark);
  if (value !== undefined) return value;
  throw new InputError(`${quoted(cells[index])} in column ${quoted(label)} is not a number. Mend or delete the row`);
}

/** A cell is read only when it is asked for, so those that nothing uses may hold anything. */
const fieldsOf = (cells: string[], find: Finder, mark: DecimalMark): Fields =>
  new Proxy<Fields>(
    {},
    {
      get(_, name) {
        const found = find(String(name));
        return Array.isArray(found)
          ? found.map((one) => numberAt(cells, one, mark))
          : found && numberAt(cells, found, mark);
      },
    },
  );

interface Origin {
  autopilot: Autopilot;
  view?: View;
  clock: Column;
  unit: TimeUnit;
}

function originOf({ sample }: Layout, find: Finder): Origin | undefined {
  const viewOf = ({ descriptions }: Autopilot) => descriptions.find(([, marks]) => marks.every(find))?.[2];
  const [micros, millis, timestamp] = ["TimeUS", "TimeMS", "timestamp"].map((name) => [find(name)].flat()[0]);
  const sinceBoot = micros ?? millis;
  if (sinceBoot) {
    // mavlogdump adds the time that the GPS told, in seconds.
    const unit = timestamp ? "s" : micros ? "us" : "ms";
    return { autopilot: ARDUPILOT, view: viewOf(ARDUPILOT), clock: timestamp ?? sinceBoot, unit };
  }
  const [linked, [sent]] = [viewOf(MAVLINK), [find("time_boot_ms")].flat()];
  if (linked && sent)
    return { autopilot: MAVLINK, view: linked, clock: timestamp ?? sent, unit: timestamp ? "s" : "ms" };
  const view = viewOf(PX4);
  if (!timestamp || !view || (view.isReadByName && !view.fault)) return undefined;
  const stamps = sample.map((cells) => Number(cells[timestamp.index])).filter((stamp) => stamp > 0);
  const isMicros = (stamp: number): boolean => stamp < LONGEST_UPTIME || Math.floor(Math.log10(stamp)) === 15;
  const isAsLogged = stamps.every((stamp) => Number.isInteger(stamp) && isMicros(stamp));
  return isAsLogged ? { autopilot: PX4, view, clock: timestamp, unit: "us" } : undefined;
}

/** The one that `topic` names, or else the first that has a sound record. */
function chooseInstance(request: Request, rows: string[][], { index }: Column, isSound: (cells: string[]) => boolean) {
  const among = (some: string[][]): number[] =>
    [...new Set(some.map((cells) => parseInt(cells[index])))].filter((one) => one >= 0).sort((a, b) => a - b);
  const [instances, [sound]] = [among(rows), among(rows.filter(isSound))];
  return { instance: instanceIn(request.topic) ?? sound ?? instances[0], instances };
}

/** The layout itself, where it is not of an autopilot's records. */
export async function asAutopilotLog(request: Request, layout: Layout): Promise<Layout> {
  const { source, key = "" } = request;
  const { columns, sample } = layout;
  const find = finderOf(columns);
  const origin = originOf(layout, find);
  if (!origin) return layout;
  const { autopilot, view, clock, unit } = origin;
  const hasCommas = sample.some((cells) => cells.some((cell) => /^-?(0,\d+|\d+,(\d{1,2}|\d{4,}))$/.test(cell)));
  const mark = request.decimal ?? (hasCommas ? "," : ".");

  const isSound = (cells: string[]): boolean => {
    try {
      return !faultOf(autopilot, view, fieldsOf(cells, find, mark));
    } catch {
      // It is reported with its line when it is read.
      return true;
    }
  };
  const isSmall = ({ index }: Column): boolean =>
    2 * sample.filter((cells) => /^\d([.,]0+)?$/.test(cells[index])).length > sample.length;
  const sensor = columns.find((column) => INSTANCE.test(column.label) && isSmall(column));
  const { instance, instances = [] } = sensor ? chooseInstance(request, sample, sensor, isSound) : {};

  // A unit in the flight file is that of the file's own altitudes or distances.
  const hasOwnUnit = request.unit && (key === "gnss" || autopilot === MAVLINK);
  const paths = !view || view.isReadByName || hasOwnUnit ? [] : view.paths;
  const getters = paths.map(getterOf);
  const sheet = sheetOf(layout);
  let lastFault: string | undefined;
  const reader: Sheet["reader"] = (lose) => {
    const rowsIn = sheet.reader(lose);
    const convert = (cells: string[]): string[][] => {
      if (sensor && numberAt(cells, sensor, mark) !== instance) return [];
      const fields = fieldsOf(cells, find, mark);
      const fault = faultOf(autopilot, view, fields);
      if (fault) {
        lose(`is left out, as ${(lastFault = fault)}`);
        return [];
      }
      const age = autopilot.loggedAt(fields) - autopilot.sampledAt(fields) || 0;
      const time = Number((numberAt(cells, clock, mark) - age * 10 ** TIME_SHIFTS[unit]).toFixed(6));
      const message = paths.length > 0 && view?.message(fields, false);
      const added = [time, ...getters.map((get) => get(message) ?? NaN)].map((value) =>
        String(value).replace(".", mark),
      );
      return [[...columns.map(({ index }) => cells[index] ?? ""), ...added]];
    };
    return (line) => rowsIn(line).flatMap(convert);
  };
  const derived = [`time [${unit}]`, ...paths].map((label, at) => ({
    ...columnOf(label, columns.length + at),
    isDerived: true,
  }));
  const described = await sheetLayout(source, { ...sheet, columns: [...columns, ...derived], reader });
  if (described) return described;
  throw new InputError(
    lastFault
      ? `${source.name}: every row is left out, as ${lastFault}. Choose another sensor, or do without it`
      : `${source.name}: has no rows of instance ${instance}. It has those of ${listed(instances.map(String))}`,
  );
}
