// Every raw offset of the core's memory, counted in doubles. Counts, indices and addresses are stored as doubles too.

// A state. The first 15 offsets also order its tangent space, and so the columns of a block.
export const GYRO_BIAS = 0;
export const ACCEL_BIAS = 3;
export const VELOCITY = 6;
/** In the tangent space only: a rotation vector in the world frame, R <- Exp(attitude) R. */
export const ATTITUDE = 9;
export const POSITION = 12;
export const TANGENT_SIZE = 15;
/** The address of the interval that ends at this state. */
export const INTERVAL = 15;
/** w, x, y, z, from body to world. */
export const ORIENTATION = 16;
export const STATE_SIZE = 20;

// A row of the normal equations is [ state | next state | border ], and a panel is one state's BLOCK rows. The border
// holds the calibration values, padding up to a whole strip, and last the right-hand side.
export const BLOCK = 16;
export const NEXT = BLOCK;
export const BORDER = 2 * BLOCK;
export const MAX_BORDER = 48;
export const STRIP = 4;
/** The next state's padding. A residual put here is summed with the states' strips, and needs no strip of its own. */
export const SPARE_COLUMN = BORDER - 1;
export const NO_SLOT = -1;

// An IMU sample.
export const SAMPLE_TIME = 0;
export const SAMPLE_GYRO = 1;
export const SAMPLE_ACCEL = 4;
export const SAMPLE_SIZE = 7;

// An interval: all that was measured between two states. Every hypothesis reads the same one.
export const HAS_IMU = 0;
export const RANGE_COUNT = 1;
export const RANGES = 2;
/** The gyro and accelerometer biases that the samples were integrated with. */
export const INTEGRATION_BIAS = 4;
export const DELTA_ROTATION = 10;
export const DELTA_VELOCITY = 14;
export const DELTA_POSITION = 17;
/** 9 by 6: rotation, velocity and position by the two biases. */
export const BIAS_JACOBIAN = 20;
/** 9 by 9, lower triangular: the inverse of the covariance's Cholesky factor. */
export const WHITENER = 74;
/** One displacement for each odometry follows. */
export const DISPLACEMENTS = 156;

// A displacement: one odometry's motion over an interval, in the body frame at its start.
export const DISPLACEMENT_USED = 0;
export const DISPLACEMENT_TRANSLATION = 1;
export const DISPLACEMENT_ROTATION = 4;
/** The time offset that it was sampled with, and how its translation and rotation change with that offset. */
export const DISPLACEMENT_OFFSET = 8;
export const DISPLACEMENT_RATES = 9;
/** One over the sigma of each axis: translation, then rotation. */
export const DISPLACEMENT_WEIGHTS = 15;
/** Written by the core: estimated minus measured, in metres and radians. */
export const DISPLACEMENT_RESIDUAL = 21;
/** The translation that a scale error acts on, taken from the prediction so that it shares no noise. */
export const DISPLACEMENT_TREND = 27;
export const DISPLACEMENT_SIZE = 30;

// A range.
export const RANGE_LINK = 0;
/** When it was measured, from 0 at the interval's start to 1 at its end. */
export const RANGE_FRACTION = 1;
export const RANGE_METRES = 2;
/** One over its sigma, or 0 for a range that is left out. */
export const RANGE_WEIGHT = 3;
/** The residual, in metres, at which the loss halves the weight of a range that reads long. */
export const RANGE_TOLERANCE = 4;
/** Written by the core: measured minus estimated, in metres. */
export const RANGE_EXCESS = 5;
/** Written by the core: its part of the cost. */
export const RANGE_COST = 6;
export const RANGE_SIZE = 7;

// A link: one antenna and one anchor, and the border slots of their biases.
export const LINK_ANTENNA = 0;
export const LINK_ANCHOR = 3;
export const LINK_ANTENNA_SLOT = 6;
export const LINK_ANCHOR_SLOT = 7;
export const LINK_SIZE = 8;

// An odometry's border slots.
export const SOURCE_OFFSET_SLOT = 0;
export const SOURCE_SCALE_SLOT = 1;
export const SOURCE_SIZE = 2;

// A window: one hypothesis, in one piece so that a copy of it is another.
export const STATE_COUNT = 0;
/** Results of the last solve. The cost includes what the marginalised states left. */
export const WINDOW_COST = 1;
export const WINDOW_ITERATIONS = 2;
/** The value before it stays zero, for NO_SLOT to read. */
export const CALIBRATION = 8;
/** The prior is ½ [d 1] A [d 1]ᵀ, where d runs from the point below to the oldest state and the calibration. */
export const PRIOR_STATE = CALIBRATION + MAX_BORDER;
export const PRIOR_CALIBRATION = PRIOR_STATE + STATE_SIZE;
/** A: symmetric, BLOCK plus the border's width on each side. */
export const PRIOR_MATRIX = PRIOR_CALIBRATION + MAX_BORDER;
export const STATES = PRIOR_MATRIX + (BLOCK + MAX_BORDER) * (BLOCK + MAX_BORDER);

// Fixed addresses. AssemblyScript keeps its own data below the first, and Emscripten between the last and HEAP_START.
const FIXED = 2048;
export const STEP_SECONDS = FIXED;
export const GRAVITY = FIXED + 1;
export const CALIBRATION_COUNT = FIXED + 2;
/** Columns in a row of a panel. */
export const WIDTH = FIXED + 3;
export const SOURCE_COUNT = FIXED + 4;
export const SOURCES = FIXED + 5;
export const LINKS = FIXED + 6;
/** Addresses of the workspace that the windows share. */
export const PANELS = FIXED + 7;
export const INCREMENTS = FIXED + 8;
export const SAVED_STATES = FIXED + 9;
/** Noise densities, each for a root second. */
export const GYRO_NOISE = FIXED + 10;
export const ACCEL_NOISE = FIXED + 11;
export const GYRO_WALK = FIXED + 12;
export const ACCEL_WALK = FIXED + 13;
export const VELOCITY_WALK = FIXED + 14;
export const ATTITUDE_WALK = FIXED + 15;
/** Factors on every range's tolerance, for one that reads long and one that reads short. */
export const LONG_TOLERANCE = FIXED + 19;
export const SHORT_TOLERANCE = FIXED + 16;
/** The residual, in sigmas, at which the loss halves the weight of a displacement. */
export const DISPLACEMENT_TOLERANCE = FIXED + 17;
/** Each factor adds its cost here. */
export const COST = FIXED + 18;
/** With no IMU: one over the sigma of a state's tilt, the tilt at which its weight halves, and up in the body frame. */
export const LEVEL_WEIGHT = FIXED + 24;
export const LEVEL_TOLERANCE = FIXED + 25;
export const BODY_UP = FIXED + 26;

// Scratch, which scripts/expand/ turns into local variables: a function shares it only with those inlined into it.
export const V0 = FIXED + 32;
export const V1 = V0 + 4;
export const V2 = V1 + 4;
export const V3 = V2 + 4;
export const V4 = V3 + 4;
export const V5 = V4 + 4;
export const V6 = V5 + 4;
export const V7 = V6 + 4;
export const V8 = V7 + 4;
export const V9 = V8 + 4;
export const V10 = V9 + 4;
export const M0 = V10 + 4;
export const M1 = M0 + 10;
export const M2 = M1 + 10;
export const M3 = M2 + 10;
export const M4 = M3 + 10;
// Scratch that stays in memory. None of it outlasts a call to another factor.
export const LONG0 = M4 + 10;
export const LONG1 = LONG0 + BORDER + MAX_BORDER;
/** For what a loop reads again and again. As a local variable V8 would work it out anew in each pass. */
export const KEPT0 = LONG1 + BORDER + MAX_BORDER;
export const KEPT1 = KEPT0 + 10;
export const KEPT2 = KEPT1 + 10;
export const KEPT3 = KEPT2 + 10;
/** 9 by 9: of the last preintegration, in the order rotation, velocity, position. */
export const DELTA_COVARIANCE = KEPT3 + 10;
export const SAVED_CALIBRATION = DELTA_COVARIANCE + 82;
/** A factor writes its whitened rows [ J r ] here, in the columns of a panel. They start on a cache line. */
export const ROWS = FIXED + 512;
export const ROW = BORDER + MAX_BORDER;
export const MAX_ROWS = 32;

export const HEAP_START = 24576;
