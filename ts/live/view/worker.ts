// The page's server. It has a thread of its own, so that no request holds up a link, and it can tell the others nothing.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { parentPort, workerData } from "node:worker_threads";
import { encode, type Present } from "../../viewer/live/feed";
import { isOwnRequest } from "./address";
import { Ring } from "./ring";
import type { News, ViewData } from "./thread";

const MOST_CONNECTIONS = 32;
/** A page that has vanished or stalled is let go after this long, ms. */
const IDLE_MS = 10_000;
const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};
const FOREIGN = "This page answers only itself, under this machine's own address. Open the one that live printed.\n";

const { address, start } = workerData as ViewData;
// This module is built into dist/.
const page = readFileSync(new URL("./live.html", import.meta.url));
const ring = new Ring();
let told: { present: Present; atMs: number } | undefined;

parentPort?.on("message", (news: News) => {
  for (const batch of news.batches) ring.add(batch);
  if (news.present) told = { present: news.present, atMs: performance.now() };
});

const server = createServer(({ method, url = "", headers }, response) => {
  const answer = (code: number, type: string, more = {}) =>
    response.writeHead(code, { ...HEADERS, "Content-Type": `${type}; charset=utf-8`, ...more });
  if (!isOwnRequest(headers, address.host)) return void answer(403, "text/plain").end(FOREIGN);
  if (method !== "GET" && method !== "HEAD") return void answer(405, "text/plain", { Allow: "GET, HEAD" }).end();
  const [path, query] = url.split("?");
  if (path === "/") return void answer(200, "text/html").end(page);
  if (path !== "/feed") return void answer(404, "text/plain").end("Not found\n");
  // No browser asks again before it has its answer, and each answer that waited would hold memory.
  if (!response.socket) return void answer(429, "text/plain").end();
  const { lines, isAfresh, ...place } = ring.after(new URLSearchParams(query).get("after") ?? "");
  const present = told && {
    ...told.present,
    quietSeconds: told.present.quietSeconds + (performance.now() - told.atMs) / 1000,
  };
  answer(200, "application/x-ndjson").write(`${encode({ ...place, present, ...(isAfresh && { start }) })}\n`);
  response.end(lines);
});
server.maxConnections = MOST_CONNECTIONS;
server.setTimeout(IDLE_MS);
server.listen(address.port, address.host, () => parentPort?.postMessage((server.address() as AddressInfo).port));
