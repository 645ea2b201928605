// The two ways in which files reach the page, and the names of those that leave it.
import { listed } from "../../formats/wording";
import type { DroppedFile } from "../tasks/messages";
import { button, html } from "../views/dom";

export type Receive = (files: Promise<DroppedFile[]>) => void;

const plain = (file: File): DroppedFile => ({ path: file.webkitRelativePath || file.name, blob: file });

async function filesUnder(entry: FileSystemEntry): Promise<DroppedFile[]> {
  if (entry.isFile) {
    const blob = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), blob }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: DroppedFile[] = [];
  // A folder is read a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return files;
    files.push(...(await Promise.all(entries.map(filesUnder))).flat());
  }
}

/** What was given, in a few words. */
export const givenText = (files: DroppedFile[]): string =>
  listed([...new Set(files.map(({ path }) => path.split("/")[0]))], 3);

/** Such as my-flight-estimate.tum. */
export const downloadName = (flightName: string, ending: string): string =>
  `${flightName.replace(/\.(ya?ml|jsonl|ndjson)$/i, "").replaceAll("/", "-")}-${ending}`;

export function acceptDrops(receive: Receive): void {
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
  const mark = (isOver: boolean): boolean => document.body.classList.toggle("dropping", isOver);
  addEventListener("dragover", (event) => {
    if (mark(hasFiles(event))) event.preventDefault();
  });
  addEventListener("dragleave", ({ relatedTarget }) => mark(relatedTarget !== null));
  addEventListener("drop", (event) => {
    mark(false);
    if (!hasFiles(event)) return;
    event.preventDefault();
    // The items are gone once this handler returns.
    const found = [...(event.dataTransfer?.items ?? [])].map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      return entry ? filesUnder(entry) : file ? [plain(file)] : [];
    });
    receive(Promise.all(found).then((lists) => lists.flat()));
  });
}

export function picker(label: string, kind: "webkitdirectory" | "multiple", receive: Receive): HTMLElement[] {
  const input = html("input", { type: "file", [kind]: "", hidden: "" });
  input.addEventListener("change", () => {
    receive(Promise.resolve([...(input.files ?? [])].map(plain)));
    // So that the same files can be chosen again.
    input.value = "";
  });
  return [button(label, () => input.click(), { class: kind === "webkitdirectory" ? "primary" : undefined }), input];
}
