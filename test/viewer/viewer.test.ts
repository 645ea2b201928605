import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join, resolve } from "node:path";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "../cli/command";
import { describeShared, SHARED } from "../formats/reading";
import { headerAt, IMU, lz4Chunks, RANGE, writeMcap } from "../formats/recorders";
import { browser, card, describeInBrowser, host, overflows } from "./browser";
import { chooseFolder, download, drop } from "./files";

const { cli, path } = workspace();
let server;
let address;

beforeAll(async () => {
  cli("simulate", "room", "--out", "flight");
  server = spawn(process.execPath, [resolve("dist/cli.js"), "view"]);
  [address] = /http:\S+/.exec(await once(server.stdout, "data"));
});
afterAll(() => server.kill());

test("the server is on the loopback address, and serves its own files and no others", async () => {
  const { hostname, port } = new URL(address);
  expect(hostname).toBe("127.0.0.1");
  async function status(path, method = "GET") {
    const [response] = await once(get({ hostname, port, path, method, agent: false }), "response");
    return response.resume().statusCode;
  }
  for (const own of ["/", "/main.js?v=1", "/worker.js"]) expect(await status(own)).toBe(200);
  for (const other of ["/../cli.js", "/%2e%2e/cli.js", "/package.json", "/%"]) expect(await status(other)).toBe(404);
  expect(await status("/", "POST")).toBe(405);
  expectRefusal(cli("view", "--port", port), /is in use. Choose another/);
});

async function expectNodesTrajectory(page, flight) {
  const saved = await download(page, "Download .tum");
  expect(cli("run", flight, "--out", "node.tum").status).toBe(0);
  const [ours, nodes] = [saved, path("node.tum")].map((file) =>
    readFileSync(file, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(" ").slice(0, 4).map(Number)),
  );
  expect(ours.length).toBe(nodes.length);
  const gaps = ours.map((row, index) => Math.hypot(...row.map((value, part) => value - nodes[index][part])));
  expect(Math.max(...gaps)).toBeLessThan(1e-3);
}

const phase = (page, words) => page.getByRole("region", { name: "Verdict" }).filter({ hasText: words }).waitFor();

/** Waits until a figure in a plot's legend lies between the two. */
async function reading(page, title, index, low, high) {
  const figure = await card(page, title).locator(".key b").nth(index).elementHandle();
  const isBetween = ([{ textContent }, low, high]) => parseFloat(textContent) > low && parseFloat(textContent) < high;
  await page.waitForFunction(isBetween, [figure, low, high]);
}

describeInBrowser("the viewer with WebGL", () => {
  const open = browser({ webgl: true });

  test("opens on a flight that plays and pauses, and asks only for its own files", async () => {
    const { page, requests } = await open(address, { viewport: { width: 360, height: 740 } });
    await page.waitForSelector("canvas ~ .label[style]");
    const time = page.locator(".time");
    await time.filter({ hasText: " s" }).waitFor();
    await time.filter({ hasNotText: await time.innerText() }).waitFor();
    await page.getByRole("button", { name: "Pause" }).press("Enter");
    await page.getByRole("button", { name: "Play" }).waitFor();
    expect(await overflows(page)).toBe(false);
    expect(requests.filter((url) => !url.startsWith(address))).toEqual([]);
  });
});

describeInBrowser("the viewer", () => {
  const open = browser();
  const OVERVIEW = "Position error and uncertainty, m";

  test("the estimate answers a jump, a blocked path and sensors that are off", async () => {
    const { page } = await open(address, { viewport: { width: 1280, height: 1300 } });
    await reading(page, OVERVIEW, 0, 0, 0.2);
    await page.getByRole("button", { name: "Make camera jump" }).press("Enter");
    await page.waitForFunction(() => parseFloat(document.querySelector(".verdict dd").textContent) < 0.1);
    await card(page, "Odometry").scrollIntoViewIfNeeded();
    await card(page, "Odometry")
      .locator("tr", { hasText: "camera" })
      .locator("td:last-child", { hasText: /[1-9]/ })
      .waitFor();

    await page.getByRole("checkbox", { name: "B", exact: true }).press("Space");
    await reading(page, "front to B, m", 1, 0.3, 1.5);
    for (const name of ["ranges", "camera", "lidar"]) await page.getByRole("checkbox", { name }).uncheck();
    await phase(page, "ranges to at least 3 anchors");
    await reading(page, OVERVIEW, 0, 0.3, Infinity);
    await page.getByRole("checkbox", { name: "IMU" }).uncheck();
    await phase(page, "any sensor at all");
    await page.getByRole("button", { name: "Put everything back" }).click();
    await phase(page, "tracking");
    await reading(page, OVERVIEW, 1, 0, 0.2);
  });

  test("an anchor moves by mouse and by keyboard, with or without the estimator's knowledge", async () => {
    const { page } = await open(address, { viewport: { width: 1280, height: 1300 } });
    const anchor = page.locator(".movable[transform]").first();
    const { x, y, width, height } = await anchor.boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x - 60, y + height / 2, { steps: 3 });
    await page.mouse.up();
    const slider = page.getByRole("slider");
    const movedAt = parseFloat(await slider.getAttribute("aria-valuetext"));
    await page.waitForFunction((time) => parseFloat(document.querySelector(".time").textContent) > time + 3, movedAt);
    expect((await anchor.boundingBox()).x).toBeLessThan(x - 50);
    await reading(page, "front to A, m", 0, -0.1, 0.1);

    await page.getByRole("checkbox", { name: "tell the estimator" }).uncheck();
    for (let count = 0; count < 8; count++) await anchor.press("ArrowRight");
    await reading(page, "front to A, m", 1, 0.4, 2.5);
  });

  test("races the back ends", async () => {
    const { page } = await open(address);
    await page.getByRole("button", { name: "Race JS against WASM" }).click();
    const result = await page.locator(".race").innerText();
    expect(result).toMatch(/is [\d.]+ times as fast as/);
    expect(Number(/at most (\S+) m/.exec(result)[1])).toBeLessThan(1e-3);
  });

  test("a dropped folder gives Node's trajectory, and the report's views against its truth", async () => {
    const { page } = await open(address);
    await drop(page, path("flight"));
    await expectNodesTrajectory(page, "flight");
    await phase(page, /It worked.*position RMSE/);
    await page.getByRole("combobox").selectOption("se3");
    await phase(page, "aligned by se3");
    await page.getByRole("button", { name: "Back to the simulation" }).click();
    await phase(page, /^tracking/);
  });

  test("opens a recording with its yaml, whatever path that names it by", async () => {
    const { config, samples } = simulate("room", { duration: 10 });
    const vector = ([x, y, z]) => ({ x, y, z });
    const messages = [...samples()].flatMap((sample) => {
      const at = Math.round(1000 * sample.time);
      const header = headerAt(at);
      const { gyro, accel, antenna: tag, anchor, range } = sample;
      if (gyro) return [["/imu", at, { header, angular_velocity: vector(gyro), linear_acceleration: vector(accel) }]];
      return range
        ? [["/uwb", at, { header, tag, beacon: Number(anchor), distance_mm: Math.round(1000 * range) }]]
        : [];
    });
    mkdirSync(path("logs"));
    writeFileSync(path("logs/a.mcap"), await writeMcap({ "/imu": IMU, "/uwb": RANGE }, messages, lz4Chunks));
    const fields = { antenna: "tag", anchor: "beacon", range: "distance_mm" };
    const ranges = { file: "logs/a.mcap", topic: "/uwb", fields, unit: "mm" };
    const { anchors, antennas } = config;
    writeFileSync(
      path("rig.yaml"),
      JSON.stringify({ anchors, antennas, ranges, imu: { file: "logs/a.mcap", topic: "/imu" } }),
    );

    const { page } = await open(address);
    await drop(page, path("logs/a.mcap"));
    expect(await page.getByRole("alert").innerText()).toMatch(/a.mcap: is a recording, not a flight file/);
    expect(await page.getByRole("button", { name: "Calibrate" }).count()).toBe(0);
    await page.locator("input[multiple]").setInputFiles([path("logs/a.mcap"), path("rig.yaml")]);
    await expectNodesTrajectory(page, "rig.yaml");
  });

  test("shows an error in the command line's words, as text", async () => {
    const name = "<img src=x>.yaml";
    writeFileSync(path(name), readFileSync(path("flight/flight.yaml"), "utf8").replace("antennas:", "antenas:"));
    const { page } = await open(address);
    await drop(page, path(name));
    expect(await page.getByRole("alert").innerText()).toBe(cli("run", name, "--out", "a.tum").stderr.trim());
    expect(await page.locator("img").count()).toBe(0);
  });

  test("cancels a flight, which ends its worker", async () => {
    const { page } = await open(address);
    await phase(page, "tracking");
    // Clicked from inside the page at the first news of progress, so that it cannot come too late.
    await page.evaluate(() => {
      const cancel = () => document.querySelector("progress[value] + button")?.click();
      new MutationObserver(cancel).observe(document.querySelector(".desk"), { attributes: true, subtree: true });
    });
    const ended = new Promise((done) => page.once("worker", (worker) => worker.once("close", done)));
    await chooseFolder(page, path("flight"));
    await ended;
    expect(await page.locator("progress, a[download]").count()).toBe(0);
    expect(await page.locator(".desk").innerText()).toContain("Abandoned fusing flight");
  });

  test("on a host whose policy forbids WASM, it runs on JS and says so", async () => {
    const { page, errors } = await open(await host("dist/viewer", { "Content-Security-Policy": "script-src 'self'" }));
    expect(await page.locator(".notice").innerText()).toMatch(/Running on the JS back end.*did not load/);
    await phase(page, /tracking.*JS/);
    // The browser may report the refusal itself.
    expect(errors.splice(0).filter((error) => !/WebAssembly/.test(error))).toEqual([]);
  });

  describeShared("a real flight", () => {
    test("gives Node's trajectory to a millimetre", async () => {
      const flight = join(SHARED, "flights/euroc-v1-02");
      const { page } = await open(address);
      await drop(page, flight);
      await expectNodesTrajectory(page, flight);
    });
  });
});
