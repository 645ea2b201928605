import type { Estimator, EstimatorOptions } from "../estimator/types";

export interface WorkerOptions extends Pick<EstimatorOptions, "backend"> {
  /** For live use. It gives the estimator the worker's own `clock`, as a function cannot be sent to another thread. */
  realtime?: boolean;
  /** The URLs of modules, each with a sensor of the user's own as its default export. In Node, paths will do. */
  sensors?: readonly (string | { href: string })[];
}

/** The `add` calls return at once. Events come later, and `pose`, `status` and `calibration` are as of the last batch of samples. */
export interface WorkerEstimator extends Estimator {
  /** Resolves once every sample so far is used, and every event delivered. */
  flush(): Promise<void>;
  /** Ends the worker. Samples that it has not reached, and any that are added later, are discarded. */
  close(): void;
}
