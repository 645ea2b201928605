import { InputError } from "../../errors";
import type { Vector3 } from "../../geometry/vector";
import type { ByteSource } from "../source";
import { collect } from "../stream";
import { LENGTH_UNITS, type LengthUnit } from "../units";
import { quoted } from "../wording";
import { named } from "./columns";
import { POSITION_NAMES } from "./poses";
import { type Field, namesOf, openTable, type TableOptions } from "./table";

const ID_NAMES = [named("(anchor|beacon)?id"), named("anchor|beacon"), named("(anchor)?name|label")];
const NAMES = [ID_NAMES, ...POSITION_NAMES.map((name) => [name])];
NAMES[3].push(named("height"));

/** Rows of id, x, y, z, as metres in the world frame. */
export async function readAnchors(
  source: ByteSource,
  options: TableOptions & { unit?: LengthUnit; fields?: { id?: Field; position?: Field[] } } = {},
): Promise<Record<string, Vector3>> {
  const given = [options.fields?.id, ...(options.fields?.position ?? [])];
  const table = await openTable(source, [...NAMES.flat(), ...namesOf(given)], options);
  const inOrder = !table.hasHeader && table.columns.length === 4;
  const [id, ...numbers] = ["id", "x", "y", "z"].map((setting, index) => {
    const column = table.find(
      index === 0 ? setting : "position",
      given[index] ?? (inOrder ? index + 1 : undefined),
      NAMES[index],
    );
    if (!column) throw table.missing(setting, "id,x,y,z");
    return column;
  });
  const factors = numbers.map((column) => table.factor(column, LENGTH_UNITS, "unit", options.unit));
  const lines = new Map<string, number>();
  const entries = await collect(table.select({ numbers, ids: [id] }), (rows, at) => {
    const [name, line] = [table.ids.ids[rows[at + 3]], rows[at + 4]];
    const position: Vector3 = [factors[0] * rows[at], factors[1] * rows[at + 1], factors[2] * rows[at + 2]];
    if (name === "" || !position.every(Number.isFinite)) {
      throw new InputError(
        `${source.name}:${line}: an anchor needs an id, x, y and z. Fill them in, or delete the row`,
      );
    }
    if (/^(total|sum|mean|average)$/i.test(name)) {
      throw new InputError(`${source.name}:${line}: ${quoted(name)} is no anchor. Delete the row`);
    }
    if (lines.has(name)) {
      throw new InputError(
        `${source.name}:${line}: anchor ${quoted(name)} is on line ${lines.get(name)} too. Keep one`,
      );
    }
    lines.set(name, line);
    return [name, position] as const;
  });
  return Object.fromEntries(entries);
}
