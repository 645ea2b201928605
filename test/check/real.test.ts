// Verdicts on real flights, as the command gives them.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parse, stringify } from "yaml";
import { describeShared, SHARED } from "../formats/reading";

const scratch = mkdtempSync(join(tmpdir(), "verdicts-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** With these anchors moved by so many metres. */
function flightAt(name, moves = {}) {
  const [from, folder] = [resolve(SHARED, "flights", name), mkdtempSync(join(scratch, "flight-"))];
  for (const file of readdirSync(from)) if (file !== "flight.yaml") symlinkSync(join(from, file), join(folder, file));
  const settings = parse(readFileSync(join(from, "flight.yaml"), "utf8"));
  for (const [id, move] of Object.entries(moves))
    settings.anchors[id] = settings.anchors[id].map((part, axis) => part + move[axis]);
  writeFileSync(join(folder, "flight.yaml"), stringify(settings));
  return folder;
}

const command = (cwd, ...words) =>
  spawnSync(process.execPath, [resolve("dist/cli.js"), ...words], { cwd, encoding: "utf8" });

/** The report's verdict, which the terminal must have told too. */
function verdictOf(folder, ...flags) {
  const { stdout, stderr } = command(folder, "run", ".", "--out", "out.tum", "--report", "report.html", ...flags);
  const [, json] = readFileSync(join(folder, "report.html"), "utf8").match(/id="record"[^>]*>(.*?)<\/script>/s);
  const { verdict } = JSON.parse(json);
  expect(stdout).toContain(verdict.headline);
  expect(stderr).toContain(verdict.notes[0].text);
  return verdict;
}

describeShared("on real flights", () => {
  test.each([
    ["ntu-eee-01", "102", [0, 2, 0]],
    ["ntu-eee-01", "102", [0, 0, 2]],
    ["miluv-circular", "1", [0, 0, 2]],
  ])("%s with anchor %s moved by %j is not to be trusted, and that anchor leads", (name, id, move) => {
    const { headline, notes } = verdictOf(flightAt(name, { [id]: move }));
    expect(headline).toMatch(new RegExp(`^Do not trust .*anchor ${id} .*Measure`));
    expect(notes.map(({ kind, about }) => [kind, about.anchors[0]])).toEqual([["misplaced", id]]);
  });

  test("a truth in its own frame leads, with the aligned error", () => {
    const folder = flightAt("ntu-eee-01");
    const truth = readdirSync(join(folder, "truth")).find((file) => /\.(csv|tum)$/.test(file));
    const { level, headline } = verdictOf(folder, "--truth", join("truth", truth));
    const aligned = JSON.parse(
      command(folder, "eval", "out.tum", join("truth", truth), "--align", "se3", "--json").stdout,
    );
    expect(level).toBe("warning");
    expect(headline).toMatch(/truth seems to have a frame of its own.*--align se3/);
    expect(headline).toContain(`${aligned.positionRmse.toFixed(3)} m once aligned`);
  });

  test("miluv-circular's worst anchor is named, and not all of its ranges", () => {
    const { level, headline, notes } = verdictOf(flightAt("miluv-circular"));
    expect([level, notes[0].about.anchors]).toEqual(["warning", ["3"]]);
    expect(headline).toContain("anchor 3");
    expect(notes.filter(({ text }) => /All ranges/.test(text))).toEqual([]);
  });
});
