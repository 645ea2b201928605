// A recorded window as a Ceres problem.
#pragma once

#include "measurements.h"
#include "prior.h"
#include "process.h"

// Which measurements share a residual block.
enum Bundling { kEach, kBySensor, kByInterval };

class Window {
 public:
  ceres::Problem problem{problemOptions()};
  // The noises' normalisers, and the part of the prior's cost that is no square.
  double constantCost = 0;

  Window(const Chain& chain, Bundling bundling) : chain(chain), border(chain), bundling(bundling) {
    for (int index = 0; index < chain.count; index++) {
      problem.AddParameterBlock(motions.emplace_back(chain.node(index)).data(), kMotion);
      if (index == 0) continue;
      addProcesses(index);
      addMeasurements(index);
    }
    auto* prior = new PriorFactor(chain, motions[0], border.blocksAt(0));
    constantCost += prior->constant;
    problem.AddResidualBlock(prior, nullptr, prior->parameters);
  }

  // Each node's velocity, position, quaternion and slots.
  std::vector<double> values() {
    std::vector<double> all;
    for (int index = 0; index < chain.count; index++) {
      const auto [v, p, q] = motions[index].at(motions[index].data(), false);
      all.insert(all.end(), {v.x(), v.y(), v.z(), p.x(), p.y(), p.z(), q.w(), q.x(), q.y(), q.z()});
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
    options.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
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
    Interval& interval = intervals.emplace_back(Interval{motions[index - 1], motions[index], {}});
    std::vector<Measurements*> blocks;
    Measurements* bundle = nullptr;
    const double* bundledLane = nullptr;
    const auto blockFor = [&](const Record& record, int part) {
      const bool joinsBundle = bundling != kEach && !Loss(record, part).isPlainSquare();
      if (joinsBundle && bundle && (bundling == kByInterval || record.lane == bundledLane)) return bundle;
      blocks.push_back(new Measurements(interval, joinsBundle));
      if (!joinsBundle) return blocks.back();
      bundledLane = record.lane;
      return bundle = blocks.back();
    };
    chain.forEachRecord(index, [&](const Record& record) {
      forEachFactor(record, [&](auto factor) {
        if (!record.noise(factor.kFirstPart)) return;
        for (int i = 0; i < factor.kParts; i++) constantCost += normalizerOf(record.noise(factor.kFirstPart + i));
        blockFor(record, factor.kFirstPart)->add(factor, record, border, index);
      });
    });
    for (Measurements* block : blocks) problem.AddResidualBlock(block, block->loss(), block->parameters);
  }

  Chain chain;
  std::deque<MotionBlock> motions;
  std::deque<Interval> intervals;
  Border border;
  Bundling bundling;
};
