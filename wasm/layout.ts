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
/** One for each slot. The value before them stays zero, for NO_SLOT to read. */
export const VALUES = 16;
export const NO_SLOT = -1;

// The process that leads to a slot's value b' from the value b at the node before: b' = retention b + drift + noise.
// They follow the node's values, one for each slot. With no retention the slot starts afresh.
export const RETENTION = 0;
export const DRIFT = 1;
/** Of the noise. Zero for a constant. */
export const VARIANCE = 2;
export const PROCESS_SIZE = 3;

// A lane: one sensor's factors. Each interval holds a run of records for each lane.
export const LANE_FACTOR = 0;
export const LANE_RECORD_SIZE = 1;
/** A record opens with the slots of this many values. */
export const LANE_BLOCK_VALUES = 2;
/** A residual is in parts of equally many rows, each with its own weight and loss. */
export const LANE_PARTS = 3;
export const LANE_PART_ROWS = 4;
/** Where a record has its tolerance, in sigmas, and then each part's weight. No tolerance means no loss. */
export const LANE_WEIGHING = 5;
/** Factors on the tolerance, for a single residual below zero, and for any other. */
export const LANE_TOLERANCE_BELOW = 6;
export const LANE_TOLERANCE_ABOVE = 7;
export const LANE_SIZE = 8;

// A run of records. An interval is one of these for each lane.
export const RUN_COUNT = 0;
export const RUN_RECORDS = 1;
export const RUN_SIZE = 2;

// Rows of the normal equations are worked on in strips. The front is what is known of one node: the upper triangle of
// a square of [ state | slots | padding | right-hand side ]. A panel's rows are [ eliminated | front ].
export const STRIP = 4;
/** The columns that a state's panel has before those of the front. */
export const PADDED_STATE = 12;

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
export const PANELS = FIXED + 13;
export const SAVED_NODES = FIXED + 14;
// Results.
export const COST = FIXED + 15;
/** Half the log of the information's determinant, with the processes' normalisers. */
export const LOG_VOLUME = FIXED + 16;
export const ITERATIONS = FIXED + 17;

export const HEAP_START = 12288;
