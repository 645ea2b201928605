// A list with a slot for each anchor, as in a LinkTrack's tag frame. The id beside such a list is the tag's own.

/** An anchor that was not heard leaves its slot at zero, or empty. */
export const isHeard = (range: number): boolean => range !== 0 && !Number.isNaN(range);

/** A slot's number, from 0, is its anchor's id. */
export const anchorOfSlot = (slot: number): string => String(slot);
