/** A figure for a table, with a dash where there is none and no sign on a rounded zero. */
export const figure = (value: number | undefined, digits: number, unit = ""): string =>
  value === undefined ? "-" : `${Number(value.toFixed(digits)).toFixed(digits)} ${unit}`.trimEnd();

export const figures = (values: readonly number[], digits = 3): string =>
  values.map((value) => figure(value, digits)).join(", ") || "-";
