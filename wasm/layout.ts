// The solver's offsets, counted in doubles. Counts, indices and addresses are stored as doubles too.

// A node: one state, and the value that each slot of the border has there. The first nine offsets order the state's
// tangent space too.
export const VELOCITY = 0;
/** In the tangent space only: a rotation vector in the world frame, R <- Exp(attitude) R. */
export const ATTITUDE = 3;
export const POSITION = 6;
export const STATE_SIZE = 9;
/** The address of the interval that ends at this node. */
export const INTERVAL = 9;
/** w, x, y, z, from body to world. */
export const ORIENTATION = 10;
/** The address of the rows that eliminated the node before. */
export const ELIMINATION = 14;
/**
 * The address of a prior that sums up all factors as far as this node. Zero where none is kept. Runs of nodes that have
 * none may share the room for their rows, which are then made again from the checkpoint before when they are needed.
 */
export const CHECKPOINT = 15;
/** In a prior's centre only: the part of LOG_VOLUME that its eliminated nodes gave. */
export const PAST_VOLUME = 16;
/**
 * Set where the motion up to this node cannot be told from rest. Factors then take their Jacobians at rest, its first
 * estimate: those at the noisy one would show a heading that nothing has measured.
 */
export const IS_STILL = 17;
/** The address of a copy of the node before, as it was when it was eliminated. */
export const FORMER = 18;
/** The address of its noises. They seldom change, so a whole flight's nodes share them. */
export const NOISES = 19;
/** One for each slot. The value before them stays zero, for NO_SLOT to read. */
export const VALUES = 22;
export const NO_SLOT = -1;

// The process that leads to a slot's value b' from the value b at the node before: b' = retention b + drift + noise.
// They follow the node's values, one for each slot. With no retention the slot starts afresh.
export const RETENTION = 0;
export const DRIFT = 1;
/** Of the noise. Zero for a constant. */
export const VARIANCE = 2;
export const PROCESS_SIZE = 3;

// A noise: the density of a residual of d rows, whose squared length is z² sigmas², on the side where its tail is κ:
//   (exp(-z² / 2) + κ (1 + z² / TAIL_SIGMAS²)^-(d + 1) / 2) / (1 + κ) / exp(NORMALIZER)
// Only a residual of one row can be below zero, and only one of one or three rows can have a tail.
/** One over the sigma. */
export const WEIGHT = 0;
export const TAIL_BELOW = 1;
export const TAIL_ABOVE = 2;
/** The log of the integral that the rest has over the residual, both sides together. */
export const NORMALIZER = 3;
/** The share of an independent residual that each is worth: a power on the density. It must be 1 where κ is 0. */
export const EXPONENT = 4;
export const NOISE_SIZE = 5;
export const NO_NOISE = -1;

// What a walk back has seen of each noise, and then of each slot's process. Under the right noise the whitened
// squares sum to the redundancy: the rows, less what the estimate has absorbed of them. In both sums a residual counts
// by the probability that it comes from the Gaussian.
export const SQUARES = 0;
export const REDUNDANCY = 1;
export const RESIDUALS = 2;
/** How many of the residuals are expected to come from each tail. */
export const IN_TAIL_BELOW = 3;
export const IN_TAIL_ABOVE = 4;
export const STATISTICS_SIZE = 6;

// A lane: one sensor's factors. Each interval holds a run of records for each lane.
export const LANE_FACTOR = 0;
export const LANE_RECORD_SIZE = 1;
/** A record opens with the slots of this many values. */
export const LANE_BLOCK_VALUES = 2;
/** A residual is in parts of equally many rows, each with its own noise. */
export const LANE_PARTS = 3;
export const LANE_PART_ROWS = 4;
/** Where a record has the index of each part's noise. A part with none is left out. */
export const LANE_NOISES = 5;
export const LANE_SIZE = 6;

// A run of records. An interval is one of these for each lane.
export const RUN_COUNT = 0;
export const RUN_RECORDS = 1;
export const RUN_SIZE = 2;

// Rows of the normal equations are worked on in strips. The front is what is known of one node: the upper triangle of
// a square of [ state | slots | padding | right-hand side ]. A panel's rows are [ eliminated | front ].
export const STRIP = 4;
/** The columns that a state's panel has before those of the front. */
export const PADDED_STATE = 12;
/** The same for a panel of moving slots, and the most rows that it has: a power of two, up to PADDED_STATE. */
export const PROCESS_PANEL = 8;

// Fixed addresses. AssemblyScript keeps its own data below the first, and Emscripten between the last and HEAP_START.
export const FIXED = 2048;
export const STEP_SECONDS = FIXED;
export const GRAVITY = FIXED + 1;
/** The slots that have been used so far, and the most that there is room for. */
export const SLOT_COUNT = FIXED + 2;
export const SLOT_CAPACITY = FIXED + 3;
export const NODE_SIZE = FIXED + 4;
export const FRONT_SIZE = FIXED + 5;
export const LANE_COUNT = FIXED + 6;
export const LANES = FIXED + 7;
// Addresses of the workspace that all windows share.
export const FRONT = FIXED + 8;
/** For each slot, its products with the columns of the two states and the residual. */
export const SLOT_PRODUCTS = FIXED + 9;
/** As long as a row of a state's panel. */
export const VECTOR = FIXED + 10;
export const OTHER_VECTOR = FIXED + 11;
/** A square as wide as a state's panel, and ordered as its rows are. */
export const COVARIANCE = FIXED + 12;
export const STATISTICS = FIXED + 13;
export const SAVED_NODE = FIXED + 14;
// Results.
export const COST = FIXED + 15;
/** Half the log of the information's determinant, with the processes' normalisers. */
export const LOG_VOLUME = FIXED + 16;
export const ITERATIONS = FIXED + 17;
/** What a further step would take. */
export const DAMPING = FIXED + 18;
// More settings.
export const NOISE_COUNT = FIXED + 19;
export const TAIL_SIGMAS = FIXED + 20;
/** Set while little holds the heading. wasm/solver/prior.ts says what it does. */
export const IS_ADRIFT = FIXED + 21;
/** Set while little tells the tilt from a bias. */
export const IS_TILT_LOOSE = FIXED + 22;

export const HEAP_START = 12288;
