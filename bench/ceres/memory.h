// Views of a recorded copy of the core's memory, `h`. layout.h is written from wasm/layout.ts and wasm/factors/.
#pragma once

#include "layout.h"

struct Record {
  // `node` ends the record's interval.
  const double *h, *node, *lane, *fields;
  int factor() const { return lane[LANE_FACTOR]; }
  int slot(int value) const { return fields[value]; }
  bool isStill() const { return node[IS_STILL] != 0; }

  // Null for a part that is left out.
  const double* noise(int part) const {
    const int index = fields[int(lane[LANE_NOISES]) + part];
    if (index == NO_NOISE) return nullptr;
    return h + int(node[NOISES]) + index * NOISE_SIZE;
  }
};

struct Chain {
  const double *h, *first;
  int count;

  const double* prior() const { return h + int(first[CHECKPOINT]); }
  int slots() const { return h[SLOT_COUNT]; }
  int slotCapacity() const { return h[SLOT_CAPACITY]; }
  const double* node(int index) const { return first + index * int(h[NODE_SIZE]); }
  // The one that leads to the node at `index`.
  const double* process(int index, int slot) const {
    return node(index) + VALUES + slotCapacity() + slot * PROCESS_SIZE;
  }

  // Of the interval that ends at the node at `index`.
  template <typename Visit>
  void forEachRecord(int index, Visit visit) const {
    for (int i = 0; i < h[LANE_COUNT]; i++) {
      const double* lane = h + int(h[LANES]) + i * LANE_SIZE;
      const double* run = h + int(node(index)[INTERVAL]) + i * RUN_SIZE;
      for (int k = 0; k < run[RUN_COUNT]; k++) {
        visit(Record{h, node(index), lane, h + int(run[RUN_RECORDS] + k * lane[LANE_RECORD_SIZE])});
      }
    }
  }
};
