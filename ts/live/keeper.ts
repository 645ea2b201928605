// Keeps the newest calibration in a file, which is always whole, and gives it to the next start.
import { copyFileSync, existsSync, realpathSync, statSync } from "node:fs";
import { rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { CalibrationSettings } from "../config/calibration";
import type { Calibration } from "../config/types";
import { InputError } from "../errors";
import { readCalibration } from "../flight/calibration";
import type { Warn } from "../formats/source";
import { fileSource, onFile } from "../node/files";
import { OutputFile } from "../node/output";
import type { Link } from "./types";

export class Keeper implements Link {
  private readonly target: string;
  private newest: Calibration | undefined;
  private writing: Promise<void> | undefined;
  private hasFailed = false;

  constructor(
    private readonly path: string,
    private readonly warn: Warn,
  ) {
    if (existsSync(path) && !statSync(path).isFile()) throw new InputError(`${path}: is not a plain file. Name one`);
    // A place that cannot be written to shows now, and not in flight.
    new OutputFile(path).discard();
    this.target = existsSync(path) ? realpathSync(path) : path;
  }

  /** A damaged file must not keep a vehicle from starting. */
  async load(): Promise<CalibrationSettings | undefined> {
    const { path } = this;
    if (!existsSync(path)) return undefined;
    try {
      return await readCalibration(fileSource(path));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onFile(path, () => copyFileSync(path, `${path}.damaged`));
      this.warn(`${error.message}. Starting without it; it is kept as ${path}.damaged`);
      return undefined;
    }
  }

  /** Returns at once. While the disk is busy, only the newest waits. */
  save(calibration: Calibration): void {
    this.newest = calibration;
    this.writing ??= this.writeAll();
  }

  async close(): Promise<void> {
    await this.writing;
  }

  private async writeAll(): Promise<void> {
    const temporary = join(dirname(this.target), `.${basename(this.target)}.${process.pid}.tmp`);
    while (this.newest) {
      const text = `${JSON.stringify(this.newest)}\n`;
      this.newest = undefined;
      try {
        await writeFile(temporary, text, { flush: true });
        await rename(temporary, this.target);
      } catch (error) {
        if (!this.hasFailed) this.warn(`${this.path}: cannot save the calibration: ${(error as Error).message}`);
        this.hasFailed = true;
        await rm(temporary, { force: true }).catch(() => {});
      }
    }
    this.writing = undefined;
  }
}
