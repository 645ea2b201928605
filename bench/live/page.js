// Keeps the live page open. By default it only asks as the page does: a phone draws on its own processor.
import { setTimeout as sleep } from "node:timers/promises";

const [url, executablePath] = process.argv.slice(2);

if (executablePath) {
  const browser = await (
    await import("playwright-core")
  ).chromium.launch({ executablePath, args: ["--disable-3d-apis"] });
  await (await browser.newPage()).goto(url);
  process.on("disconnect", () => browser.close());
  process.send("open");
} else {
  await (await fetch(url)).text();
  process.on("disconnect", () => process.exit());
  process.send("open");
  for (let cursor = ""; ; await sleep(250))
    ({ cursor } = JSON.parse((await (await fetch(`${url}feed?after=${cursor}`)).text()).split("\n")[0]));
}
