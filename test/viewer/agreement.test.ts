import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expectRefusal, workspace } from "../cli/command";
import { browser, describeInBrowser, host } from "./browser";
import { chooseFolder } from "./files";

const { cli, path } = workspace();
const run = (flight, report, ...words) => cli("run", flight, "--out", "a.tum", "--report", report, ...words);
const linesOf = (name) => readFileSync(path(name), "utf8").trim().split("\n");
const cellsOf = (stdout, name) =>
  stdout
    .split("\n")
    .map((line) => line.split(/ {2,}/))
    .find(([first]) => first === name)
    .slice(1);

beforeAll(() => {
  cli("simulate", "room", "--out", "flight", "--duration", "12");
  // A jump, so that some poses are set aside.
  const jumped = (line) => line.replace(/^([\d.]+) (\S+)/, (_, time, x) => `${time} ${Number(x) + 5 * (time > 8)}`);
  writeFileSync(path("flight/vio.tum"), `${linesOf("flight/vio.tum").map(jumped).join("\n")}\n`);
});

test("a run that fails replaces no file but a report", () => {
  const before = linesOf("flight/imu.csv");
  writeFileSync(path("flight/bad.yaml"), "imu: { file: imu.csv }\nantenas: 1");
  expectRefusal(run("flight/bad.yaml", "flight/imu.csv"), /bad.yaml/);
  expect(linesOf("flight/imu.csv")).toEqual(before);
});

test("a truth that covers 7 s of 59 states its coverage", () => {
  cli("simulate", "room", "--out", "long", "--duration", "60");
  // In another frame, so that the note on the band is given too.
  const part = linesOf("long/truth/truth.tum")
    .map((line) => line.split(" ").map(Number))
    .filter(([time]) => time >= 20 && time <= 27)
    .map(([time, x, ...rest]) => [time, x + 0.3, ...rest].join(" "));
  writeFileSync(path("seven.tum"), `${part.join("\n")}\n`);
  run("long", "long.html", "--truth", "seven.tum");
  const [, json] = /type="application\/json">(.*?)<\/script>/.exec(readFileSync(path("long.html"), "utf8"));
  const notes = JSON.parse(json)
    .verdict.notes.map(({ text }) => text)
    .join("\n");
  expect(notes).toMatch(/truth covers only (6\.9|7\.0) s of the flight's 59/);
  expect(notes).not.toContain("100 % of the flight");
});

describeInBrowser("the pages", () => {
  const open = browser();
  const report = async (name) => (await open(pathToFileURL(path(name)).href)).page;
  const verdictOf = (page) => page.getByRole("region", { name: "Verdict" });
  async function rowOf(page, heading, name) {
    const table = page.locator("figure", { hasText: heading }).filter({ has: page.locator("table") });
    await table.first().scrollIntoViewIfNeeded();
    const row = table.locator("tr", { hasText: new RegExp(`^${name}`, "i") }).first();
    await row.waitFor();
    return (await row.locator("th, td").allTextContents()).slice(1).filter((cell) => cell !== "-");
  }

  test("give the terminal's errors and counts", async () => {
    const demo = cli("demo", "room", "--report", "demo.html").stdout;
    const verdict = await verdictOf(await report("demo.html")).textContent();
    expect(verdict).toContain(`best odometry alone${cellsOf(demo, "vio alone")[0]}`);
    expect(verdict).toContain(`position RMSE${cellsOf(demo, "fused")[0]}`);

    const { stdout } = run("flight", "a.html");
    const page = await report("a.html");
    expect(cellsOf(stdout, "vio").at(-1)).toMatch(/set aside/);
    for (const name of ["imu", "ranges", "vio"])
      expect(await rowOf(page, "Dropped", name)).toEqual(cellsOf(stdout, name));
    expect(await page.locator("body").innerText()).not.toMatch(/smoothed/i);
  });

  test("say that they are smoothed, how little the truth covers, and then that the next run failed", async () => {
    const part = linesOf("flight/truth/truth.tum").filter((line) => parseFloat(line) >= 5 && parseFloat(line) <= 8);
    writeFileSync(path("part.tum"), `${part.join("\n")}\n`);
    run("flight", "b.html", "--smooth", "--truth", "part.tum");
    const verdict = await verdictOf(await report("b.html")).textContent();
    expect(verdict).toMatch(/truth covers only (2\.9|3\.0) s of the flight's 1[12]/);
    expect(verdict).toMatch(/position RMSE over (2\.9|3\.0) s.*Smoothed/);

    const failed = run("<b>absent", "b.html");
    expectRefusal(failed, /no such file/);
    const page = await report("b.html");
    expect(await verdictOf(page).textContent()).toContain(
      `The run failed${failed.stderr.replace("error: ", "").trim()}`,
    );
  });

  test("the viewer takes a point, and keeps its controls in step with its figures", async () => {
    cpSync(path("flight"), path("other"), { recursive: true });
    const { page } = await open(await host("dist/viewer"));
    const give = (name) => chooseFolder(page, path(name));
    const downloads = () => page.locator("a[download]").evaluateAll((links) => links.map(({ download }) => download));
    const align = page.getByRole("combobox", { name: /^Alignment/ });
    const [point, status] = [page.getByRole("textbox"), page.locator(".abandoned")];
    await give("flight");
    await point.fill("0, 0");
    await point.press("Enter");
    expect(await point.evaluate(({ validationMessage }) => validationMessage)).toMatch(/Give x,y,z/);
    await point.fill("0, 0, 0.5");
    await point.press("Enter");
    cli("run", "flight", "--out", "a.tum");
    const { positionRmse } = JSON.parse(
      cli("eval", "a.tum", "flight/truth/truth.tum", "--point", "0,0,0.5", "--json").stdout,
    );
    const scored = verdictOf(page).filter({ hasText: `position RMSE${positionRmse.toFixed(3)} m` });
    await scored.waitFor();

    // With its requests held back, a task runs until it is abandoned.
    await page.evaluate(() => {
      const { postMessage } = Worker.prototype;
      Worker.prototype.postMessage = function (message) {
        if (!window.isHeld || message.name === "play") postMessage.call(this, message);
      };
      window.isHeld = true;
    });
    await align.selectOption("se3");
    await page.getByRole("button", { name: "Cancel" }).click();
    expect(await status.textContent()).toMatch(/Abandoned changing the comparison.*still those of flight/);
    expect([await align.inputValue(), await point.inputValue(), await scored.count()]).toEqual([
      "none",
      "0, 0, 0.5",
      1,
    ]);
    expect(await downloads()).toEqual(["flight-estimate.tum", "flight-estimate.csv"]);

    await page.getByRole("button", { name: "Calibrate" }).click();
    await page.evaluate(() => (window.isHeld = false));
    await give("other");
    await page.locator("a[download='other-estimate.tum']").waitFor();
    expect(await status.textContent()).toMatch(/Abandoned calibrating flight/);
    expect(await point.inputValue()).toBe("");

    await page.evaluate(() => (window.isHeld = true));
    await give("flight");
    await page.getByRole("button", { name: "Back to the simulation" }).click();
    expect(await status.textContent()).toMatch(/Abandoned fusing flight/);
    expect([await downloads(), await page.locator("progress").count()]).toEqual([[], 0]);
  });
});
