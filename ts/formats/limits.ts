// Far above real use, so that a damaged or mistaken file is refused before it can exhaust memory.
export const KIB = 1024;
export const MIB = 1024 * KIB;

export const MAX_LINE_BYTES = 64 * KIB;
/** Of an export that holds several topics or bodies, or of a table with groups. */
export const MAX_EXPORT_COLUMNS = 4096;
export const MAX_GROUPS = 256;
export const MAX_IDS = 4096;
/** Of a table that is held whole: anchors, survey readings, a trajectory to compare. */
export const MAX_HELD_ROWS = 2_000_000;
export const MAX_YAML_BYTES = 64 * KIB;
export const MAX_YAML_DEPTH = 32;
/** Of a message that is decoded. Those on other topics may be as large as a chunk. */
export const MAX_MESSAGE_BYTES = 4 * MIB;
/** Compressed or not. */
export const MAX_CHUNK_BYTES = 256 * MIB;
export const MAX_DEFINITION_BYTES = 256 * KIB;
export const MAX_TOPICS = 10_000;

export const sizeText = (bytes: number): string =>
  bytes >= MIB ? `${Math.round(bytes / MIB)} MiB` : `${Math.round(bytes / KIB)} KiB`;
