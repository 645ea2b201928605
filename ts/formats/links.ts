// Matches the ids in a log to those of the rig.
import { MAX_IDS } from "./limits";
import { RANGE_WIDTH, RowBuffer } from "./stream";
import { IdTable } from "./table/ids";

export interface Rig {
  anchors: readonly string[];
  antennas: readonly string[];
}

const asNumber = (id: string): number =>
  /^(\d+([.,]\d+)?|0x[\da-f]+)$/i.test(id) ? Number(id.replace(",", ".")) : NaN;

/** A data frame may save the id 200 as 200.0. */
const whole = (id: string): string => id.replace(/^(\d+)[.,]0+$/, "$1");

/** The known id that `id` is, allowing for what a spreadsheet does to letter case and to numbers. */
export function knownAs(id: string, known: readonly string[]): string | undefined {
  if (known.includes(id)) return id;
  const alike = known.filter((other) => other.toLowerCase() === id.toLowerCase() || asNumber(other) === asNumber(id));
  return alike.length === 1 ? alike[0] : undefined;
}

/** Gathers rows of ranges, each between an antenna and an anchor as the rig names them. */
export class RangeRows {
  readonly ids: IdTable;
  readonly buffer = new RowBuffer();
  private readonly links = new Map<number, readonly [antenna: number, anchor: number]>();

  /** `written` holds the ids as the log has them. */
  constructor(
    name: string,
    private readonly written: IdTable,
    private readonly rig: Rig,
  ) {
    this.ids = new IdTable(name);
  }

  /** `antenna` is -1 on a rig with one, and `port` is -1 unless the antenna's id has two parts. */
  add(time: number, antenna: number, port: number, anchor: number, range: number, snr: number, edge: number): void {
    const key = ((port + 1) * (MAX_IDS + 1) + antenna + 1) * MAX_IDS + anchor;
    let link = this.links.get(key);
    if (!link) {
      link = this.resolve(antenna, port, anchor);
      if (this.links.size < 16 * MAX_IDS) this.links.set(key, link);
    }
    const at = this.buffer.extend(RANGE_WIDTH);
    const { values } = this.buffer;
    values[at] = time;
    values[at + 1] = link[0];
    values[at + 2] = link[1];
    values[at + 3] = range;
    values[at + 4] = snr;
    values[at + 5] = edge;
  }

  private resolve(antenna: number, port: number, anchor: number): [number, number] {
    const { anchors, antennas } = this.rig;
    const text = this.written.ids;
    let near = antenna < 0 ? antennas[0] : port < 0 ? text[antenna] : `${whole(text[antenna])}.${whole(text[port])}`;
    let far = text[anchor];
    // Where either radio may start an exchange, ours is at either end.
    const isForward = knownAs(near, antennas) !== undefined && knownAs(far, anchors) !== undefined;
    if (!isForward && knownAs(far, antennas) !== undefined && knownAs(near, anchors) !== undefined)
      [near, far] = [far, near];
    return [this.ids.indexOf(knownAs(near, antennas) ?? near), this.ids.indexOf(knownAs(far, anchors) ?? far)];
  }
}
