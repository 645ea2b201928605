/** The figures that shape the estimate and follow from no equation. `npm run bench:accuracy` can halve and double each. */
export const TUNING = {
  // What is believed at the start, as sigmas.
  gyroBiasSigma: 0.05,
  accelBiasSigma: 0.2,
  commonBiasSigma: 0.03,
  anchorBiasSigma: 0.02,
  antennaBiasSigma: 0.02,
  timeOffsetSigma: 0.05,
  scaleSigma: 0.03,
  /** How long a calibration value keeps what was learned of it, s. */
  calibrationMemory: 600,

  // Smooth motion, where there is no IMU: m/s and rad in a root second.
  velocityWalk: 1,
  attitudeWalk: 0.5,
  /** How well the tilt averages to zero with no IMU, rad √s. */
  tiltDensity: 0.03,

  // An odometry's drift until it is learned: m and rad in a root second.
  translationDrift: 0.01,
  rotationDrift: 0.002,

  /** Residuals, in sigmas, at which the loss halves a weight. */
  rangeTolerance: 2,
  displacementTolerance: 4,
  /** How many times more a range may read short, as no blocked path does that. */
  shortTolerance: 4,
  /** Sigmas from the prediction at which a measurement is left out. */
  gate: 6,

  /** How long a link's slow error lasts, s. */
  slowErrorSeconds: 1,
  /** The estimate follows most of a slow error, so the residual shows one part in this many of its power. */
  slowErrorGain: 0.25,
  /** How long the learned noise remembers, s. */
  linkMemory: 20,
  driftMemory: 10,

  /** A lead in log-likelihood at which a rival hypothesis is ruled out. */
  decisiveLead: 10,
  /** A fall in cost that is not worth another iteration. */
  costTolerance: 0.2,
  volume: 0, blockSeconds: 0.3, spreadMemory: 10, sm: 1, fl: 1, pw: 0.5, home: 5, minGate: 0.5,
  lag: 3,
  link: 0,
  linkLen: 5,
  quiet: 1.5,
  rest: 20,
  restSpeed: 0.1,
  sg: 0.1,
  gv: 0.6,
  av: 0.3,
  shakeSeconds: 0.5,
  tk: 0.02,
  rk: 0.02,
  jn: 4,
  slow0: 0.02,
  clip: 5, clear: 0.05, wk: 0.7, ts: 1, ck: 0.6, uk: 3, habit: 8, gs: 0.2, uncalibratedSigma: 0.5, wx: 1, skip: 1,
  q: 0.25,
  sc: 0.25,
  slowCap: 1,
  jt: 2,
  own: 1,
  jg: 0.5,
  gyroScale: 1,
  imuScale: 1,
  imuFloor: 1,
  learnImu: 0,
  learnOdo: 1,
  depth: 3,
  fast: 0,
  pool: 0.5,
  iterations: 4,
};
