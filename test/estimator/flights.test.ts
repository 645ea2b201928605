import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { workspace } from "../cli/command";
import { SHARED } from "../formats/reading";

const FLIGHTS = join(SHARED, "flights");
// One of each kind of truth, and the hardest with a second odometry. The others wait for ALL_FLIGHTS=1.
const SOME = ["euroc-v1-02", "euroc-v2-03", "iului-square-bob", "miluv-circular", "ntu-eee-03"];
const names = (existsSync(FLIGHTS) ? readdirSync(FLIGHTS) : []).filter(
  (name) => existsSync(join(FLIGHTS, name, "truth")) && (process.env.ALL_FLIGHTS || SOME.includes(name)),
);
const withSecond = names.filter((name) => existsSync(join(FLIGHTS, name, "vislam.tum")));
const { cli, path } = workspace();

function scoreIndependently(name, file) {
  const words = [join(SHARED, "tools", "score.mjs"), join(FLIGHTS, name), path(file)];
  return JSON.parse(execFileSync(process.execPath, words, { encoding: "utf8" }));
}

function run(flight, file) {
  if (!existsSync(path(file))) expect(cli("run", flight, "--out", file).status).toBe(0);
}

if (names.length === 0) test.skip("real flights (skipped: ../shared is absent)", () => {});
else {
  test.each(names)("eval agrees with the independent score on %s", (name) => {
    run(join(FLIGHTS, name), `${name}.tum`);
    const rules = JSON.parse(readFileSync(join(FLIGHTS, name, "truth", "score.json"), "utf8"));
    const truth = join(FLIGHTS, name, "truth", rules.file);
    const lastStamp = parseFloat(readFileSync(truth, "utf8").trimEnd().split("\n").at(-1));
    const words = [
      ["--align", rules.align, "--from", rules.from, "--to", (lastStamp > 1e15 ? lastStamp / 1e9 : lastStamp) - 0.5],
      rules.point ? [`--point=${rules.point}`] : [],
      (rules.skip ?? []).flatMap((span) => ["--skip", span]),
      rules.positionOnly ? ["--position-only"] : [],
    ].flat();
    const ours = JSON.parse(cli("eval", `${name}.tum`, truth, "--json", ...words.map(String)).stdout);
    const theirs = scoreIndependently(name, `${name}.tum`);
    expect(ours.positionRmse).toBeCloseTo(theirs.positionRmse, 3);
    if (!rules.positionOnly) expect(ours.rotationRmseDeg).toBeCloseTo(theirs.rotationRmseDeg, 1);
  });

  test.each(withSecond)("a second odometry, late and lagging, costs %s no more than 10 %%", (name) => {
    const folder = join(FLIGHTS, name);
    const yaml = `${readFileSync(join(folder, "flight.yaml"), "utf8")}  vislam:\n    file: vislam.tum\n`;
    writeFileSync(path("two.yaml"), yaml.replaceAll("file: ", `file: ${folder}/`));
    run(folder, `${name}.tum`);
    expect(cli("run", "two.yaml", "--out", `${name}-two.tum`, "--summary", "two.json").status).toBe(0);
    const { steps } = JSON.parse(readFileSync(path("two.json"), "utf8")).status.odometry.vislam;
    expect(steps.used).toBeGreaterThan(Math.max(300, 4 * steps.excluded));
    const [one, two] = [`${name}.tum`, `${name}-two.tum`].map((file) => scoreIndependently(name, file).positionRmse);
    expect(two).toBeLessThan(1.1 * one);
  });
}
