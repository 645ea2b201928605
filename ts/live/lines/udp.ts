import { createSocket } from "node:dgram";
import { once } from "node:events";
import { InputError } from "../../errors";
import { addressText, type Address } from "../address";
import type { Clock, Inlet, Link } from "../types";
import { LineReader } from "./reader";

/** Listens for datagrams of whole lines. `port` is the one that it got, where 0 asked for any. */
export async function listenForLines(address: Address, inlet: Inlet, clock: Clock): Promise<Link & { port: number }> {
  const name = addressText(address);
  const socket = createSocket(address.family);
  try {
    await once(socket.bind(address.port, address.host), "listening");
  } catch (error) {
    socket.close();
    const { code } = error as NodeJS.ErrnoException;
    const cure = code === "EADDRINUSE" ? "Another program has that port" : "Name an address of this machine";
    throw new InputError(`--input ${name}: cannot listen there (${code}). ${cure}`, { cause: error });
  }
  const reader = new LineReader(name, inlet, clock);
  socket.on("error", (error) => inlet.drop("unreadable packet", `${name}: ${error.message}`));
  socket.on("message", (bytes) => {
    reader.push(bytes);
    reader.end();
  });
  return { port: socket.address().port, close: () => void socket.close() };
}
