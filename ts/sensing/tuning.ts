/** The figures that shape the estimate and follow from no equation. `npm run bench:accuracy` can halve and double each. */
export const TUNING = {
  // What is believed at the start, as sigmas in SI units.
  gyroBiasSigma: 0.05,
  accelBiasSigma: 0.2,
  commonBiasSigma: 0.02,
  radioBiasSigma: 0.005,
  /** An anchor's bias takes up the error of its survey, which is this share of the layout's size. */
  surveyShare: 0.0015,
  uncalibratedSigma: 0.5,
  timeOffsetSigma: 0.05,
  scaleSigma: 0.03,
  /** How long a calibration value keeps what was learned of it, s. */
  calibrationMemory: 600,
  /** Where range errors are slow, the belief that the biases are zero is repeated this often, s. */
  insistenceSeconds: 15,

  // Smooth motion, where there is no IMU: m/s and rad in a root second.
  velocityWalk: 1,
  attitudeWalk: 0.5,
  /** How well the tilt averages to zero with no IMU, rad √s. */
  tiltDensity: 0.03,

  /** The share of an IMU's shaking that does not average out, but aliases or rectifies into slow error. */
  gyroShakeShare: 0.8,
  accelShakeShare: 0.4,

  // A good odometry's drift: m and rad in a root second at rest, and the share of a second's motion that adds to it.
  translationDrift: 0.01,
  rotationDrift: 0.002,
  driftShare: 0.015,

  /** The scatter of a UWB range on a clear path, m. */
  clearScatter: 0.05,
  /** Residuals, in scatters and in sigmas, at which the loss halves a weight. */
  rangeTolerance: 2,
  displacementTolerance: 4,
  /** The most that the loss may favour a range that reads short, where the long tail shows that paths are blocked. */
  shortTolerance: 4,
  /** Sigmas from the prediction at which a measurement is left out. */
  gate: 6,

  /** The length of the means whose wander gives a link its sigma, s. */
  blockSeconds: 0.3,
  /** How many times longer a link's error lasts at rest, where its paths do not change. */
  restPersistence: 10,
  /** How long the learned noise remembers, s. */
  noiseMemory: 10,

  /** A lead in log-likelihood at which a rival hypothesis is ruled out. */
  decisiveLead: 15,
  /** The log of the odds that a flight stays on its usual side of the anchors. */
  usualSideLead: 10,
  /** A fall in cost that is not worth another iteration. */
  costTolerance: 0.2,
};
