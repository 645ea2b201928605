import { openAsBlob, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { readText } from "../../ts/formats/text";
import { simulate } from "../../ts/simulation/simulate";
import { findFlight } from "../../ts/viewer/tasks/dropped";
import { failureOf } from "../../ts/viewer/tasks/failure";
import { fuse } from "../../ts/viewer/tasks/fuse";
import { workspace } from "../cli/command";

/** Each file holds its own path. */
async function dropOf(...paths) {
  const warnings = [];
  const files = paths.map((path) => ({ path, blob: new Blob([path]) }));
  const flight = await findFlight(files, (message) => warnings.push(message));
  return { ...flight, warnings, read: async (path) => readText(await flight.folder.open(path), 1000) };
}

test.each([
  ["../data/imu.csv", "data/imu.csv"],
  ["..\\data\\imu.csv", "data/imu.csv"],
  ["../run2/vins.tum", "run2/vins.tum"],
  ["./logs/../vins.tum", "run1/vins.tum"],
])("%s is followed from the flight file", async (path, found) => {
  for (const top of ["", "site/"]) {
    const paths = ["run1/flight.yaml", "run1/vins.tum", "run1/imu.csv", "run2/vins.tum", "data/imu.csv"];
    const { read, warnings } = await dropOf(...paths.map((name) => top + name));
    expect([await read(path), warnings]).toEqual([top + found, []]);
  }
});

test.each(["../run2/vins.tum", "/logs/run2/vins.tum", "old/vins.tum"])(
  "%s is not replaced by the file of that name beside the flight file",
  async (path) => {
    const { read } = await dropOf("run1/flight.yaml", "run1/vins.tum");
    await expect(read(path)).rejects.toThrow(/vins.tum: (is outside what was given \(run1\)|no such file)/);
  },
);

test("a path through something that was dropped by itself is a guess, and is said once", async () => {
  const { read, folder, warnings } = await dropOf("rig.yaml", "a.mcap", "bag/0.db3");
  expect(await read("/logs/a.mcap")).toBe("a.mcap");
  expect(await folder.list("../bag")).toEqual(["0.db3"]);
  expect(await read("../bag/0.db3")).toBe("bag/0.db3");
  expect(warnings).toEqual([expect.stringMatching(/from the a.mcap that/), expect.stringMatching(/from the bag that/)]);
  await expect(read("other/a.mcap")).rejects.toThrow(/only one a.mcap was given/);
});

test("a message names few of many files", async () => {
  const many = Array.from({ length: 2000 }, (_, index) => `run/${index}.png`);
  await expect(dropOf(...many)).rejects.toThrow(/^.{0,200} and 1992 more/);
  await expect((await dropOf("run/flight.yaml", ...many)).read("imu.csv")).rejects.toThrow(/^.{0,200} and 1993 more$/);
});

test("the truth is the flight's own, or one dropped by itself", async () => {
  expect((await dropOf("b/truth.tum", "a/flight.yaml", "a/truth/truth.tum")).truthPath).toBe("truth/truth.tum");
  expect((await dropOf("b/truth.tum", "a/flight.yaml")).truthPath).toBeUndefined();
  const { read, truthPath } = await dropOf("truth.csv", "site/a/flight.yaml");
  expect(await read(truthPath)).toBe("truth.csv");
});

const { cli, path } = workspace();

test("an unreadable truth is a warning", async () => {
  cli("simulate", "room", "--out", "flight", "--duration", "5");
  const files = readdirSync(path("flight"))
    .filter((name) => name.includes("."))
    .map((name) => ({ path: name, blob: new Blob([readFileSync(path("flight", name))]) }));
  const { record, truthPath } = await fuse(
    { files: [...files, { path: "truth.txt", blob: new Blob(["to do"]) }] },
    () => {},
  );
  expect(record.verdict.notes.map(({ text }) => text)).toContainEqual(
    expect.stringMatching(/truth is left out. truth.txt/),
  );
  expect([record.score, truthPath]).toEqual([undefined, undefined]);
  expect(record.time.length).toBeGreaterThan(10);
});

test("every flight file of the folder can be chosen, and flight.yaml comes first", async () => {
  const paths = ["a/flight.yaml", "a/a-calibrated.yaml"];
  expect((await dropOf(...paths.toReversed(), "a/old/b.yaml")).choice).toEqual({ path: paths[0], paths });
  expect((await dropOf("rig-calibrated.yaml", "rig.yaml")).choice.path).toBe("rig.yaml");
  await expect(dropOf("a/flight.yaml", "b/flight.yaml")).rejects.toThrow(/several flight files/);
});

const failureIn = (files) => fuse({ files }, () => {}).catch((error) => failureOf(error, files));

function recordOf(keep) {
  const { config, samples } = simulate("room", { duration: 3 });
  const lines = [{ type: "flight", ...config }, ...samples()].filter(keep).map((line) => `${JSON.stringify(line)}\n`);
  return [{ path: "walk.jsonl", blob: new Blob(lines) }];
}

test("what live recorded opens", async () => {
  const { record } = await fuse({ files: recordOf(() => true) }, () => {});
  expect([record.name, record.time.length > 10]).toEqual(["walk.jsonl", true]);
});

test("a calibration is offered only for a flight that was read", async () => {
  expect(await failureIn([])).toEqual({ error: expect.stringContaining("an empty folder"), mayCalibrate: false });
  const unstarted = recordOf(({ time = 0 }) => time < 0.05);
  expect(await failureIn(unstarted)).toEqual({ error: expect.stringContaining("never started"), mayCalibrate: true });
});

test("a file that was edited since is to be dropped again", async () => {
  writeFileSync(path("edited.yaml"), "anchors: {}");
  const files = [{ path: "edited.yaml", blob: await openAsBlob(path("edited.yaml")) }];
  writeFileSync(path("edited.yaml"), "anchors: { a: unknown }");
  expect((await failureIn(files)).error).toMatch(/^edited.yaml: has changed .* Drop it again$/);
});
