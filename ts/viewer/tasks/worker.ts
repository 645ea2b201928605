// The viewer's worker.
import { failureOf } from "./failure";
import { fuse } from "./fuse";
import type { Drop, Progress, Reply, Request, Result, Tasks } from "./messages";
import { Playground } from "./playground";
import { race } from "./race";
import { yard } from "./yard";

let playground: Playground | undefined;

const TASKS: { [Name in keyof Tasks]: (request: Request<Name>, progress: Progress) => Promise<Result<Name>> } = {
  play: ({ seconds, knobs }) => (playground ??= new Playground()).advance(seconds, knobs),
  fuse,
  calibrate: async (request, progress) => (await import("./calibrate")).calibrate(request, progress),
  yard: (_, progress) => yard(progress),
  race: (_, progress) => race(progress),
};

async function serve<Name extends keyof Tasks>({ data }: MessageEvent<{ name: Name; request: Request<Name> }>) {
  const reply = (message: Reply<Name>): void => postMessage(message);
  try {
    reply({ result: await TASKS[data.name](data.request, (progress) => reply({ progress })) });
  } catch (error) {
    reply(await failureOf(error, (data.request as Partial<Drop> | undefined)?.files));
  }
}

addEventListener("message", serve);
