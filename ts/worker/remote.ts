// An estimator's face, on the thread that owns the worker.
import { InputError } from "../errors";
import { type Listeners, noListeners } from "../estimator/events";
import { checkEventName, checkOptions, parseStartHint } from "../estimator/options";
import { inletsFrom, methodOf } from "../estimator/sample";
import { parseConfig } from "../estimator/settings";
import type { EstimatorConfig, EstimatorEvents } from "../estimator/types";
import { copySample } from "../sensors/contract/fields";
import { Batcher } from "./batcher";
import type { EventName, Progress, StartThread } from "./protocol";
import type { WorkerEstimator, WorkerOptions } from "./types";

function checkWorkerOptions(options: WorkerOptions): void {
  if ("clock" in options && options.clock !== undefined) {
    throw new InputError("clock: a function cannot be sent to a worker. Give realtime: true in its place.");
  }
  checkOptions(options);
}

export async function createRemote(
  start: StartThread,
  config: EstimatorConfig,
  options: WorkerOptions,
): Promise<WorkerEstimator> {
  const settings = parseConfig(config);
  checkWorkerOptions(options);
  const listeners = noListeners();
  const names = Object.keys(listeners) as EventName[];
  let latest: Progress;
  let isClosed = false;

  function emit<Name extends EventName>(name: Name, event: EstimatorEvents[Name]): void {
    // A listener may add or remove one, or close the estimator.
    for (const listener of [...listeners[name]]) if (!isClosed) listener(event);
  }
  const batcher = new Batcher(start, (progress) => {
    latest = progress;
    for (const [name, event] of progress.events) emit(name, event);
  });
  function change<Name extends EventName>(name: Name, edit: (list: Listeners[Name]) => void): void {
    checkEventName(name, listeners);
    edit(listeners[name]);
    batcher.add(["listen", names.filter((other) => listeners[other].length > 0)]);
  }

  await batcher.ask({ config: settings, options: { backend: options.backend, realtime: Boolean(options.realtime) } });
  const estimator: WorkerEstimator = {
    ...inletsFrom((kind) => (sample) => batcher.add([methodOf(kind), copySample(kind.fields, sample)])),
    add(name) {
      throw new InputError(`add: there is no sensor "${name}" in the worker.`);
    },
    reset: (near) => batcher.add(["reset", parseStartHint(near)]),
    enable: (name, isOn) => batcher.add(["enable", name, isOn]),
    flush() {
      batcher.add(["flush"]);
      return batcher.ask();
    },
    close() {
      isClosed = true;
      batcher.end(new Error("The estimator is closed. Await flush() before close()."));
    },
    on(name, listener) {
      change(name, (list) => list.push(listener));
      return this;
    },
    off(name, listener) {
      change(name, (list) => list.splice(0, list.length, ...list.filter((other) => other !== listener)));
      return this;
    },
    get pose() {
      return latest.pose;
    },
    get status() {
      return latest.status;
    },
    get calibration() {
      return latest.calibration;
    },
  };
  return estimator;
}
