import { serveViewer } from "../viewer/server";
import { print } from "./terminal";

export async function viewCommand({ port = 0 }: { port?: number }): Promise<void> {
  print(`The viewer is at ${await serveViewer(port)}\nOpen it in a browser. Ctrl-C stops the server.`);
}
