// Where the live page is served, and to whom.
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";

export interface ViewAddress {
  host: string;
  /** 0 is any that is free. */
  port: number;
}

export const isLoopback = (host: string): boolean =>
  host === "localhost" || host === "::1" || (isIP(host) === 4 && host.startsWith("127."));

export const viewUrl = ({ host, port }: ViewAddress): string =>
  `http://${isIP(host) === 6 ? `[${host}]` : host}:${port}/`;

/**
 * Another site's page may ask too: by its own name, which it has pointed at this machine, or by ours with its own
 * Origin. The port is free, for a tunnel.
 */
export function isOwnRequest({ host = "", origin }: IncomingHttpHeaders, listening: string): boolean {
  const [, six, other] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
  const name = six ?? other ?? "";
  const machine = hostname().toLowerCase();
  const isOurs =
    isLoopback(name) ||
    (!isLoopback(listening) && (isIP(name) !== 0 || [listening, machine, `${machine}.local`].includes(name)));
  return isOurs && (origin === undefined || origin === `http://${host}`);
}
