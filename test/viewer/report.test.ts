import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { simulatedFiles } from "../check/mistakes";
import { expectRefusal, workspace } from "../cli/command";
import { browser, card, describeInBrowser, overflows, testInChromium } from "./browser";

const { cli, path } = workspace();
const TRUTH = "flight/truth/truth.tum";
const MARKUP = "</script><img src=x>$&";
const url = (name) => pathToFileURL(path(name)).href;
const run = (...words) => cli("run", "flight", "--out", "a.tum", ...words);

beforeAll(() => {
  cli("simulate", "room", "--out", "flight");
  const edit = (name, change) =>
    writeFileSync(path("flight", name), change(readFileSync(path("flight", name), "utf8")));
  edit("flight.yaml", (text) => text.replace("vio:", () => `"${MARKUP}":`));
  edit("vio.tum", (text) => text.replace(/^1[2-4]\..*\n/gm, ""));
  const { stdout, stderr } = run("--report", "a.html", "--truth", TRUTH);
  expect(stdout + stderr).toContain(`Wrote the report to a.html: It worked, but odometry ${MARKUP} gave no poses`);
});

test.each([
  [["--truth", TRUTH], /Add --report/],
  [["--report", "b.html", "--align", "yaw"], /Add --truth/],
  [["--report", "b.html", "--truth", "absent.tum"], /absent.tum: no such file/],
  [["--report", "absent/b.html"], /there is no folder/],
  [["--report", TRUTH, "--truth", TRUTH], /already uses that file/],
  [["--report", "flight/imu.csv"], /already uses that file/],
])("refuses %j", (words, message) => {
  expectRefusal(run(...words), message);
  if (words.includes("b.html")) expect(readFileSync(path("b.html"), "utf8")).toMatch(message);
});

test("with --smooth it scores the smoothed trajectory, which is the one written", () => {
  cli("run", "flight", "--smooth", "--out", "smooth.tum", "--report", "smooth.html", "--truth", TRUTH);
  const [, shown] = /"score":\{[^}]*?"positionRmse":([\d.]+)/.exec(readFileSync(path("smooth.html"), "utf8"));
  expect(Number(shown)).toBeCloseTo(JSON.parse(cli("eval", "smooth.tum", TRUTH, "--json").stdout).positionRmse, 4);
});

test("a report of ten minutes, with three odometries and a truth, is under 5 MB", () => {
  // A report holds each step and each range, but no sample of the IMU, which may therefore be slow.
  const files = simulatedFiles("lattice", { duration: 600, imu: { rate: 50 }, ranges: { rate: 80 } });
  mkdirSync(path("long/truth"), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(path("long", name), text);
  const truth = "long/truth/truth.tum";
  expect(cli("run", "long", "--out", "long.tum", "--report", "long.html", "--truth", truth).status).toBe(0);
  expect(statSync(path("long.html")).size).toBeLessThan(5e6);
});

describeInBrowser("a report with WebGL", () => {
  const open = browser({ webgl: true });

  test("draws in 3D, and the arrow keys turn the view", async () => {
    const { page } = await open(url("a.html"), { colorScheme: "dark" });
    const view = page.getByRole("img", { name: /in 3D/ });
    await page.waitForSelector("canvas ~ .label[style]");
    await view.focus();
    // Not a screenshot: for one, Firefox's driver adds a style, which the page's policy refuses.
    const picture = async () =>
      Buffer.from(await view.evaluate((canvas) => canvas.toDataURL().split(",")[1]), "base64");
    const before = await picture();
    await view.press("ArrowLeft");
    expect((await picture()).equals(before)).toBe(false);
    // A blank picture of this size packs into a few kilobytes.
    expect(before.length).toBeGreaterThan(15_000);
  });
});

describeInBrowser("a report without WebGL", () => {
  const open = browser();

  test("fetches nothing, gives eval's score, and shows a name as text", async () => {
    const { page, requests } = await open(url("a.html"));
    const verdict = await page.getByRole("region", { name: "Verdict" }).innerText();
    expect(verdict.split(`dometry ${MARKUP} gave no poses`)).toHaveLength(2);
    expect(verdict).toContain(`${JSON.parse(cli("eval", "a.tum", TRUTH, "--json").stdout).positionRmse.toFixed(3)} m`);
    await page.getByText("This view needs WebGL 2").waitFor();
    await page.locator(".tracks path").nth(2).waitFor();
    expect(await page.locator("img").count()).toBe(0);
    expect(requests.filter((other) => other !== page.url())).toEqual([]);
  });

  test("every plot shares the cursor and the zoom, by mouse and by keyboard", async () => {
    const { page } = await open(url("a.html"), { viewport: { width: 1280, height: 4800 } });
    await page.waitForFunction(() =>
      [...document.querySelectorAll(".plot")].every((plot) => plot.querySelector("canvas")),
    );
    const slider = page.getByRole("slider");
    async function cursorAfter(action) {
      await action();
      await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      const places = await page.locator(".hairline").evaluateAll((lines) => lines.map(({ style }) => style.left));
      expect(places).toEqual(Array(47).fill(places[0]));
      return parseFloat(await slider.getAttribute("aria-valuetext"));
    }
    const end = await cursorAfter(() => slider.press("End"));
    const { x, y, width } = await card(page, "Position x, m").locator(".u-over").boundingBox();
    expect(await cursorAfter(() => page.mouse.move(x + width / 4, y + 9))).toBeCloseTo(end / 4, 0);

    // The legend reads the trajectory at the cursor.
    const shown = Number(await card(page, "Position y, m").locator(".key b").nth(1).innerText());
    const rows = readFileSync(path("a.tum"), "utf8").trim().split("\n");
    const near = rows.slice(rows.length / 4 - 2, rows.length / 4 + 2).map((row) => Number(row.split(" ")[2]));
    expect(Math.min(...near.map((value) => Math.abs(value - shown)))).toBeLessThan(1e-3);

    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + 9, { steps: 3 });
    await cursorAfter(() => page.mouse.up());
    expect(await cursorAfter(() => slider.press("Home"))).toBeCloseTo(end / 4, 0);
    expect(await cursorAfter(() => slider.press("End"))).toBeCloseTo(end / 2, 0);
    await cursorAfter(() => page.getByRole("button", { name: "Show all of the flight" }).press("Enter"));
    expect(await cursorAfter(() => slider.press("End"))).toBe(end);
    const blamed = page.locator(".lead").getByRole("button");
    expect(Math.abs((await cursorAfter(() => blamed.press("Enter"))) - 12.5)).toBeLessThan(1.5);
    expect(await page.locator(".reading").innerText()).toContain("degraded, in need of poses");
  });

  test("fits a phone", async () => {
    const { page } = await open(url("a.html"), { viewport: { width: 360, height: 740 } });
    await card(page, "Position x, m").scrollIntoViewIfNeeded();
    await card(page, "Position x, m").locator("canvas").waitFor();
    expect(await overflows(page)).toBe(false);
  });

  testInChromium("follows the colour scheme", "set one", async () => {
    const { page } = await open(url("a.html"));
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).not.toBe(light);
  });
});
