// A file appears whole or not at all: it is written under a temporary name, then renamed.
import {
  closeSync,
  fsyncSync,
  lstatSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors";
import { namesIn, onFile } from "./files";

const FLUSH_LENGTH = 1 << 16;
const unfinished = new Set<OutputFile>();
const olderName = (temporary: string): string => `${temporary}.old`;

/** For a program that is about to end early. */
export function discardUnfinished(): void {
  for (const file of unfinished) file.discard();
}

export class OutputFile {
  private readonly target: string;
  /** Undefined for a device or a pipe, which a rename would replace. */
  private readonly temporary: string | undefined;
  private readonly descriptor: number;
  private isOpen = true;
  private text = "";

  constructor(private readonly path: string) {
    const stats = onFile(path, () => statSync(path, { throwIfNoEntry: false }));
    if (stats?.isDirectory()) throw new InputError(`${path}: is a folder. Name a file`);
    if (!stats && !namesIn(dirname(path))) {
      throw new InputError(`${path}: there is no folder ${dirname(path)}. Create it, or choose another place`);
    }
    this.target = stats?.isFile() && lstatSync(path).isSymbolicLink() ? realpathSync(path) : path;
    const suffix = Math.random().toString(36).slice(2, 10);
    this.temporary =
      !stats || stats.isFile() ? join(dirname(this.target), `.${basename(this.target)}.${suffix}.tmp`) : undefined;
    this.descriptor = onFile(path, () => (this.temporary ? openSync(this.temporary, "wx") : openSync(path, "w")));
    unfinished.add(this);
  }

  write(content: string | Uint8Array): void {
    if (typeof content === "string") {
      this.text += content;
      if (this.text.length >= FLUSH_LENGTH) this.flush();
      return;
    }
    this.flush();
    onFile(this.path, () => writeFileSync(this.descriptor, content));
  }

  /** Puts all of them in place or, if any cannot be, leaves every older file as it was. */
  static commitAll(given: (OutputFile | undefined)[]): void {
    const files = given.filter((file) => file !== undefined);
    const undos: (() => void)[] = [];
    try {
      for (const file of files) file.finish();
      for (const file of files) file.replace(file === files.at(-1) ? undefined : undos);
    } catch (error) {
      for (const undo of undos.reverse()) undo();
      throw error;
    } finally {
      for (const file of files) file.discard();
    }
    for (const { temporary } of files) if (temporary) rmSync(olderName(temporary), { force: true });
  }

  commit(): void {
    OutputFile.commitAll([this]);
  }

  /** Does nothing after a commit, so it suits a `finally`. */
  discard(): void {
    if (!unfinished.delete(this)) return;
    this.close();
    if (this.temporary) rmSync(this.temporary, { force: true });
  }

  /** A network drive may tell of a full disk only at the sync. */
  private finish(): void {
    this.flush();
    if (this.temporary) onFile(this.path, () => fsyncSync(this.descriptor));
    onFile(this.path, () => this.close());
  }

  private close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.descriptor);
  }

  /** With `undos`, the older file is set aside, and they are told how to bring it back. */
  private replace(undos?: (() => void)[]): void {
    const { temporary, target } = this;
    if (!temporary) return;
    onFile(this.path, () => {
      const isSetAside = undos && statSync(target, { throwIfNoEntry: false })?.isFile();
      if (isSetAside) {
        renameSync(target, olderName(temporary));
        undos.push(() => renameSync(olderName(temporary), target));
      }
      renameSync(temporary, target);
      if (!isSetAside) undos?.push(() => rmSync(target));
    });
  }

  private flush(): void {
    if (this.text !== "") onFile(this.path, () => writeFileSync(this.descriptor, this.text));
    this.text = "";
  }
}

export function writeAtomically(path: string, content: string | Uint8Array | Iterable<string>): void {
  const file = new OutputFile(path);
  try {
    for (const part of typeof content === "string" || content instanceof Uint8Array ? [content] : content)
      file.write(part);
    file.commit();
  } finally {
    file.discard();
  }
}
