// The border's values as parameter blocks. A slot, or a vector of slots, has one block for each run of nodes over
// which it is constant.
#pragma once

#include <deque>
#include <vector>

#include "factors.h"

struct Block {
  std::vector<int> slots;
  std::vector<double> values;
};

// Where a slot's value lies at one node.
struct Place {
  Block* block = nullptr;
  int part = 0;
};

class Border {
 public:
  explicit Border(const Chain& chain) : slots(chain.slots()), places(chain.count * slots) {
    for (const std::vector<int>& group : groupSlots(chain)) {
      for (int index = 0; index < chain.count; index++) {
        if (index == 0 || moves(chain, index, group)) {
          Block& block = blocks.emplace_back(Block{group, {}});
          for (int slot : group) block.values.push_back(chain.node(index)[VALUES + slot]);
        }
        int part = 0;
        for (int slot : group) places[index * slots + slot] = {&blocks.back(), part++};
      }
    }
  }

  Place place(int index, int slot) const { return places[index * slots + slot]; }

  std::vector<Block*> blocksAt(int index) const {
    std::vector<Block*> found;
    for (int slot = 0; slot < slots; slot++) {
      if (place(index, slot).part == 0) found.push_back(place(index, slot).block);
    }
    return found;
  }

 private:
  // The slots that a factor reads as one vector stay together. Every other slot is alone.
  static std::vector<std::vector<int>> groupSlots(const Chain& chain) {
    std::vector<std::vector<int>> groups;
    std::vector<bool> isGrouped(chain.slots());
    const auto addGroup = [&](const double* slots, int count) {
      std::vector<int> group;
      for (int i = 0; i < count; i++) {
        if (slots[i] == NO_SLOT || isGrouped[slots[i]]) continue;
        isGrouped[slots[i]] = true;
        group.push_back(slots[i]);
      }
      if (!group.empty()) groups.push_back(group);
    };
    for (int index = 1; index < chain.count; index++) {
      chain.forEachRecord(index, [&](const Record& record) {
        forEachFactor(record, [&](auto factor) { addGroup(record.fields, factor.kVectorValues); });
      });
    }
    for (int slot = 0; slot < chain.slots(); slot++) {
      if (!isGrouped[slot]) groups.push_back({slot});
    }
    return groups;
  }

  static bool moves(const Chain& chain, int index, const std::vector<int>& group) {
    const auto hasVariance = [&](int slot) { return chain.process(index, slot)[VARIANCE] != 0; };
    const size_t moving = std::count_if(group.begin(), group.end(), hasVariance);
    CHECK(moving == 0 || moving == group.size()) << "The parts of a vector must move together";
    return moving > 0;
  }

  int slots;
  std::vector<Place> places;
  std::deque<Block> blocks;
};
