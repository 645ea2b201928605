import type { EstimatorConfig } from "../config/types";
import type { Estimator, EstimatorOptions } from "./types";

export function createEstimator(config: EstimatorConfig, options: EstimatorOptions = {}): Promise<Estimator> {
  return Promise.reject(new Error(`the estimator is not built yet (${Object.keys({ ...config, ...options }).join()})`));
}
