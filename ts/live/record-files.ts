// The file of a recording, or a ring of them in a folder. Neither fills the disk.
import { type FileHandle, mkdir, open, readdir, rm, stat, statfs } from "node:fs/promises";
import { dirname, join } from "node:path";
import { MIB } from "../formats/limits";
import { onFile } from "../node/files";

/** Left free for the system and the calibration: this share of the disk, and at most these bytes. */
const [RESERVED_SHARE, MOST_RESERVED] = [0.05, 256 * MIB];
/** A file takes at most this share of its ring, so that deleting one loses little. */
const FILE_SHARE = 1 / 8;
/** Numbered and not dated, as a board's clock may start anywhere. No other file is ever deleted. */
const RING_NAME = /^ring-(\d{6,15})\.jsonl$/;

interface Kept {
  path: string;
  bytes: number;
}

export class RecordFiles {
  private current: (Kept & { handle: FileHandle }) | undefined;
  /** The ring's finished files, oldest first. */
  private older: Kept[] = [];
  private lastNumber = 0;
  private hasStopped = false;
  /** A write that failed may have left half a line. */
  private isTorn = false;

  private constructor(
    private readonly path: string,
    /** Each file begins with it, so that each replays alone. */
    public firstLine: string,
    private readonly ringBytes?: number,
  ) {}

  static async open(path: string, firstLine: string, ringBytes?: number): Promise<RecordFiles> {
    const files = new RecordFiles(path, firstLine, ringBytes);
    try {
      if (ringBytes) await files.readRing();
      await files.begin();
    } catch (error) {
      // A full disk must not keep a vehicle from starting.
      if ((error as NodeJS.ErrnoException).code === "ENOSPC") await files.close({ discards: true });
      else
        onFile(path, () => {
          throw error;
        });
    }
    return files;
  }

  /** Takes whole lines. False once the disk is nearly full, and from then on. */
  async append(lines: string): Promise<boolean> {
    const bytes = Buffer.byteLength(lines);
    const isFull = this.ringBytes && this.current && this.current.bytes + bytes > FILE_SHARE * this.ringBytes;
    if (isFull) await this.close();
    const needed = bytes + (this.current ? 0 : Buffer.byteLength(this.firstLine) + 1);
    this.hasStopped ||= !(await this.makeRoom(needed));
    if (this.hasStopped) return false;
    const file = this.current ?? (await this.begin());
    const text = this.isTorn ? `\n${lines}` : lines;
    [this.isTorn, file.bytes] = [true, file.bytes + bytes];
    await file.handle.appendFile(text);
    this.isTorn = false;
    return true;
  }

  /** Some file systems cannot sync. A disk that fails shows in the writes. */
  async sync(): Promise<void> {
    await this.current?.handle.datasync().catch(() => {});
  }

  async close({ discards = false } = {}): Promise<void> {
    const { current } = this;
    if (!current) return;
    await this.sync();
    this.current = undefined;
    await current.handle.close();
    if (discards) await rm(current.path, { force: true });
    else this.older.push(current);
  }

  private async readRing(): Promise<void> {
    await mkdir(this.path, { recursive: true });
    const numberOf = (name: string): number => Number(RING_NAME.exec(name)?.[1]);
    const names = (await readdir(this.path)).filter((name) => RING_NAME.test(name));
    for (const name of names.sort((a, b) => numberOf(a) - numberOf(b))) {
      const path = join(this.path, name);
      this.older.push({ path, bytes: (await stat(path)).size });
      this.lastNumber = numberOf(name);
    }
  }

  private async begin(): Promise<Kept & { handle: FileHandle }> {
    const path = this.ringBytes
      ? join(this.path, `ring-${String(++this.lastNumber).padStart(6, "0")}.jsonl`)
      : this.path;
    const line = `${this.firstLine}\n`;
    const file = (this.current = { path, bytes: Buffer.byteLength(line), handle: await open(path, "ax") });
    this.isTorn = true;
    await file.handle.appendFile(line);
    this.isTorn = false;
    return file;
  }

  /** A ring deletes its oldest files, but none if that would not be enough. */
  private async makeRoom(bytes: number): Promise<boolean> {
    const { older, ringBytes = Infinity } = this;
    const olderBytes = older.reduce((sum, file) => sum + file.bytes, 0);
    const overRing = olderBytes + (this.current?.bytes ?? 0) + bytes - ringBytes;
    const overDisk = bytes - (await this.spareBytes());
    if (overDisk > olderBytes) return false;
    for (let excess = Math.max(overRing, overDisk); excess > 0 && older.length > 0; older.shift()) {
      await rm(older[0].path, { force: true });
      excess -= older[0].bytes;
    }
    return true;
  }

  /** Infinity where the file system does not tell its size. */
  private async spareBytes(): Promise<number> {
    const disk = await statfs(this.ringBytes ? this.path : dirname(this.path)).catch(() => undefined);
    if (!disk?.blocks) return Infinity;
    return disk.bavail * disk.bsize - Math.min(MOST_RESERVED, RESERVED_SHARE * disk.blocks * disk.bsize);
  }
}
