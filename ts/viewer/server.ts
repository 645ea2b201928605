// Serves the built viewer on the loopback address.
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { InputError } from "../errors";

const HOST = "127.0.0.1";
const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
/** The page carries its own policy, but a worker takes one only from its response. */
const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src data:";

/** Gives the page's address. Port 0 is any that is free. */
export async function serveViewer(port: number): Promise<string> {
  // This module is built into dist/chunks/. The files are read once, so a request never reaches the disk.
  const folder = new URL("../viewer/", import.meta.url);
  const files = new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(new URL(name, folder))]));
  const server = createServer(({ method, url = "" }, response) => {
    const path = url.split("?")[0].replace(/^\/$/, "/index.html");
    const body = files.get(path);
    if (!body) return void response.writeHead(404).end("Not found\n");
    if (method !== "GET" && method !== "HEAD") return void response.writeHead(405, { Allow: "GET, HEAD" }).end();
    response.writeHead(200, {
      "Content-Type": `${TYPES[extname(path)] ?? "text/plain"}; charset=utf-8`,
      "Content-Security-Policy": POLICY,
      "X-Content-Type-Options": "nosniff",
      "Cache-Control": "no-cache",
    });
    response.end(body);
  });
  try {
    await once(server.listen(port, HOST), "listening");
  } catch (error) {
    const isTaken = error instanceof Error && "code" in error && error.code === "EADDRINUSE";
    const reason = isTaken ? "is in use" : `cannot be used (${String(error)})`;
    throw new InputError(`port ${port}: ${reason}. Choose another, or leave --port out`, { cause: error });
  }
  return `http://${HOST}:${(server.address() as AddressInfo).port}/`;
}
