import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Inputs } from "../../ts/formats/open";
import { readTrajectory } from "../../ts/formats/trajectory";
import { compose } from "../../ts/geometry/pose";
import { exp, IDENTITY } from "../../ts/geometry/quaternion";
import { diskFolder } from "../../ts/node/files";
import { asTum, driftingAt, sampled, truthAt } from "../evaluation/trajectories";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
writeFileSync(path("estimate.tum"), asTum(sampled(driftingAt)));
writeFileSync(path("truth.tum"), asTum(sampled(truthAt)));

test("prints evo's figures", () => {
  const { stdout, stderr } = cli("eval", "estimate.tum", "truth.tum", "--align", "se3");
  expect(stdout).toMatch(/^Position RMSE +0.1244 m$/m);
  expect(stdout).toMatch(/^Rotation RMSE +3.29 deg$/m);
  expect(stdout).toMatch(/^Relative position RMSE over 1 s +0.0389 m$/m);
  expect(stderr).toBe("");
});

test.each(["first", "yaw", "se3"])(
  "--align %s prints the transform that carries the estimate onto the truth",
  (align) => {
    const mapFromOwn = { position: [120, -40, 3], orientation: exp([0, 0, Math.PI / 6]) };
    writeFileSync(path("map.tum"), asTum(sampled((t) => ({ ...truthAt(t), ...compose(mapFromOwn, truthAt(t)) }))));
    const { stdout } = cli("eval", "truth.tum", "map.tum", "--align", align);
    expect(stdout).toMatch(/turned by roll, pitch, yaw +0.000, 0.000, 30.000 deg$/m);
    expect(stdout).toMatch(/qx, qy, qz, qw +0.00000\d+, 0.00000\d+, 0.25881\d+, 0.96592\d+$/m);
    expect(stdout).toMatch(/moved by x, y, z +120.0000, -40.0000, 3.0000 m$/m);
  },
);

test("the JSON has the transform only where one was sought", () => {
  const found = (...words) => JSON.parse(cli("eval", "truth.tum", "truth.tum", "--json", ...words).stdout);
  expect(found("--align", "yaw").truthFromEstimate).toEqual({ position: [0, 0, 0], orientation: IDENTITY });
  expect(found()).not.toHaveProperty("truthFromEstimate");
});

test("warns of rows out of order, a placeholder orientation and poor coverage", () => {
  writeFileSync(path("half.tum"), asTum(sampled(truthAt, 10, 15).reverse()));
  writeFileSync(path("prism.tum"), asTum(sampled((t) => ({ ...truthAt(t), orientation: IDENTITY }))));
  const { stdout, stderr } = cli("eval", "half.tum", "prism.tum", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ positionRmse: 0, instants: 151 });
  expect(stderr).toMatch(/half.tum: the stamps go backwards.*--position-only.*covers 50.2 %/s);
});

test.each([
  [["missing.tum"], /missing.tum: no such file/],
  [["truth.tum", "--point", "1,,2"], /--point.*x,y,z in metres/],
  [["truth.tum", "--align", "sim3"], /none, first, yaw, se3/],
  [["truth.tum", "--from", "500"], /leave nothing to score/],
])("refuses %j", (words, message) => expectRefusal(cli("eval", "estimate.tum", ...words), message));

const SHARED = resolve("../shared");
const [withRecordings, reason] = existsSync(SHARED) ? [test, ""] : [test.skip, " (skipped: ../shared is absent)"];

// Between them: EuRoC's CSV, skipped spans, and a prism in a frame of its own.
withRecordings.each(["euroc-v1-02", "miluv-circular", "ntu-nya-01"])(
  `agrees with score.mjs on %s${reason}`,
  async (name) => {
    const flight = join(SHARED, "flights", name);
    const rules = JSON.parse(readFileSync(join(flight, "truth/score.json"), "utf8"));
    const truthPath = join(flight, "truth", rules.file);
    const truth = await readTrajectory(new Inputs(diskFolder("."), console.warn), { file: truthPath });
    const error = (t) => ({
      position: [0.2 * Math.sin(t), 0.1, 0],
      orientation: exp([0, 0.01, 0.05 + 0.02 * Math.cos(t)]),
    });
    const estimate = truth
      .filter((_, k) => k % 2)
      .map((pose) => ({ time: pose.time, ...compose(error(pose.time), { orientation: IDENTITY, ...pose }) }));
    writeFileSync(path("real.tum"), asTum(estimate));

    const expected = JSON.parse(
      execFileSync(process.execPath, [join(SHARED, "tools/score.mjs"), flight, path("real.tum")]),
    );
    const options = [
      ...["--align", rules.align, "--from", rules.from, "--to", truth.at(-1).time - 0.5, "--json"],
      ...(rules.point ? ["--point", rules.point] : []),
      ...(rules.positionOnly ? ["--position-only"] : []),
      ...(rules.skip ?? []).flatMap((span) => ["--skip", span]),
    ];
    const result = JSON.parse(cli("eval", "real.tum", truthPath, ...options.map(String)).stdout);
    expect({
      positionRmse: Number(result.positionRmse.toFixed(4)),
      positionMax: Number(result.positionMax.toFixed(3)),
      rotationRmseDeg: result.rotationRmseDeg && Number(result.rotationRmseDeg.toFixed(2)),
      coverage: Number(result.coverage.toFixed(3)),
    }).toEqual(expected);
  },
);

const scored = (...words) => JSON.parse(cli("eval", ...words, "--json").stdout);

test("the truth's clock is given, or found in spite of drift, another frame and another rate", () => {
  const early = sampled(truthAt, 50, 40).map((pose) => ({ ...pose, time: pose.time - 87.637 }));
  writeFileSync(path("early.tum"), asTum(early.slice(200)));
  expect(scored("truth.tum", "early.tum", "--time-offset", "87.637").positionRmse).toBeLessThan(1e-6);
  expect(scored("truth.tum", "early.tum", "--time-offset", "auto").timeOffset).toBeCloseTo(87.637, 3);
  expect(scored("estimate.tum", "early.tum", "--time-offset", "auto").timeOffset).toBeCloseTo(87.637, 1);
});

test.each([
  [(t) => [Math.cos(t), Math.sin(t), 0], "same.tum", /repeats or is too even/],
  [() => [1, 2, 3], "truth.tum", /at no offset/],
])("an offset that the motion does not settle is refused", (at, other, message) => {
  writeFileSync(path("same.tum"), asTum(sampled((t) => ({ position: at(t), orientation: IDENTITY }))));
  expectRefusal(cli("eval", "same.tum", other, "--time-offset", "auto"), message);
});

test.each([90, 180])("body frames %d degrees apart are named, and scored without that turn", (degrees) => {
  const turn = { position: [0, 0, 0], orientation: exp([(degrees * Math.PI) / 180, 0, 0]) };
  writeFileSync(path("turned.tum"), asTum(sampled((t) => compose(truthAt(t), turn))));
  const { stdout, stderr } = cli("eval", "estimate.tum", "turned.tum", "--align", "se3", "--json");
  const { angleDeg, rotationRmseDeg } = JSON.parse(stdout).bodyTurn;
  expect(Math.abs(angleDeg - degrees)).toBeLessThan(3.29);
  expect(rotationRmseDeg).toBeLessThan(3.29);
  expect(stderr).toMatch(/body frames seem to differ/);
});

test("scores the lines that live prints, up to a cut", () => {
  const lines = sampled(driftingAt).map((pose) => JSON.stringify({ type: "estimate", ...pose }));
  writeFileSync(path("live.out"), ['{"type":"status"}', ...lines, '{"type":"estim'].join("\n"));
  const { stdout, stderr } = cli("eval", "live.out", "truth.tum", "--align", "se3");
  expect(stdout).toMatch(/^Position RMSE +0.1244 m$/m);
  expect(stderr).toMatch(/live.out:303: is not a whole estimate/);
});
