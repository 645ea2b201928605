// The model's figures, which follow from no equation. docs/tuning.md is written from their comments, which end with
// the unit. `npm run bench:accuracy -- --sensitivity` halves and doubles each.

export const TUNING = {
  // What is believed before any data.
  /** A cheap gyro's bias at switch-on. [rad/s] */
  gyroBiasSigma: 0.05,
  /** A cheap accelerometer's bias at switch-on. [m/s²] */
  accelBiasSigma: 0.24,
  /** Radios whose antenna delay was never calibrated. [m] */
  mostRangeBias: 1,
  /** One anchor or antenna against the others, with the error of a taped position. [m] */
  mostRadioBias: 0.2,
  /** A radio that is not UWB, or a site that was measured from a map. [1] */
  mostRangeScale: 0.06,
  /** The airframe delays the far antennas, so they seem further apart than they are. [1] */
  mostAntennaStretch: 0.2,
  /** How much likelier a calibration error is to be half as large. [1] */
  calibratedOdds: 1.4,
  /** That it is too small to matter, so that weak evidence does not move a calibrated rig. [1] */
  exactOdds: 6,
  /** An odometry that stamps its poses as it publishes them. [s] */
  timeOffsetSigma: 0.05,
  /** A camera's baseline or a wheel's radius. [1] */
  odometryScaleSigma: 0.03,
  /** Wheels of unequal size, or the gyro that steers them. [rad/s] */
  turnBiasSigma: 0.005,
  /** A `start.position` that was paced out. [m] */
  roughPosition: 0.5,
  /** A `start.heading` that was judged by eye, and a start's tilt. A mount may be askew by half of it. [rad] */
  roughAngle: 0.25,
  /** How high a vehicle's origin stands over the floor, give or take as much. Twice it is a band of heights. [m] */
  standingHeight: 0.15,
  /** How uneven a floor is. [m, rad] */
  groundSigma: 0.03,

  // The radios' errors.
  /** What reflections add on a clear path. [m] */
  slowErrorSigma: 0.034,
  /** The travel over which that changes, at the fastest. A radian of turn does as much. [m] */
  slowErrorReach: 0.5,
  /** At rest it changes as if the body moved this fast. [m/s] */
  slowErrorSpeed: 0.03,
  /** Where one reflection spoils a reading, its error wanders by this share of itself. [1] */
  slowErrorGrowth: 0.35,
  /** Outliers come in runs, so this many more of a busy link's residuals count as one. [1] */
  burstLength: 6,
  /** A blocked path only ever lengthens a range, so a short outlier needs more proof. [1] */
  shortRarity: 0.001,
  /** Errors come back with the path, so a flight counts for no more than this much of it. [s] */
  repeatSeconds: 4.5,

  // Motion, and the other sensors.
  /** The gentlest manoeuvres that are believed in. [m/s/√s] */
  velocityWalk: 0.28,
  /** How long a vehicle keeps its velocity. [s] */
  velocitySeconds: 3,
  /** The gentlest turns that are believed in, with no IMU. [rad/√s] */
  attitudeWalk: 0.5,
  /** How well the tilt averages to zero, with no IMU. [rad √s] */
  tiltDensity: 0.05,
  /** How a standing vehicle trembles. [m/s, rad/s] */
  restSigma: 0.003,
  /** The share of an IMU's shaking that aliases or rectifies into slow error. [1] */
  shakeShare: 0.6,
  /** Errors of scale and alignment: an IMU's or an odometry's drift, over its rate. [√s] */
  motionShare: 0.008,
  /** A good odometry's, at rest. [m/√s] */
  translationDrift: 0.01,
  /** The same. [rad/√s] */
  rotationDrift: 0.0018,
  /** Draughts and weather. [m/√s] */
  barometerWalk: 0.05,

  // Learning the noise.
  /** How long what is learned is remembered. [s] */
  noiseMemory: 27,
  /** How many residuals the configured figure is worth. [1] */
  noisePriorWeight: 3.5,
  /** How far a learned sigma may lie from its usual value. [1] */
  noiseSpan: 5,
  /** How far one link's may lie from that of the others. [1] */
  linkSpan: 2.5,
  /** In each tail, until it is learned. [1] */
  outlierShare: 0.025,
  /** The width of a tail. [1] */
  tailSigmas: 2.5,
  /** Sigmas from its prediction at which a sensor has jumped, or a range does not fit. [1] */
  gate: 6,
  /** When this share of the ranges does not fit, it is the estimate that is wrong. [1] */
  lockedOutShare: 0.4,

  // Faults, and the protection levels.
  /** That any one source is at fault at a given time. An IMU is a tenth as likely to be, and the ground five times. [1] */
  faultProbability: 0.01,
  /** How long a fault takes to grow: how much of its source's past a mode leaves out. For a rate, 0.4 of it. [s] */
  faultSeconds: 10,
  /** A fault shares its evidence with errors that the model lacks, so the log of that is divided by this. [1] */
  faultTempering: 6,
  /** At which a source is set aside. [log-odds] */
  exclusionLead: 2,
  /** How many times too narrow a sigma may be with no fault, as often as a reading is an outlier. [1] */
  overconfidence: 2,

  // The mixture.
  /** No model is exact, so the log of the evidence is divided by this. [1] */
  tempering: 2.7,
  /** At which a hypothesis is dropped. [log-odds] */
  decisiveLead: 15,
  /** That `start.side` is right, and that the estimate is not lost. [log-odds] */
  statedLead: 12,
  /** The most that the height prior counts as proof. [log-odds] */
  heightPriorLead: 3,
  /** The time in which a height counts once against a hypothesis's height prior. [s] */
  heightPriorSeconds: 0.9,
};

/** The sigma of a height that nothing is known of, m. Any figure far above a site's height gives the same estimate. */
export const UNKNOWN_METRES = 100;
/** The status marks a sensor whose noise has been learned to be this many times the configured one. */
export const SUSPECT_FACTOR = 5;
/** A start rests on this many readings, as the paper's does. */
export const ENOUGH_READINGS = 100;
/** A fall in cost that is not worth another iteration. */
export const COST_TOLERANCE = 0.2;
/** The narrowest band of heights that a vehicle keeps to, m. */
export const heightBand = (): number => 2 * TUNING.standingHeight;
/** An error of a rate adds up, so it shows sooner than one of a distance, s. */
export const rateFaultSeconds = (): number => 0.4 * TUNING.faultSeconds;
