// Motion capture exports, whose headers take several lines and may hold several bodies.
import { InputError } from "../../errors";
import { type Delimiter, numberIn, splitCells } from "../table/cells";
import { quoted } from "../wording";
import { chosen, columnsNamed, type Dialect, limitColumns, type Request } from "./sheet";

const HEADER_LINES = 12;
const QUATERNION = ["qx", "qy", "qz", "qw"];

const MOTIVE_MARK = /^"?Format Version"? *([,;\t])/i;
const VICON_MARK = /^[" ]*Frame[" ]*([,;\t])[" ]*Sub Frame/i;

export const isMotive = (head: string[]): boolean => markIn(head, MOTIVE_MARK) !== undefined;
export const isVicon = (head: string[]): boolean => markIn(head, VICON_MARK) !== undefined;

/** The line that marks the export. A spreadsheet may have saved it with another delimiter. */
export function markIn(head: string[], mark: RegExp): { at: number; cellsOf: (line?: string) => string[] } | undefined {
  const at = head.slice(0, HEADER_LINES).findIndex((line) => mark.test(line));
  const delimiter = mark.exec(head[at] ?? "")?.[1] as Delimiter | undefined;
  return delimiter && { at, cellsOf: (line = "") => splitCells(line, delimiter) ?? [] };
}

const isFrame = (cells: string[]): boolean => /^\d+([.,]0+)?$/.test(cells[0] ?? "") && Boolean(cells[1]);
export const positionLabels = (unit: string): string[] => [..."xyz"].map((axis) => `${axis} [${unit}]`);

function requirePosition({ source }: Request, body: string, indices: number[]): void {
  if (indices.includes(-1))
    throw new InputError(`${source.name}: ${quoted(body)} lacks an axis of its position. Export all three`);
}

function warnOfAngles({ source, warn }: Request): void {
  warn?.(`${source.name}: only its positions are read. For orientations, export the rotations as quaternions`);
}

/** OptiTrack's Motive. Above each axis stand the type of its object, the object's name, an id and the quantity. */
export const motive: Dialect = (request) => {
  const mark = markIn(request.head, MOTIVE_MARK);
  if (!mark) return undefined;
  const { cellsOf } = mark;
  const lines = request.head.slice(mark.at, mark.at + HEADER_LINES).map(cellsOf);
  const at = lines.findIndex(([first]) => first === "Frame");
  if (at < 2) return undefined;
  const [settings, quantities, axes] = [lines[0], lines[at - 1], lines[at]];
  limitColumns(request, axes);
  const types = lines.find((cells) => cells.includes("Rigid Body")) ?? [];
  const names = lines[lines.indexOf(types) + 1] ?? [];
  const isBody = (index: number): boolean => types[index] === "Rigid Body";
  const body = chosen(request, [...new Set(names.filter((_, index) => isBody(index)))], "rigid body");
  const find = (quantity: string, axis: string): number =>
    axes.findIndex((cell, i) => cell === axis && isBody(i) && names[i] === body && quantities[i] === quantity);
  const rotation = find("Rotation", "W") < 0 ? [] : [..."XYZW"].map((axis) => find("Rotation", axis));
  if (rotation.length === 0) warnOfAngles(request);
  const picks = [1, ...[..."XYZ"].map((axis) => find("Position", axis)), ...rotation];
  requirePosition(request, body, picks.slice(1, 4));
  const unit = settings.includes("Length Units") ? settings[settings.indexOf("Length Units") + 1] : "m";
  return {
    columns: columnsNamed(["time [s]", ...positionLabels(unit), ...QUATERNION].slice(0, picks.length)),
    reader: () => (line) => {
      const cells = cellsOf(line);
      return isFrame(cells) ? [picks.map((index) => cells[index] ?? "")] : [];
    },
  };
};

/** x, y, z and w, from an axis times an angle. */
function fromRotationVector(cells: string[]): string[] {
  if (cells.includes("")) return ["", "", "", ""];
  const vector = cells.map((cell) => numberIn(cell.replace(",", "."), ".") ?? NaN);
  const angle = Math.hypot(...vector);
  if (!Number.isFinite(angle)) throw new InputError("its rotation is not three numbers. Mend or delete the row");
  const scale = angle > 0 ? Math.sin(angle / 2) / angle : 0;
  return [...vector.map((part) => scale * part), Math.cos(angle / 2)].map(String);
}

/** Vicon's Tracker: the rate, each object's title over its first column, the axes, and their units. */
export const vicon: Dialect = (request) => {
  const { head, source } = request;
  const mark = markIn(head, VICON_MARK);
  if (!mark) return undefined;
  const { at, cellsOf } = mark;
  const [[rateText], titles, axes, units] = [-2, -1, 0, 1].map((line) => cellsOf(head[at + line]));
  limitColumns(request, axes);
  const rate = Number(rateText?.replace(",", "."));
  if (!(rate > 0))
    throw new InputError(`${source.name}: has no frame rate two lines above "Frame,Sub Frame". Export it again`);
  const nameOf = (title: string): string => title.replace(/^Global Angle\s*(\([^)]*\))?\s*/, "");
  const shortNameOf = (title: string): string => nameOf(title).replace(/^([^:]+):\1$/, "$1");
  const body = chosen(request, titles.filter(Boolean).map(shortNameOf), "object");
  const start = titles.findIndex((title) => title !== "" && shortNameOf(title) === body);
  const find = (...labels: string[]): number =>
    axes.findIndex(
      (cell, i) => labels.includes(cell.toUpperCase()) && i >= start && !titles.slice(start + 1, i + 1).some(Boolean),
    );
  const position = [..."XYZ"].map((axis) => find(`T${axis}`, axis));
  requirePosition(request, body, position);
  const rotation = [..."XYZW"].map((axis) => find(`R${axis}`)).filter((index) => index >= 0);
  // With no remark in the title, three angles are a rotation vector, which Vicon calls helical.
  const isVector = rotation.length === 3 && units[rotation[0]] === "rad" && !/\((?!helical)/i.test(titles[start]);
  const isTurned = isVector || rotation.length === 4;
  if (!isTurned) warnOfAngles(request);
  return {
    columns: columnsNamed(["time [s]", ...positionLabels(units[position[0]] || "mm"), ...(isTurned ? QUATERNION : [])]),
    reader() {
      let sections = 0;
      return (line) => {
        if (VICON_MARK.test(line)) sections++;
        const cells = cellsOf(line);
        if (sections !== 1 || !isFrame(cells)) return [];
        const pick = (indices: number[]): string[] => indices.map((index) => cells[index] ?? "");
        const quaternion = isVector ? fromRotationVector(pick(rotation)) : isTurned ? pick(rotation) : [];
        return [[String((parseInt(cells[0]) - 1) / rate), ...pick(position), ...quaternion]];
      };
    },
  };
};
