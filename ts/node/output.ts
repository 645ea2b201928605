// A file appears whole or not at all: it is written under a temporary name, then renamed.
import { closeSync, lstatSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors";
import { namesIn, onFile } from "./files";

const FLUSH_LENGTH = 1 << 16;
const unfinished = new Set<OutputFile>();

/** For a program that is about to end early. */
export function discardUnfinished(): void {
  for (const file of unfinished) file.discard();
}

export class OutputFile {
  private readonly target: string;
  /** Undefined for a device or a pipe, which a rename would replace. */
  private readonly temporary: string | undefined;
  private readonly descriptor: number;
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

  commit(): void {
    this.flush();
    const { temporary } = this;
    unfinished.delete(this);
    closeSync(this.descriptor);
    try {
      if (temporary) onFile(this.path, () => renameSync(temporary, this.target));
    } finally {
      if (temporary) rmSync(temporary, { force: true });
    }
  }

  /** Does nothing after `commit`, so it suits a `finally`. */
  discard(): void {
    if (!unfinished.delete(this)) return;
    closeSync(this.descriptor);
    if (this.temporary) rmSync(this.temporary, { force: true });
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
