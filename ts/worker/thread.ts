// The code inside the worker. The build embeds it in the owner's as text, so that no bundler needs to find it.
import { expose } from "../estimator/create";
import { Engine } from "../estimator/engine";
import { checkOptions } from "../estimator/options";
import type { Estimator, EstimatorEvents } from "../estimator/types";
import { loadCore } from "../graph/core";
import type { AnySample } from "../sensors/contract/fields";
import { importSensors } from "../sensors/model/load";
import type { Call, EventName, Progress, Reply, Request } from "./protocol";

let estimator: Estimator;
const events: Progress["events"] = [];
const listeners = new Map<EventName, (event: EstimatorEvents[EventName]) => void>();

function listen(names: EventName[]): void {
  for (const [name, listener] of listeners) estimator.off(name, listener);
  listeners.clear();
  for (const name of names) listeners.set(name, (event) => events.push([name, event]));
  for (const [name, listener] of listeners) estimator.on(name, listener);
}

function perform(call: Call): void {
  if (call[0] === "listen") listen(call[1]);
  else if (call[0] === "add") estimator.add(call[1], call[2]);
  else if (call[0] === "flush") estimator.flush();
  else if (call[0] === "reset") estimator.reset(call[1]);
  else if (call[0] === "enable") estimator.enable(call[1], call[2]);
  else (estimator[call[0]] as (sample: AnySample) => void)(call[1]);
}

async function answer(request: Request): Promise<Reply> {
  let parts: Progress["parts"];
  if (Array.isArray(request)) request.forEach(perform);
  else {
    const { backend, realtime } = request.options;
    const clock = realtime ? (): number => performance.now() / 1000 : undefined;
    const sensors = await importSensors(request.options.sensors);
    checkOptions({ sensors });
    const engine = new Engine(await loadCore(backend), request.config, { clock, sensors });
    parts = engine.rig.switches.parts.map(({ key, id }) => ({ key, id }));
    estimator = expose(engine);
  }
  return {
    parts,
    events: events.splice(0),
    pose: estimator.pose,
    status: estimator.status,
    calibration: estimator.calibration,
  };
}

/** The worker's own scope in a browser, and `parentPort` in Node. The owner's code declares it. */
declare const port: MessagePort;

port.onmessage = ({ data }: MessageEvent<Request>) =>
  answer(data)
    .catch((error): Reply => ({ failure: error instanceof Error ? error.message : String(error) }))
    .then((reply) => port.postMessage(reply));
