export interface Address {
  host: string;
  port: number;
  family: "udp4" | "udp6";
}

const UDP = /^udp:\/\/(?:\[([\da-f:.]+)\]|([\w.-]*)):(\d{1,5})\/?$/i;
const MAX_PORT = 65_535;

/** Reads udp://HOST:PORT. With no host it is the loopback address. */
export function udpAddress(text: string): Address | undefined {
  const [, six, four, port] = UDP.exec(text) ?? [];
  if (!(Number(port) <= MAX_PORT)) return undefined;
  return { host: six || four || "127.0.0.1", port: Number(port), family: six ? "udp6" : "udp4" };
}

export const addressText = ({ host, port, family }: Address): string =>
  `udp://${family === "udp6" ? `[${host}]` : host}:${port}`;
