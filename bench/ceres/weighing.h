// All that this program knows of weights and losses. It follows `weigh` in wasm/solver/factors.ts.
#pragma once

#include <ceres/ceres.h>

#include "memory.h"

inline double weightOf(const Record& record, int part) {
  return record.fields[int(record.lane[LANE_WEIGHING]) + 1 + part];
}

// Cauchy's loss, with a tolerance that depends on the residual's sign. Ceres applies a loss straight after its factor.
class Loss final : public ceres::LossFunction {
 public:
  explicit Loss(const Record& record) {
    const double sigmas = record.fields[int(record.lane[LANE_WEIGHING])];
    below = sigmas * record.lane[LANE_TOLERANCE_BELOW];
    above = sigmas * record.lane[LANE_TOLERANCE_ABOVE];
  }

  bool isPlainSquare() const { return below == 0 && above == 0; }
  void noteResiduals(const double* residuals, int rows) const {
    tolerance = rows == 1 && *residuals < 0 ? below : above;
  }

  void Evaluate(double square, double rho[3]) const override {
    const double scale = tolerance * tolerance, growth = 1 + square / scale;
    rho[0] = scale * std::log(growth);
    rho[1] = 1 / growth;
    rho[2] = -rho[1] * rho[1] / scale;
  }

 private:
  double below, above;
  mutable double tolerance = 0;
};
