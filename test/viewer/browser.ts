import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

const executablePath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);

export const describeInBrowser = (title, body) =>
  executablePath
    ? describe(title, body)
    : describe.skip(`${title} (skipped: no chromium on PATH or in CHROMIUM)`, body);

/** One browser for the enclosing block. A test fails on any error in a page's console, unless it takes the errors. */
export function browser({ webgl = false } = {}) {
  let launched;
  let opened = [];
  beforeAll(async () => {
    launched = await chromium.launch({
      executablePath,
      args: [webgl ? "--enable-unsafe-swiftshader" : "--disable-3d-apis"],
    });
  });
  afterAll(() => launched?.close());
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
