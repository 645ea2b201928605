// Scans the tables of an SQLite file, by sqlite.org/fileformat2.html. SQLite's WebAssembly builds hold the whole
// database in memory, and a recording may be gigabytes.
import type { ByteSource } from "../source";
import { BlockReader, checkSize, textOf, viewOf } from "./bytes";
import { trailingZeros, writtenBytes } from "./zeros";

export type Value = null | number | bigint | string | Uint8Array;

export interface Row {
  id: number;
  /** Those that lie whole in the row's own page. */
  values: Value[];
  /** Where the row goes on in other pages: fetches all of its values. */
  whole?: () => Promise<Value[]>;
}

interface Leaf {
  rows: Row[];
  /** Of the page's end. */
  offset: number;
}

const FILE_HEADER_BYTES = 100;
const INTERIOR = 5;
const LEAF = 13;
const MAX_DEPTH = 20;
/** By serial type, below those of blobs and text. */
const VALUE_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

const headerAt = (pageNumber: number): number => (pageNumber === 1 ? FILE_HEADER_BYTES : 0);

function varint(bytes: Uint8Array, cursor: { at: number }): number {
  let value = 0;
  for (let count = 1; cursor.at < bytes.length; count++) {
    const byte = bytes[cursor.at++];
    if (count === 9) return 256 * value + byte;
    value = 128 * value + (byte & 127);
    if (byte < 128) return value;
  }
  throw new Error("a number runs past its page");
}

function valueOf(type: number, bytes: Uint8Array): Value {
  if (type >= 12) return type % 2 === 0 ? bytes : textOf(bytes);
  if (type === 6) return viewOf(bytes).getBigInt64(0);
  if (type === 7) return viewOf(bytes).getFloat64(0);
  if (type === 8 || type === 9) return type - 8;
  if (bytes.length === 0) return null;
  return bytes.reduce((value, byte) => 256 * value + byte, bytes[0] < 128 ? 0 : -1);
}

function valuesOf(payload: Uint8Array): Value[] {
  const cursor = { at: 0 };
  const headerEnd = varint(payload, cursor);
  const values: Value[] = [];
  for (let at = headerEnd; cursor.at < headerEnd;) {
    const type = varint(payload, cursor);
    const end = at + (type >= 12 ? Math.floor((type - 12) / 2) : VALUE_BYTES[type]);
    if (end > payload.length) break;
    values.push(valueOf(type, payload.subarray(at, end)));
    at = end;
  }
  return values;
}

export class Database {
  /** Pages were asked for that lie past the end of the file, or in its zeros. */
  isCut = false;

  private constructor(
    private readonly source: ByteSource,
    private readonly pageBytes: number,
    private readonly usableBytes: number,
    /** Only zeros follow. */
    private readonly writtenBytes: number,
  ) {}

  static async open(source: ByteSource): Promise<Database> {
    const header = viewOf(await new BlockReader(source).read(0, FILE_HEADER_BYTES));
    const pageBytes = header.getUint16(16) === 1 ? 65536 : header.getUint16(16);
    if (pageBytes < 512 || (pageBytes & (pageBytes - 1)) !== 0) throw new Error("its page size is impossible");
    return new Database(source, pageBytes, pageBytes - header.getUint8(20), await writtenBytes(source));
  }

  /** The first page of each table, by its name. */
  async tables(): Promise<Map<string, number>> {
    const rows = await this.all(1);
    return new Map(
      rows.filter(({ values }) => values[0] === "table").map(({ values }) => [String(values[1]), Number(values[3])]),
    );
  }

  /** For a small table. */
  async all(root: number): Promise<Row[]> {
    const all: Row[] = [];
    for await (const { rows } of this.leaves(root)) {
      for (const row of rows) all.push({ id: row.id, values: (await row.whole?.()) ?? row.values });
    }
    return all;
  }

  /** For the table that the file grew by. Where the pages that point to its last leaves are lost, finds those too. */
  async *salvagedLeaves(root: number): AsyncGenerator<Leaf> {
    let [lastId, lastPage] = [0, root];
    for await (const leaf of this.leaves(root)) {
      [lastId, lastPage] = [leaf.rows.at(-1)?.id ?? lastId, leaf.offset / this.pageBytes];
      yield leaf;
    }
    if (!this.isCut) return;
    const reader = new BlockReader(this.source);
    for (let number = lastPage + 1; (number - 1) * this.pageBytes < this.writtenBytes; number++) {
      const page = await this.page(reader, number);
      if (page?.[0] !== LEAF) continue;
      const { rows, offset } = this.leafOf(reader, page, number);
      yield { rows: rows.filter(({ id }) => id > lastId), offset };
    }
  }

  /** A table's rows in order of id, a page at a time. */
  private async *leaves(root: number): AsyncGenerator<Leaf> {
    const reader = new BlockReader(this.source);
    const stack = [{ number: root, depth: 0 }];
    // A sound tree has each page once, so this ends a loop in a damaged one.
    let budget = this.source.size / this.pageBytes;
    for (let next = stack.pop(); next; next = stack.pop()) {
      const page = await this.page(reader, next.number);
      if (!page) continue;
      const kind = page[headerAt(next.number)];
      if (kind === 0 && trailingZeros(page) === page.length) {
        this.isCut = true;
        continue;
      }
      if ((kind !== LEAF && kind !== INTERIOR) || next.depth > MAX_DEPTH || budget-- < 0) {
        throw new Error(`page ${next.number} is not part of a table`);
      }
      if (kind === LEAF) {
        yield this.leafOf(reader, page, next.number);
        continue;
      }
      const { cells, soundBytes } = this.cellsOf(page, next.number);
      if (soundBytes < page.length) continue;
      const depth = next.depth + 1;
      for (const at of [...cells, headerAt(next.number) + 8].reverse())
        stack.push({ number: viewOf(page).getUint32(at), depth });
    }
  }

  /** A page may end in zeros of its own. They are damage if a cell lies in them, or a whole page of them follows. */
  private soundBytes(number: number, cells: number[] = []): number {
    const written = this.writtenBytes - (number - 1) * this.pageBytes;
    const isTorn = (number + 1) * this.pageBytes <= this.source.size || cells.some((at) => at === 0 || at >= written);
    if (written >= this.pageBytes || !isTorn) return this.pageBytes;
    this.isCut = true;
    return written;
  }

  private cellsOf(page: Uint8Array, number: number): { cells: number[]; soundBytes: number } {
    const [view, start] = [viewOf(page), headerAt(number)];
    const pointersAt = start + (page[start] === LEAF ? 8 : 12);
    const cells = Array.from({ length: view.getUint16(start + 3) }, (_, at) => view.getUint16(pointersAt + 2 * at));
    return { cells, soundBytes: this.soundBytes(number, cells) };
  }

  private leafOf(reader: BlockReader, page: Uint8Array, number: number): Leaf {
    const { cells, soundBytes } = this.cellsOf(page, number);
    const sound = page.subarray(0, soundBytes);
    // Cells fill a page from its end, so the last of those that begin before the zeros runs into them.
    const torn = soundBytes < page.length ? Math.max(...cells.filter((at) => at < soundBytes)) : Infinity;
    const whole = cells.filter((at) => at < torn && (at > 0 || torn === Infinity));
    return { rows: whole.map((at) => this.rowAt(reader, sound, at)), offset: number * this.pageBytes };
  }

  private async page(reader: BlockReader, number: number): Promise<Uint8Array | undefined> {
    if (!(number >= 1)) throw new Error("a page's number is impossible");
    if (number * this.pageBytes <= this.source.size) return reader.read((number - 1) * this.pageBytes, this.pageBytes);
    this.isCut = true;
    return undefined;
  }

  private rowAt(reader: BlockReader, page: Uint8Array, at: number): Row {
    const cursor = { at };
    const [size, id] = [varint(page, cursor), varint(page, cursor)];
    const most = this.usableBytes - 35;
    if (size <= most) return { id, values: valuesOf(page.subarray(cursor.at, cursor.at + size)) };

    const least = Math.floor(((this.usableBytes - 12) * 32) / 255) - 23;
    const fitting = least + ((size - least) % (this.usableBytes - 4));
    const local = page.subarray(cursor.at, cursor.at + (fitting <= most ? fitting : least));
    const whole = async (): Promise<Value[]> => {
      checkSize(this.source.name, size);
      const payload = new Uint8Array(Math.min(size, this.source.size));
      payload.set(local);
      let number = viewOf(page).getUint32(cursor.at + local.length);
      for (let length = local.length; length < size; length += this.usableBytes - 4) {
        const overflow = await this.page(reader, number);
        const end = Math.min(this.usableBytes, 4 + size - length);
        if (!overflow || this.soundBytes(number) < end) return valuesOf(local);
        payload.set(overflow.subarray(4, end), length);
        number = viewOf(overflow).getUint32(0);
      }
      return valuesOf(payload);
    };
    return { id, values: valuesOf(local), whole };
  }
}
