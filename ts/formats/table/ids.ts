import { InputError } from "../../errors";
import { MAX_IDS } from "../limits";
import { decode } from "../text";

/** Numbers the ids of a file, so that they fit in rows of numbers. */
export class IdTable {
  readonly ids: string[] = [];
  private readonly byText = new Map<string, number>();
  private readonly byHash = new Map<number, { bytes: Uint8Array; index: number }>();

  constructor(private readonly fileName: string) {}

  indexOf(id: string): number {
    let index = this.byText.get(id);
    if (index !== undefined) return index;
    if (this.ids.length >= MAX_IDS) {
      throw new InputError(
        `${this.fileName}: has more than ${MAX_IDS} different ids. Check that the right columns are read as ids`,
      );
    }
    index = this.ids.push(id) - 1;
    this.byText.set(id, index);
    return index;
  }

  /** Makes no string for an id that was seen before. */
  indexOfBytes(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 131) + bytes[at]) & 0x3fffffff;
    const seen = this.byHash.get(hash);
    if (seen?.bytes.length === end - start) {
      let at = start;
      while (at < end && bytes[at] === seen.bytes[at - start]) at++;
      if (at === end) return seen.index;
    }
    const copy = bytes.slice(start, end);
    const index = this.indexOf(decode(copy).trim());
    if (this.byHash.size < MAX_IDS) this.byHash.set(hash, { bytes: copy, index });
    return index;
  }
}
