// A spreadsheet saves a merged cell as its text, and then a blank for each further column.
const UNIT = /\s*[[(][^[\]()]*[\])]$/;

/** "Position (mm)" over "x" is "Position x (mm)". */
const under = (group: string, part: string): string =>
  `${group.replace(UNIT, "")} ${part}${UNIT.test(part) ? "" : (UNIT.exec(group)?.[0] ?? "")}`.trim();

/** Whether a name spans three columns or more, with another name after it. */
export const hasMergedCells = (cells: string[]): boolean =>
  cells.some(
    (cell, at) => cell !== "" && cells[at + 1] === "" && cells[at + 2] === "" && cells.slice(at + 3).some(Boolean),
  );

/** A name over exactly three columns is over x, y and z. Over four, it does not tell where w is. */
export function spreadLabels(cells: string[]): string[] {
  const labels = [...cells];
  cells.forEach((cell, at) => {
    // One that names an axis, such as the z before two unnamed columns, is only its own.
    const isGroup = /^(pos(ition)?|translation|gyro(scope)?|acc(el)?(eration|erometer)?)$/i.test(
      cell.replace(UNIT, ""),
    );
    if (isGroup && cells[at + 1] === "" && cells[at + 2] === "" && cells[at + 3] !== "")
      [..."xyz"].forEach((axis, index) => (labels[at + index] = under(cell, axis)));
  });
  return labels;
}

/** A header in two lines, with groups over their parts. Undefined where the lower needs no upper, or that has no groups. */
export function stackedLabels(upper: string[], lower: string[]): string[] | undefined {
  const isRepeated = (cell: string): boolean => lower.indexOf(cell) !== lower.lastIndexOf(cell);
  const hasGroups =
    upper.filter(Boolean).length > 1 && upper.some((cell, at) => cell && !upper[at + 1] && lower[at + 1]);
  if (!hasGroups || !lower.some((cell, at) => (cell ? isRepeated(cell) : upper[at]))) return undefined;
  let group = "";
  return lower.map((cell, at) => {
    group = upper[at] || group;
    if (cell === "") return upper[at] ?? "";
    return isRepeated(cell) || /^[xyzw]$/i.test(cell) ? under(group, cell) : under(UNIT.exec(group)?.[0] ?? "", cell);
  });
}
