/** The figures that shape the estimate and follow from no equation. `npm run bench:accuracy` can halve and double each. */
export const TUNING = {
  // What is believed at the start, as sigmas.
  gyroBiasSigma: 0.05,
  accelBiasSigma: 0.2,
  commonBiasSigma: 0.1,
  anchorBiasSigma: 0.03,
  antennaBiasSigma: 0.02,
  timeOffsetSigma: 0.05,
  scaleSigma: 0.03,
  /** How long a calibration value keeps what was learned of it, s. */
  calibrationMemory: 600,

  // Smooth motion, where there is no IMU: m/s and rad in a root second.
  velocityWalk: 1,
  attitudeWalk: 0.5,
  /** How well the tilt averages to zero with no IMU, rad √s. */
  tiltDensity: 0.1,

  // An odometry's drift until it is learned: m and rad in a root second.
  translationDrift: 0.02,
  rotationDrift: 0.01,

  /** Residuals, in sigmas, at which the loss halves a weight. */
  rangeTolerance: 2.5,
  displacementTolerance: 4,
  /** How many times more a range may read short, as no blocked path does that. */
  shortTolerance: 2,
  /** Sigmas from the prediction at which a measurement is left out. */
  gate: 6,

  /** How long a link's slow error lasts, s. */
  slowErrorSeconds: 1,
  /** The estimate follows most of a slow error, so the residual shows one part in this many of its power. */
  slowErrorGain: 1,
  /** How long the learned noise remembers, s. */
  linkMemory: 20,
  driftMemory: 10,

  /** A lead in log-likelihood at which a rival hypothesis is ruled out. */
  decisiveLead: 10,
  /** A fall in cost that is not worth another iteration. */
  costTolerance: 0.2,
  volume: 0, jn: 3, slow0: 0.02, clip: 20, q: 0.5, sc: 1, slowCap: 1, jt: 2, own: 1, jg: 1, gyroScale: 1,
  imuScale: 1,
  imuFloor: 1,
  learnImu: 1,
  learnOdo: 1,
  depth: 3,
  fast: 0,
  pool: 0.5,
  iterations: 4,
};
