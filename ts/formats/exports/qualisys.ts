// Qualisys Track Manager's 6D export: lines of a key and its values, then for each body its position in mm, three angles,
// a residual, and its rotation matrix column by column. The line of labels, and the frame and time, may be left out.
import { InputError } from "../../errors";
import { filledCount, numberIn } from "../table/cells";
import { counted } from "../wording";
import { quaternionOf } from "./headerless";
import { markIn, positionLabels } from "./mocap";
import { chosen, columnsNamed, type Dialect } from "./sheet";

const MARK = /^"?NO_OF_FRAMES"? *([,;\t])/i;
const [BODY_CELLS, MATRIX_AT] = [16, 7];

export const isQualisys = (head: string[]): boolean => markIn(head, MARK) !== undefined;

const numberOf = (cell = ""): number | undefined => numberIn(cell.replace(",", "."), ".");

export const qualisys: Dialect = (request) => {
  const { source, head } = request;
  const mark = markIn(head, MARK);
  if (!mark) return undefined;
  const lines = head.map((line) => mark.cellsOf(line));
  const valuesOf = (key: string): string[] => lines.find(([first]) => first?.toUpperCase() === key)?.slice(1) ?? [];
  const [rate = NaN, bodies] = [numberOf(valuesOf("FREQUENCY")[0]), valuesOf("BODY_NAMES").filter(Boolean)];
  if (!(rate > 0)) throw new InputError(`${source.name}: has no FREQUENCY. Export it again, with its header`);
  const body = bodies.indexOf(chosen(request, bodies, "6D body"));

  // A row that was passed over would shift the time of all later ones.
  const isRow = (cells: string[]): boolean =>
    /^[-+]?\d/.test(cells[0] ?? "") ||
    2 * cells.filter((cell) => cell && numberOf(cell) !== undefined).length > BODY_CELLS;
  const [first = []] = lines
    .slice(mark.at)
    .filter(isRow)
    .slice(0, 3)
    .sort((a, b) => b.filter(Boolean).length - a.filter(Boolean).length);
  // An empty cell may part the bodies.
  const filled = first.flatMap((cell, index) => (cell === "" ? [] : index));
  const leading = filled.length - BODY_CELLS * bodies.length;
  if (leading !== 0 && leading !== 2)
    throw new InputError(`${source.name}: has not ${BODY_CELLS} numbers for each body. Export it again as 6D`);
  const own = filled.slice(leading + BODY_CELLS * body).slice(0, BODY_CELLS);
  return {
    columns: columnsNamed(["time [s]", ...positionLabels("mm"), "qw", "qx", "qy", "qz"]),
    reader() {
      let [frame, number] = [0, 0];
      return (line) => {
        const cells = mark.cellsOf(line);
        if (number++ <= mark.at || !isRow(cells)) return [];
        const time = leading ? (numberOf(cells[1]) ?? cells[1]) : frame++ / rate;
        const values = own.map((index) => numberOf(cells[index]));
        if (
          cells.length <= own[BODY_CELLS - 1] ||
          filledCount(cells) > filledCount(first) ||
          values.includes(undefined)
        )
          throw new InputError(`is not ${counted(filled.length, "number")}, as the first row is. Mend the line`);
        const numbers = values.map(Number);
        const matrix = [0, 1, 2].flatMap((row) => [...[0, 3, 6].map((column) => numbers[MATRIX_AT + column + row]), 0]);
        // A body that is hidden leaves zeros or NaN.
        if (!matrix.some(Boolean)) return [[String(time), ...Array<string>(7).fill("")]];
        const quaternion = quaternionOf(matrix);
        if (!quaternion) throw new InputError("its Rot[0] to Rot[8] are no rotation. Mend the line");
        return [[time, ...numbers.slice(0, 3), ...quaternion].map(String)];
      };
    },
  };
};
