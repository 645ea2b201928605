// An estimator's face, on the thread that owns the worker.
import { InputError } from "../errors";
import { type Listeners, noListeners } from "../estimator/events";
import { checkEventName, checkOptions, parseStartHint } from "../estimator/options";
import { inletsFrom, methodOf } from "../estimator/sample";
import { parseConfig } from "../estimator/settings";
import { Switches } from "../estimator/switches";
import type { EstimatorConfig, EstimatorEvents } from "../estimator/types";
import { copySample, partsOf } from "../sensors/contract/fields";
import { copy } from "../sensors/model/define";
import { Batcher } from "./batcher";
import type { EventName, Progress, StartThread } from "./protocol";
import type { WorkerEstimator, WorkerOptions } from "./types";

const isUrl = (value: unknown): boolean => typeof partsOf(value).href === "string";

function checkWorkerOptions(options: WorkerOptions): void {
  if ("clock" in options && options.clock !== undefined) {
    throw new InputError("clock: a function cannot be sent to a worker. Give realtime: true in its place.");
  }
  const { backend, sensors = [] } = options;
  if (!Array.isArray(sensors) || !sensors.every((url) => typeof url === "string" || isUrl(url)))
    throw new InputError("sensors: a function cannot be sent to a worker. List the URLs of modules that export them.");
  checkOptions({ backend });
}

export async function createRemote(
  start: StartThread,
  config: EstimatorConfig,
  options: WorkerOptions,
  absolute: (url: string) => string,
): Promise<WorkerEstimator> {
  const settings = parseConfig(config);
  checkWorkerOptions(options);
  const listeners = noListeners();
  const names = Object.keys(listeners) as EventName[];
  let latest: Progress;
  let isClosed = false;
  /** A copy, so that a bad name throws here, as on the main thread, and never reaches the worker. */
  let switches: Switches;

  function emit<Name extends EventName>(name: Name, event: EstimatorEvents[Name]): void {
    // A listener may add or remove one, or close the estimator.
    for (const listener of [...listeners[name]]) if (!isClosed) listener(event);
  }
  const batcher = new Batcher(start, (progress) => {
    latest = progress;
    if (progress.parts)
      switches = new Switches(
        new Map(),
        progress.parts.map((part) => ({ ...part, isEnabled: true })),
      );
    for (const [name, event] of progress.events) emit(name, event);
  });
  function change<Name extends EventName>(name: Name, edit: (list: Listeners[Name]) => void): void {
    checkEventName(name, listeners);
    edit(listeners[name]);
    batcher.add(["listen", names.filter((other) => listeners[other].length > 0)]);
  }

  const sensors = (options.sensors ?? []).map((url) => absolute(typeof url === "string" ? url : url.href));
  await batcher.ask({
    config: settings,
    options: { backend: options.backend, realtime: Boolean(options.realtime), sensors },
  });
  const estimator: WorkerEstimator = {
    ...inletsFrom((kind) => (sample) => batcher.add([methodOf(kind), copySample(kind.fields, sample)])),
    add(name, sample) {
      const own = latest.status.sensors ?? {};
      if (Object.hasOwn(own, name)) return batcher.add(["add", name, copy(sample)]);
      const known = Object.keys(own).join(", ") || "none";
      throw new InputError(`add: there is no sensor "${name}". Give it in the sensors option, which has: ${known}.`);
    },
    reset: (near) => batcher.add(["reset", parseStartHint(near)]),
    enable(name, isOn) {
      switches.set(name, isOn);
      batcher.add(["enable", String(name), isOn]);
    },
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
