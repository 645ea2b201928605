// How a test gives files to the viewer, and takes them from it.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { downloadsPath, isFirefox } from "./browser";

const filesUnder = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesUnder(join(path, name))) : [path];

/** Firefox's driver can neither drop nor choose a folder, so the picker is filled as the browser would fill it. */
function fillPicker(page, paths) {
  const files = paths.flatMap((top) =>
    filesUnder(top).map((file) => [relative(dirname(top), file), readFileSync(file, "base64")]),
  );
  return page.locator("input[webkitdirectory]").evaluate((input, files) => {
    const transfer = new DataTransfer();
    for (const [path, base64] of files) {
      const file = new File([Uint8Array.fromBase64(base64)], path.split("/").at(-1));
      transfer.items.add(Object.defineProperty(file, "webkitRelativePath", { value: path }));
    }
    input.files = transfer.files;
    input.dispatchEvent(new Event("change"));
  }, files);
}

export const chooseFolder = (page, folder) =>
  isFirefox ? fillPicker(page, [folder]) : page.locator("input[webkitdirectory]").setInputFiles(folder);

/** As the desktop does it, so that a folder arrives as a folder. */
export async function drop(page, ...files) {
  await page.getByRole("button", { name: "Open a folder" }).waitFor();
  if (isFirefox) return fillPicker(page, files);
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", {
      type,
      x: 300,
      y: 20,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
}

/** Clicks the link, and gives the path of the file that the browser saves. */
export async function download(page, words) {
  const link = page.getByText(words);
  if (!isFirefox) return (await Promise.all([page.waitForEvent("download"), link.click()]))[0].path();
  // Playwright hears nothing of a blob that Firefox saves.
  const file = join(downloadsPath, await link.getAttribute("download"));
  await link.click();
  while (!statSync(file, { throwIfNoEntry: false })?.size) await page.waitForTimeout(100);
  return file;
}
