// What the views make of a record. The verdict is given, so that it can be as long as a real one gets.
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { blockedPath } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { browser, card, describeInBrowser, host, overflows } from "./browser";
import { cutOff, frames, isInView, LAPTOP, PHONE } from "./layout";
import { recorded, without } from "./recording";

const { path } = workspace();
const URL = () => pathToFileURL(path("report.html")).href;
const ANCHOR = "north_east_pillar_by_the_loading_dock";
const ANTENNAS = { front_left_boom: [0.3, 0.2, 0], rear: [-0.3, 0, 0] };
const ODOMETRY = "downward_stereo_camera_with_its_own_imu";
const REASON = "ranges to at least 3 anchors that are not in one line, or poses from any odometry that is not frozen";
const WORDS = "Its ranges read long, by more than a radio's delay can explain. Clear the path or move the anchor. ";
const GAP = { from: 10, to: 13 };
let record;

beforeAll(async () => {
  const anchors = { A: [-4, -3, 0], B: [4, -3, 2.5], [ANCHOR]: [4, 3, 0], D: [-4, 3, 2.5], E: [0, 4, 3] };
  const rig = { anchors, antennas: ANTENNAS, odometry: { [ODOMETRY]: {} }, imu: { rate: 50 }, ranges: { rate: 60 } };
  const silence = without(({ time }) => time > GAP.from && time < GAP.to);
  record = (await recorded(simulate("room", { ...rig, duration: 18 }), blockedPath(ANCHOR, 4, 4, 1), silence)).build();
  const note = (text, rest) => ({ level: "warning", text: `${text} ${WORDS}`, ...rest });
  const notes = [
    note("The first.", { kind: "blocked", about: { anchors: [ANCHOR] }, during: { from: 3, to: 7 } }),
    note("The second.", { kind: "misplaced", about: { anchors: ["A"] } }),
    note("The third.", { kind: "jump", about: { sensors: [`odometry.${ODOMETRY}`] }, during: { from: 14, to: 14 } }),
    note("The fourth.", { kind: "silent", times: [{ from: 1, to: 2 }, GAP], during: GAP }),
    ...Array.from({ length: 6 }, (_, index) => note(`Remark ${index}.`)),
  ];
  record.verdict = { level: "warning", headline: WORDS, notes };
  record.phases.at(-1).waitingFor = [REASON];
  const slot = /<script id="record"[^>]*>/;
  const page = readFileSync("dist/report.html", "utf8").replace(slot, (tag) => tag + JSON.stringify(record));
  writeFileSync(path("report.html"), page);
});

/** The number of pixels that have a hue, in each canvas. Axes and grids are grey. */
const inkOf = (canvases) =>
  canvases.map((canvas) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, canvas.width, canvas.height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
      if (data[at + 3] > 99 && Math.abs(data[at] - data[at + 2]) > 60) count++;
    return count;
  });

describeInBrowser("the scenes", () => {
  const open = browser({ webgl: true });

  test("both mark a blocked and a misplaced anchor, and words say so, on a laptop's first screen", async () => {
    const { page } = await open(URL(), LAPTOP);
    for (const scene of ["In 3D", "From above"]) {
      const marks = page.locator("figure", { hasText: scene }).locator(".label.marked");
      await marks.nth(1).waitFor();
      expect(await marks.allInnerTexts()).toEqual(["A: misplaced", `${ANCHOR}: blocked`]);
      expect(await isInView(marks)).toBe(true);
    }
    expect(await isInView(page.getByText(`Anchor ${ANCHOR} is blocked, from 3.0 s. Anchor A is misplaced.`))).toBe(
      true,
    );
    expect(await cutOff(page)).toEqual([]);
  });

  test("so do those of the simulated flight, as the user blocks one anchor and moves another", async () => {
    const { page } = await open(await host("dist/viewer"), LAPTOP);
    await page.getByRole("checkbox", { name: "B", exact: true }).press("Space");
    await page.getByRole("checkbox", { name: "tell the estimator" }).press("Space");
    for (let count = 0; count < 3; count++) await page.locator(".movable[transform]").first().press("ArrowRight");
    const words = page.getByText(/Anchor A is misplaced by .*Anchor B is blocked/);
    await words.waitFor();
    await page.evaluate(() => scrollTo(0, 0));
    const marks = page.locator(".label.marked", { hasText: /A: misplaced|B: blocked/ });
    await marks.nth(3).waitFor();
    expect([await isInView(marks), await isInView(words)]).toEqual([true, true]);
  });
});

describeInBrowser("the views", () => {
  const open = browser();

  test("cut off no name or reason on a phone, and name each lane's antenna", async () => {
    const { page } = await open(URL(), PHONE);
    await page.locator(".scene svg").scrollIntoViewIfNeeded();
    await page.locator(".label.marked").first().waitFor();
    await page.getByRole("slider").press("End");
    await page.locator(".reading").scrollIntoViewIfNeeded();
    await page.getByText(`in need of ${REASON}`).waitFor();
    const row = (label) => page.locator(".source", { has: page.getByText(label, { exact: true }) });
    expect(await row(`Anchor ${ANCHOR}`).locator(".lane").allInnerTexts()).toEqual(Object.keys(ANTENNAS));
    expect(await row(ODOMETRY).count()).toBe(1);
    expect(await cutOff(page)).toEqual([]);
    expect(await overflows(page)).toBe(false);
    const sides = await page
      .locator("button:visible, input:visible, summary")
      .evaluateAll((targets) => targets.flatMap(({ offsetWidth, offsetHeight }) => [offsetWidth, offsetHeight]));
    expect(Math.min(...sides)).toBeGreaterThanOrEqual(24);
  });

  test("Show scrolls to an anchor's residuals, or to the health of the sources", async () => {
    const { page } = await open(URL(), LAPTOP);
    for (const [note, title] of [
      ["The first.", `to ${ANCHOR}, m`],
      ["The second.", "to A, m"],
      ["The third.", "Health of each source"],
    ]) {
      await page.locator(".verdict :is(.lead, li)").filter({ hasText: note }).getByRole("button").click();
      const shown = page.locator("figure:focus");
      expect(await shown.locator("figcaption").innerText()).toContain(title);
      await shown.locator("canvas").waitFor();
      expect(await isInView(shown)).toBe(true);
    }
    expect(await page.getByRole("slider").getAttribute("aria-valuetext")).toMatch(/^14.0/);

    await page.getByRole("button", { name: "Show the longest, from 10.0 s" }).press("Enter");
    const scrolled = await page.evaluate(() => scrollY);
    await page.keyboard.press("Tab");
    expect(await page.evaluate(() => [document.activeElement.type, scrollY])).toEqual(["range", scrolled]);
  });

  test("a gap shows no value, no phase and no vehicle", async () => {
    const { page } = await open(URL(), { viewport: { width: 1280, height: 4000 } });
    const plot = card(page, "Position x, m").locator(".u-over");
    const { x, y, width } = await plot.boundingBox();
    async function shownAt(stamp) {
      await page.mouse.move(x + (width * (stamp - record.firstStamp)) / record.time.at(-1), y + 9);
      await frames(page);
      const readings = await page.locator(".key b").allInnerTexts();
      return {
        numbers: readings.filter((text) => /\d/.test(text)).length,
        phase: await page.locator(".reading").innerText(),
        hasVehicle: await page.locator(".vehicle").isVisible(),
      };
    }
    const before = await shownAt(GAP.from - 1);
    expect(before).toMatchObject({ phase: expect.stringContaining("tracking"), hasVehicle: true });
    expect(before.numbers).toBeGreaterThan(50);
    expect(await shownAt(GAP.to - 1)).toEqual({
      numbers: 0,
      phase: expect.stringMatching(/no estimate|waiting/),
      hasVehicle: false,
    });
  });

  test("printing gives every plot and every note, unscrolled", async () => {
    const { page } = await open(URL(), LAPTOP);
    // This listener comes after the page's own, so it sees what is printed.
    await page.evaluate(`addEventListener("beforeprint", () => {
      window.printed = {
        ink: (${inkOf})([...document.querySelectorAll(".plot canvas")]),
        text: document.body.innerText,
      };
    })`);
    await page.pdf();
    const { ink, text } = await page.evaluate(() => window.printed);
    const plots = await page.locator(".plot").count();
    expect(plots).toBe(41);
    expect(ink.filter((pixels) => pixels > 50)).toHaveLength(plots);
    expect(text).toContain("Remark 5.");
    expect(await page.getByText("Remark 5.").isVisible()).toBe(false);
  });
});
