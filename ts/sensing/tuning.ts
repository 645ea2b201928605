// The model's figures, which follow from no equation. docs/tuning.md is written from this table, and
// `npm run bench:accuracy -- --sensitivity` halves and doubles each.

const figure = (value: number, unit: string, reason: string) => ({ value, unit, reason });

export const FIGURES = {
  // What is believed before any data.
  gyroBiasSigma: figure(0.05, "rad/s", "A cheap gyro's bias at switch-on."),
  accelBiasSigma: figure(0.24, "m/s²", "A cheap accelerometer's bias at switch-on."),
  mostRangeBias: figure(1, "m", "Radios whose antenna delay was never calibrated."),
  mostRadioBias: figure(0.2, "m", "One anchor or antenna against the others, with the error of a taped position."),
  mostRangeScale: figure(0.06, "1", "A radio that is not UWB, or a site that was measured from a map."),
  mostAntennaStretch: figure(
    0.2,
    "1",
    "The airframe delays the far antennas, so they seem further apart than they are.",
  ),
  calibratedOdds: figure(1.4, "1", "How much likelier a calibration error is to be half as large."),
  exactOdds: figure(6, "1", "That it is too small to matter, so that weak evidence does not move a calibrated rig."),
  timeOffsetSigma: figure(0.05, "s", "An odometry that stamps its poses as it publishes them."),
  odometryScaleSigma: figure(0.03, "1", "A camera's baseline or a wheel's radius."),
  turnBiasSigma: figure(0.005, "rad/s", "Wheels of unequal size, or the gyro that steers them."),
  roughPosition: figure(0.5, "m", "A `start.position` that was paced out."),
  roughAngle: figure(0.25, "rad", "A `start.heading` that was judged by eye, and a start's tilt."),
  standingHeight: figure(0.15, "m", "How high a vehicle's origin stands over the floor, give or take as much."),
  groundSigma: figure(0.03, "m, rad", "How uneven a floor is."),

  // The radios' errors.
  slowErrorSigma: figure(0.034, "m", "What reflections add on a clear path."),
  slowErrorReach: figure(
    0.5,
    "m",
    "The travel over which that changes, at the fastest. A radian of turn does as much.",
  ),
  slowErrorSpeed: figure(0.03, "m/s", "At rest it changes as if the body moved this fast."),
  slowErrorGrowth: figure(
    0.35,
    "1",
    "Where one reflection spoils a reading, its error wanders by this share of itself.",
  ),
  burstLength: figure(6, "1", "Outliers come in runs, so this many more of a busy link's residuals count as one."),
  shortRarity: figure(0.001, "1", "A blocked path only ever lengthens a range, so a short outlier needs more proof."),
  repeatSeconds: figure(
    4.5,
    "s",
    "Errors come back with the path, so a flight counts for no more than this much of it.",
  ),
  lastingShare: figure(3.55, "1", "The estimate absorbs most of a lasting error. This is all of it over what is left."),

  // Motion, and the other sensors.
  velocityWalk: figure(0.28, "m/s/√s", "The gentlest manoeuvres that are believed in."),
  velocitySeconds: figure(3, "s", "How long a vehicle keeps its velocity."),
  attitudeWalk: figure(0.5, "rad/√s", "The gentlest turns that are believed in, with no IMU."),
  tiltDensity: figure(0.05, "rad √s", "How well the tilt averages to zero, with no IMU."),
  restSigma: figure(0.003, "m/s, rad/s", "How a standing vehicle trembles."),
  shakeShare: figure(0.6, "1", "The share of an IMU's shaking that aliases or rectifies into slow error."),
  motionShare: figure(0.008, "√s", "Errors of scale and alignment: an IMU's or an odometry's drift, over its rate."),
  translationDrift: figure(0.01, "m/√s", "A good odometry's, at rest."),
  rotationDrift: figure(0.0018, "rad/√s", "The same."),
  barometerWalk: figure(0.05, "m/√s", "Draughts and weather."),

  // Learning the noise.
  noiseMemory: figure(27, "s", "How long what is learned is remembered."),
  noisePriorWeight: figure(3.5, "1", "How many residuals the configured figure is worth."),
  noiseSpan: figure(5, "1", "How far a learned sigma may lie from its usual value."),
  linkSpan: figure(2.5, "1", "How far one link's may lie from that of the others."),
  outlierShare: figure(0.025, "1", "In each tail, until it is learned."),
  tailSigmas: figure(2.5, "1", "The width of a tail."),
  gate: figure(6, "1", "Sigmas from its prediction at which a sensor has jumped, or a range does not fit."),
  lockedOutShare: figure(0.4, "1", "When this share of the ranges does not fit, it is the estimate that is wrong."),

  // The mixture, and the solver.
  tempering: figure(2.7, "1", "No model is exact, so the log of the evidence is divided by this."),
  decisiveLead: figure(15, "log-odds", "At which a hypothesis is dropped."),
  statedLead: figure(12, "log-odds", "That `start.side` is right, and that the estimate is not lost."),
  habitLead: figure(3, "log-odds", "The most that habit counts as proof."),
  habitSeconds: figure(0.9, "s", "The time in which a height counts once against a hypothesis's habit."),
  habitMetres: figure(0.3, "m", "The narrowest band of heights that a vehicle keeps to."),
  switchingLead: figure(1, "log-odds", "At which a rival takes the lead, so that equals do not trade places."),
  costTolerance: figure(0.2, "1", "A fall in cost that is not worth another iteration."),
  relinearizeMove: figure(0.03, "m, rad", "A new state that has moved this far is linearised anew at the next step."),
};

export const TUNING = Object.fromEntries(Object.entries(FIGURES).map(([name, { value }]) => [name, value])) as Record<
  keyof typeof FIGURES,
  number
>;

/** The sigma of a height that nothing is known of, m. Any figure far above a site's height gives the same estimate. */
export const UNKNOWN_METRES = 100;
/** The status marks a sensor whose noise has been learned to be this many times the configured one. */
export const SUSPECT_FACTOR = 5;
