import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { chromium, firefox } from "playwright-core";

const onPath = (...names) =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);

/** FIREFOX chooses that browser: a path, or a name on PATH. */
const { FIREFOX, CHROMIUM } = process.env;
export const isFirefox = Boolean(FIREFOX);
const executablePath = isFirefox
  ? (onPath(FIREFOX) ?? FIREFOX)
  : (CHROMIUM ?? onPath("chromium", "chromium-browser", "google-chrome"));

/** Nothing in the background: no update, telemetry or probe, and no name is looked up. */
const QUIET_FIREFOX = {
  "app.normandy.enabled": false,
  "app.update.disabledForTesting": true,
  "browser.region.update.enabled": false,
  "browser.region.network.url": "",
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "toolkit.telemetry.enabled": false,
  "toolkit.telemetry.unified": false,
};

/** Where the Firefox that is running saves files. */
export let downloadsPath;

async function launchFirefox(webgl) {
  downloadsPath = mkdtempSync(join(tmpdir(), "viral-fusion-"));
  const launched = await firefox.launch({
    // This channel speaks WebDriver BiDi, so it drives an unpatched Firefox.
    channel: "moz-firefox",
    executablePath,
    downloadsPath,
    firefoxUserPrefs: { ...QUIET_FIREFOX, [webgl ? "webgl.force-enabled" : "webgl.disabled"]: true },
    // A release build heeds the settings server above only with this.
    env: { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
  });
  // Playwright sets each new page's colour scheme by a command that the ESR lacks, and has no option to leave it out.
  const session = launched._connection.toImpl(launched)._browserSession;
  const send = session.send.bind(session);
  session.send = async (method, ...rest) =>
    method === "emulation.setMediaFeaturesOverride" ? {} : send(method, ...rest);
  return launched;
}

const launch = (webgl) =>
  isFirefox
    ? launchFirefox(webgl)
    : chromium.launch({ executablePath, args: [webgl ? "--enable-unsafe-swiftshader" : "--disable-3d-apis"] });

/** For a test that needs what Firefox's driver cannot do. */
export const testInChromium = (title, lack, body) =>
  isFirefox ? test.skip(`${title} (skipped: Firefox's driver cannot ${lack})`, body) : test(title, body);

export const describeInBrowser = (title, body) =>
  executablePath
    ? describe(title, body)
    : describe.skip(`${title} (skipped: no chromium on PATH or in CHROMIUM)`, body);

/** One browser for the enclosing block. A test fails on any error in a page's console, unless it takes the errors. */
export function browser({ webgl = false } = {}) {
  let launched;
  let opened = [];
  beforeAll(async () => {
    launched = await launch(webgl);
  });
  afterAll(async () => {
    await launched?.close();
    if (downloadsPath) rmSync(downloadsPath, { recursive: true, force: true });
  });
  afterEach(async () => {
    const errors = opened.flatMap((tab) => tab.errors);
    await Promise.all(opened.map(({ page }) => page.context().close()));
    opened = [];
    expect(errors).toEqual([]);
  });
  return async (url, options = {}) => {
    const page = await launched.newPage({ viewport: { width: 1280, height: 1000 }, ...options });
    page.setDefaultTimeout(90_000);
    const tab = { page, errors: [], requests: [] };
    page.on("console", (message) => message.type() === "error" && tab.errors.push(message.text()));
    page.on("pageerror", (error) => tab.errors.push(error.message));
    page.on("request", (request) => tab.requests.push(request.url()));
    opened.push(tab);
    await page.goto(url);
    return tab;
  };
}

/** Any static host, with the folder under a path of its own. */
export async function host(folder, headers = {}) {
  const types = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
  const server = createServer(({ url }, response) => {
    const file = join(folder, url.replace(/^\/site/, "").replace(/\/$/, "/index.html"));
    if (!url.startsWith("/site/") || !existsSync(file)) return response.writeHead(404).end();
    response.writeHead(200, { "Content-Type": types[extname(file)], ...headers }).end(readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}/site/`;
}

export const card = (page, title) => page.locator("figure", { has: page.getByText(title, { exact: true }) });

export const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
