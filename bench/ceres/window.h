// A recorded window as a Ceres problem.
#pragma once

#include "measurements.h"
#include "prior.h"
#include "process.h"

class Window {
 public:
  ceres::Problem problem{problemOptions()};
  // The noises' normalisers, and the part of the prior's cost that is no square.
  double constantCost = 0;

  Window(const Chain& chain, bool isBundled)
      : chain(chain), motions(chain.count), turns(chain.count), border(chain), isBundled(isBundled) {
    for (int index = 0; index < chain.count; index++) {
      double* motion = motions[index].data();
      std::copy_n(chain.node(index) + VELOCITY, 3, motion + kVelocity);
      std::copy_n(chain.node(index) + POSITION, 3, motion + kPosition);
      std::copy_n(chain.node(index) + ORIENTATION, 4, motion + kAttitude);
      problem.AddParameterBlock(motion, kMotion, &manifold);
      if (index == 0) continue;
      addProcesses(index);
      addMeasurements(index);
    }
    auto* prior = new PriorFactor(chain, motions[0].data(), border.blocksAt(0));
    constantCost += prior->constant;
    problem.AddResidualBlock(prior, nullptr, prior->parameters);
  }

  // Each node's velocity, position, quaternion and slots.
  std::vector<double> values() const {
    std::vector<double> all;
    for (int index = 0; index < chain.count; index++) {
      all.insert(all.end(), motions[index].begin(), motions[index].end());
      for (int slot = 0; slot < chain.slots(); slot++) {
        const auto [block, part] = border.place(index, slot);
        all.push_back(block->values[part]);
      }
    }
    return all;
  }

 private:
  static ceres::Problem::Options problemOptions() {
    ceres::Problem::Options options;
    options.manifold_ownership = options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
    options.disable_all_safety_checks = true;
    return options;
  }

  void addProcesses(int index) {
    for (Block* later : border.blocksAt(index)) {
      Block* earlier = border.place(index - 1, later->slots[0]).block;
      if (earlier == later) continue;
      auto* factor = new ProcessFactor(chain, index, *earlier, *later);
      problem.AddResidualBlock(factor, nullptr, factor->parameters);
    }
  }

  // A factor with no loss stays out of the bundle: the IMU's biases would widen every other row.
  void addMeasurements(int index) {
    std::vector<Measurements*> blocks;
    Measurements* bundle = nullptr;
    const auto blockFor = [&](const Record& record, int part) {
      const bool joinsBundle = isBundled && !Loss(record, part).isPlainSquare();
      if (joinsBundle && bundle) return bundle;
      blocks.push_back(new Measurements(motions[index - 1].data(), motions[index].data(), joinsBundle));
      return joinsBundle ? bundle = blocks.back() : blocks.back();
    };
    chain.forEachRecord(index, [&](const Record& record) {
      forEachFactor(record, [&](auto factor) {
        if (!record.noise(factor.kFirstPart)) return;
        for (int i = 0; i < factor.kParts; i++) constantCost += normalizerOf(record.noise(factor.kFirstPart + i));
        blockFor(record, factor.kFirstPart)->add(factor, record, border, index, turns[index]);
      });
    });
    for (Measurements* block : blocks) problem.AddResidualBlock(block, block->loss(), block->parameters);
  }

  Chain chain;
  std::vector<std::array<double, kMotion>> motions;
  std::vector<Turn> turns;
  Border border;
  MotionManifold manifold;
  bool isBundled;
};
