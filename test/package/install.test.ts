// The package as another project sees it.
import { execFileSync, spawn } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { workspace } from "../cli/command";
import { browser, describeInBrowser, host } from "../viewer/browser";

const { path } = workspace();
const HOVERING = "At 1.0, 2.0, 1.5 m, on wasm";
const tool = (name) => resolve("node_modules/.bin", name);
// What `npm test` sets would point the inner npm at this checkout.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(?!config_)|npm_config_local_prefix|NODE_ENV)/.test(name),
);
const env = { ...Object.fromEntries(inherited), PATH: path("bin") + delimiter + process.env.PATH, NO_COLOR: "1" };

function run(cwd, program, ...words) {
  try {
    return execFileSync(program, words, { cwd, env, encoding: "utf8", stdio: "pipe" });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

function install(project, specifier) {
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), "{}");
  run(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", specifier);
}

let tarball;
beforeAll(() => {
  mkdirSync(path("bin"));
  writeFileSync(path("bin/emcc"), "#!/bin/sh\necho Emscripten was called >&2; exit 1\n", { mode: 0o755 });
  // Packing the checkout itself would build it again, under the other tests.
  const manifest = JSON.parse(readFileSync("package.json", "utf8"));
  for (const name of [...manifest.files, "LICENSE"]) cpSync(name, path("copy", name), { recursive: true });
  writeFileSync(path("copy/package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  tarball = path("copy", run(path("copy"), "npm", "pack", "--silent").trim());
  install(path("packed"), tarball);
});

test("publint and attw find nothing wrong", () => {
  expect(run(path(), tool("publint"), "run", tarball, "--strict")).toContain("All good");
  const { analysis } = JSON.parse(
    run(
      path(),
      tool("attw"),
      tarball,
      "--format",
      "json",
      "--no-definitely-typed",
      "--exclude-entrypoints",
      "flight.schema.json",
    ),
  );
  expect(Object.keys(analysis.entrypoints)).toEqual(
    expect.arrayContaining([".", "./node", "./simulation", "./worker"]),
  );
  expect(analysis.problems).toEqual([]);
});

function works(project) {
  const shipped = (...parts) => join(project, "node_modules/viral-fusion", ...parts);

  test("npx viral-fusion demo writes a report, and prints its path", () => {
    const [, report] = /report in a browser: (.*)/.exec(run(project, "npx", "--no", "viral-fusion", "demo", "room"));
    expect(readFileSync(report, "utf8")).toContain('"headline":"It worked');
    rmSync(dirname(report), { recursive: true });
  });

  test("the example of a user's own sensor finds its unknown", () => {
    cpSync(shipped("examples/sensor"), join(project, "sensor"), { recursive: true });
    expect(run(project, process.execPath, "sensor/main.mjs").trim()).toBe("The surface is at 4.0 m");
  });

  test("it has each example that its docs name", () => {
    const pages = readdirSync(shipped("docs")).filter((name) => name.endsWith(".md"));
    const named = pages.flatMap(
      (name) => readFileSync(shipped("docs", name), "utf8").match(/examples\/[\w/.]*\w/g) ?? [],
    );
    expect(named).toContain("examples/python/stream.py");
    expect(named.filter((name) => !existsSync(shipped(name)))).toEqual([]);
  });

  test("the Node example runs, and each entry point can be imported and required", () => {
    cpSync(shipped("examples/node/main.mjs"), join(project, "main.mjs"));
    expect(run(project, process.execPath, "main.mjs").trim()).toBe(HOVERING);
    const program = `(async () => {
      for (const [entry, name] of [["", "createEstimator"], ["/worker", "createEstimator"], ["/node", "replay"], ["/simulation", "simulateSite"]])
        console.log(typeof require("viral-fusion" + entry)[name], typeof (await import("viral-fusion" + entry))[name]);
    })()`;
    expect(run(project, process.execPath, "-e", program)).toBe("function function\n".repeat(4));
  });

  test.each([
    ["node16", "node16", ["user.mts", "user.cts"]],
    ["bundler", "esnext", ["user.ts"]],
  ])("the types hold under %s resolution", (moduleResolution, module, files) => {
    const program = `
      import { createEstimator, type Estimate, type Estimator } from "viral-fusion";
      import { replay } from "viral-fusion/node";
      import { feed, simulateScenario } from "viral-fusion/simulation";
      import * as worker from "viral-fusion/worker";
      export async function use(): Promise<Estimator[]> {
        const config = { anchors: {}, antennas: {} };
        const remote = (await worker.createEstimator(config)).on("estimate", (estimate: Estimate) => estimate.time);
        // @ts-expect-error A range has an anchor.
        remote.addRange({ time: (await replay("flight")).duration, range: 1 });
        feed(remote, simulateScenario("room").samples());
        remote.close();
        return [remote, await createEstimator(config)];
      }`;
    for (const file of files) writeFileSync(join(project, file), program);
    const compilerOptions = { moduleResolution, module, strict: true, noEmit: true, lib: ["es2022"], types: [] };
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    expect(run(project, tool("tsc"))).toBe("");
  });
}

describe("installed from npm pack", () => works(path("packed")));

const [describeGit, reason] = process.env.TEST_GIT_INSTALL
  ? [describe, ""]
  : [describe.skip, " (skipped: it builds from nothing; set TEST_GIT_INSTALL=1)"];
describeGit(`installed from a git URL${reason}`, () => {
  beforeAll(() => {
    // A repository of the files as they are now, committed or not.
    const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
    for (const file of files.filter(existsSync)) cpSync(file, path("source", file));
    const git = (...words) =>
      run(path("source"), "git", "-c", "user.name=test", "-c", "user.email=test@example.com", ...words);
    git("init");
    git("add", ".");
    git("commit", "-m", "All");
    install(path("cloned"), `git+${pathToFileURL(path("source"))}`);
  }, 1_200_000);
  works(path("cloned"));
});

describeInBrowser("the examples for a browser", () => {
  const open = browser();
  const shows = ({ page }, text) => page.locator("output", { hasText: text }).waitFor();

  test("a plain module script needs no shim, and loads no reader, command or viewer", async () => {
    cpSync("examples/script", path("packed"), { recursive: true });
    const address = await host(path("packed"));
    const tab = await open(address);
    await shows(tab, HOVERING);
    const scripts = tab.requests.filter((url) => url.endsWith(".js"));
    const code = scripts.map((url) => readFileSync(path("packed", url.slice(address.length)), "utf8")).join("");
    expect(code).toContain("poses from the odometry");
    expect(/"node:|flight\.yaml|ROSBAG|YAMLError|commander|uPlot|buildRecord/.exec(code)?.[0]).toBeUndefined();
  });

  test("Vite builds and serves the worker with no setting", async () => {
    const project = path("packed/vite");
    cpSync("examples/vite", project, { recursive: true });
    run(project, tool("vite"), "build", "--base", "./");
    await shows(await open(await host(join(project, "dist"))), HOVERING);

    const strict = await open(await host(join(project, "dist"), { "Content-Security-Policy": "script-src 'self'" }));
    while (!strict.errors.some((error) => /add blob: to its worker-src/.test(error)))
      await strict.page.waitForTimeout(50);
    strict.errors.length = 0;

    const server = spawn(process.execPath, [tool("vite"), "--host", "127.0.0.1"], { cwd: project, env });
    try {
      const address = await new Promise((found, failed) => {
        server.stdout.on("data", (text) => /http:\S+/.test(text) && found(/http:\S+/.exec(text)[0]));
        server.on("exit", failed);
      });
      await shows(await open(address), HOVERING);
    } finally {
      server.kill();
    }
  });
});
