// Far above real use, so that a damaged or mistaken file is refused before it can exhaust memory.
export const KIB = 1024;
export const MIB = 1024 * KIB;

export const MAX_LINE_BYTES = 64 * KIB;
export const MAX_IDS = 4096;
/** Of a table that is held whole: anchors, survey readings, a trajectory to compare. */
export const MAX_HELD_ROWS = 2_000_000;
export const MAX_YAML_BYTES = 64 * KIB;
export const MAX_YAML_DEPTH = 32;

export const sizeText = (bytes: number): string =>
  bytes >= MIB ? `${Math.round(bytes / MIB)} MiB` : `${Math.round(bytes / KIB)} KiB`;
