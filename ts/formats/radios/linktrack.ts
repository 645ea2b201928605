// What a Nooploop LinkTrack sends. Its tag frame has a slot for each anchor, and the id beside those is its own.

/** An anchor that was not heard leaves its slot at zero, or empty. */
export const isHeard = (range: number): boolean => range !== 0 && !Number.isNaN(range);

/** A slot's number, from 0, is its anchor's id. */
export const anchorOfSlot = (slot: number): string => String(slot);

export interface LinkTrackFrame {
  /** The radio's own. */
  id: string;
  /** Since the radio's start, modulo 2³². */
  localMs: number;
  /** m */
  ranges: { anchor: string; range: number }[];
  byteLength: number;
}

const HEADER = 0x55;
const [ROLE_ANCHOR, ROLE_TAG, LAST_ROLE] = [1, 2, 6];
const [TAG_FRAME_BYTES, TAG_SLOTS] = [128, 8];

/** Offsets in bytes. The entries of a node frame follow their count, and start with a role and an id. */
interface Layout {
  id: number;
  role: number;
  localMs: number;
  entries: number;
  entryBytes: number;
  isSlotted?: boolean;
}

/** By the frame's second byte: Tag_Frame0, Node_Frame2 and Node_Frame3. */
const LAYOUTS: Record<number, Layout | undefined> = {
  1: { id: 2, role: 3, localMs: 108, entries: 22, entryBytes: 3, isSlotted: true },
  4: { id: 5, role: 4, localMs: 102, entries: 119, entryBytes: 13 },
  5: { id: 5, role: 4, localMs: 6, entries: 21, entryBytes: 7 },
};

const metresAt = (bytes: Uint8Array, at: number): number =>
  (((bytes[at] << 8) | (bytes[at + 1] << 16) | (bytes[at + 2] << 24)) >> 8) / 1000;

/** The frame that `bytes` start with. Undefined if they start with none, and "short" if only more bytes can tell. */
export function parseLinkTrackFrame(bytes: Uint8Array): LinkTrackFrame | "short" | undefined {
  if (bytes[0] !== HEADER) return undefined;
  if (bytes.length < 2) return "short";
  const layout = LAYOUTS[bytes[1]];
  if (!layout) return undefined;
  const { entries, entryBytes, isSlotted } = layout;
  if (bytes.length < entries) return "short";
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const role = bytes[layout.role];
  const count = isSlotted ? TAG_SLOTS : bytes[entries - 1];
  const byteLength = isSlotted ? TAG_FRAME_BYTES : entries + count * entryBytes + 1;
  // The sum passes one false frame in 256, and a false length would hold up the true frames behind it.
  if (role > LAST_ROLE || (!isSlotted && view.getUint16(2, true) !== byteLength)) return undefined;
  if (bytes.length < byteLength) return "short";
  const sum = bytes.subarray(0, byteLength - 1).reduce((total, byte) => total + byte, 0);
  if (sum % 256 !== bytes[byteLength - 1]) return undefined;

  const ranges: LinkTrackFrame["ranges"] = [];
  for (let entry = 0, at = entries; entry < count; entry++, at += entryBytes) {
    // Each role counts its ids from 0, so another tag would pass for an anchor.
    if (!isSlotted && role === ROLE_TAG && bytes[at] !== ROLE_ANCHOR) continue;
    const range = metresAt(bytes, isSlotted ? at : at + 2);
    if (isHeard(range)) ranges.push({ anchor: isSlotted ? anchorOfSlot(entry) : String(bytes[at + 1]), range });
  }
  return { id: String(bytes[layout.id]), localMs: view.getUint32(layout.localMs, true), ranges, byteLength };
}
