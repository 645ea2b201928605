// Motion capture exports, whose headers take several lines and may hold several bodies.
import { InputError } from "../../errors";
import { splitCells } from "../table/cells";
import { chosen, columnsNamed, limitColumns, type Dialect, type Request } from "./sheet";

const HEADER_LINES = 12;
const QUATERNION = ["qx", "qy", "qz", "qw"];

const cellsOf = (line = ""): string[] => splitCells(line, ",") ?? [];
const isFrame = (line: string): boolean => /^\d+,/.test(line);
const positionLabels = (unit: string): string[] => [..."xyz"].map((axis) => `${axis} [${unit}]`);

export const isMotive = (head: string[]): boolean => /^Format Version,/.test(head[0] ?? "");
export const isVicon = (head: string[]): boolean => head.slice(0, HEADER_LINES).some(isViconHeader);
const isViconHeader = (line: string): boolean => line.startsWith("Frame,Sub Frame,");

function warnOfAngles({ source, warn }: Request): void {
  warn?.(`${source.name}: only its positions are read. For orientations, export the rotations as quaternions`);
}

/** OptiTrack's Motive. Above each axis stand the type of its object, the object's name, an id and the quantity. */
export const motive: Dialect = (request) => {
  if (!isMotive(request.head)) return undefined;
  const lines = request.head.slice(0, HEADER_LINES).map(cellsOf);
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
  const unit = settings.includes("Length Units") ? settings[settings.indexOf("Length Units") + 1] : "m";
  return {
    columns: columnsNamed(["time [s]", ...positionLabels(unit), ...QUATERNION].slice(0, picks.length)),
    reader: () => (line) => {
      const cells = isFrame(line) && cellsOf(line);
      return cells ? [picks.map((index) => cells[index] ?? "")] : [];
    },
  };
};

/** x, y, z and w, from an axis times an angle. */
function fromRotationVector(cells: string[]): string[] {
  if (cells.includes("")) return ["", "", "", ""];
  const vector = cells.map(Number);
  const angle = Math.hypot(...vector);
  if (!Number.isFinite(angle)) throw new InputError("its rotation is not three numbers. Mend or delete the row");
  const scale = angle > 0 ? Math.sin(angle / 2) / angle : 0;
  return [...vector.map((part) => scale * part), Math.cos(angle / 2)].map(String);
}

/** Vicon's Tracker: the rate, each object's title over its first column, the axes, and their units. */
export const vicon: Dialect = (request) => {
  const { head, source } = request;
  if (!isVicon(head)) return undefined;
  const at = head.findIndex(isViconHeader);
  const [[rateText], titles, axes, units] = [-2, -1, 0, 1].map((line) => cellsOf(head[at + line]));
  limitColumns(request, axes);
  const rate = Number(rateText);
  if (!(rate > 0))
    throw new InputError(`${source.name}: has no frame rate two lines above "Frame,Sub Frame". Export it again`);
  const nameOf = (title: string): string => title.replace(/^Global Angle\s*(\([^)]*\))?\s*/, "");
  const shortNameOf = (title: string): string => nameOf(title).replace(/^([^:]+):\1$/, "$1");
  const body = chosen(request, titles.filter(Boolean).map(shortNameOf), "object");
  const start = titles.findIndex((title) => title !== "" && shortNameOf(title) === body);
  const find = (...labels: string[]): number =>
    axes.findIndex((cell, i) => labels.includes(cell) && i >= start && !titles.slice(start + 1, i + 1).some(Boolean));
  const position = [..."XYZ"].map((axis) => find(`T${axis}`, axis));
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
        if (isViconHeader(line)) sections++;
        const cells = sections === 1 && isFrame(line) ? cellsOf(line) : [];
        // The rate of a later section has no second cell.
        if (!cells[1]) return [];
        const pick = (indices: number[]): string[] => indices.map((index) => cells[index] ?? "");
        const quaternion = isVector ? fromRotationVector(pick(rotation)) : isTurned ? pick(rotation) : [];
        return [[String((Number(cells[0]) - 1) / rate), ...pick(position), ...quaternion]];
      };
    },
  };
};
