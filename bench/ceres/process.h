// (b' - retention b - drift) / sigma, for each part of a block. Blocks: the later one, and the earlier unless nothing
// of it is retained.
#pragma once

#include "border.h"

class ProcessFactor final : public ceres::CostFunction {
 public:
  std::vector<double*> parameters;

  ProcessFactor(const Chain& chain, int index, Block& earlier, Block& later) : parameters{later.values.data()} {
    for (int slot : later.slots) {
      const double* process = chain.process(index, slot);
      parts.push_back({process[RETENTION], process[DRIFT], 1 / std::sqrt(process[VARIANCE])});
      retains |= process[RETENTION] != 0;
    }
    if (retains) parameters.push_back(earlier.values.data());
    set_num_residuals(parts.size());
    mutable_parameter_block_sizes()->assign(parameters.size(), parts.size());
  }

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    const int size = parts.size();
    for (size_t i = 0; jacobians && i < parameters.size(); i++) std::fill_n(jacobians[i], size * size, 0.);
    for (int i = 0; i < size; i++) {
      const auto [retention, drift, weight] = parts[i];
      residuals[i] = weight * (x[0][i] - (retains ? retention * x[1][i] : 0) - drift);
      if (!jacobians) continue;
      jacobians[0][i * size + i] = weight;
      if (retains) jacobians[1][i * size + i] = -weight * retention;
    }
    return true;
  }

 private:
  struct Part {
    double retention, drift, weight;
  };
  std::vector<Part> parts;
  bool retains = false;
};
