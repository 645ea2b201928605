// The anchors' positions from a topic: a list of them in a message, or one in each.
import { InputError } from "../../errors";
import type { Vector3 } from "../../geometry/vector";
import { MAX_ANCHORS } from "../../sensors/radio/settings";
import type { Warn } from "../source";
import { RowBuffer } from "../stream";
import { named } from "../table/columns";
import type { Field } from "../table/table";
import { LENGTH_UNITS, type LengthUnit } from "../units";
import { quoted } from "../wording";
import { entryOf, gettersOf, isList, numberOf } from "./paths";
import { fieldNamed, hasAll, holdsRanges } from "./shapes";
import type { MessageReader } from "./types";

export interface AnchorOptions {
  fields?: { id?: Field; position?: Field[] };
  key?: string;
  unit?: LengthUnit;
  warn: Warn;
}

const ID_NAMES = [named("(anchor|beacon)(id|name)?"), named("id"), named("address|name|label")];
/** m. */
const MAX_SHIFT = 0.01;

/** The one x, y and z that is no rotation or size, and the id that goes with it. */
function anchorShape(paths: readonly string[]): { id?: string; position?: string[] } {
  const points = paths
    .filter((path) => /(^|[._])x(\[\])?$/.test(path) && !/orientation|rotation|scale|vel/i.test(path))
    .map((path) => [..."xyz"].map((axis) => path.replace(/x(?=(\[\])?$)/, axis)))
    .filter((point) => hasAll(paths, point));
  const lists = points.filter(([x]) => x.includes("[]"));
  const [position, rival] = lists.length > 0 ? lists : points;
  const beside = paths.filter((path) => path.includes("[]") === lists.length > 0 && !path.endsWith("frame_id"));
  return { id: fieldNamed(beside, ID_NAMES), position: rival ? undefined : position };
}

/** Tags and landmarks have ids and positions too, so a name must say what these are. */
export function holdsAnchors(paths: readonly string[], topicName = ""): boolean {
  const { id, position } = anchorShape(paths);
  return Boolean(id && position) && /anchor|beacon/i.test(`${topicName} ${id}`) && !holdsRanges(paths);
}

/** Gives no rows, but fills `anchors` with the last position of each. */
export function anchorMessages(
  anchors: Map<string, Vector3>,
  { fields, unit = "m", warn }: AnchorOptions,
): MessageReader {
  const moved = new Set<string>();
  const prepare: MessageReader["prepare"] = (paths, { name }) => {
    const shape = anchorShape(paths);
    const idField = fields?.id ?? shape.id;
    const [getId] = gettersOf(paths, idField === undefined ? undefined : [idField], "id", "anchors");
    const axes = gettersOf(paths, fields?.position ?? shape.position, "position", "anchors");
    return (message) => {
      const [ids, values] = [getId(message), axes.map((get) => get(message))];
      (isList(ids) ? Array.from(ids) : [ids]).map(String).forEach((id, entry) => {
        const [x, y, z] = values.map((value) => LENGTH_UNITS[unit] * numberOf(entryOf(value, entry)));
        if (!Number.isFinite(x + y + z)) return;
        const last = anchors.get(id);
        if (last && !moved.has(id) && Math.hypot(x - last[0], y - last[1], z - last[2]) > MAX_SHIFT) {
          moved.add(id);
          warn(`${name}: anchor ${quoted(id)} moves, and its last position is used`);
        }
        if (anchors.set(id, [x, y, z]).size > MAX_ANCHORS)
          throw new InputError(`${name}: is over the limit of ${MAX_ANCHORS} anchors. Check anchors.fields.id`);
      });
    };
  };
  return { width: 1, rows: new RowBuffer(), prepare };
}
