// All that this program knows of noises. wasm/layout.ts has their density.
#pragma once

#include <ceres/ceres.h>

#include "memory.h"

// The part of a residual's cost that does not depend on it.
inline double normalizerOf(const double* noise) { return noise[EXPONENT] * noise[NORMALIZER]; }

// A Gaussian with a Cauchy tail, whose height depends on the residual's sign. Ceres applies a loss straight after its
// factor.
class Loss final : public ceres::LossFunction {
 public:
  Loss(const Record& record, int part)
      : noise(CHECK_NOTNULL(record.noise(part))), widthSquare(record.h[TAIL_SIGMAS] * record.h[TAIL_SIGMAS]) {}

  bool isPlainSquare() const { return noise[TAIL_BELOW] == 0 && noise[TAIL_ABOVE] == 0; }
  void noteResiduals(const double* residuals, int rows) const {
    height = noise[rows == 1 && *residuals < 0 ? TAIL_BELOW : TAIL_ABOVE];
    power = (rows + 1) / 2;
  }

  void Evaluate(double square, double rho[3]) const override {
    // The loss is concave, and Ceres then makes no use of its curvature.
    rho[2] = 0;
    if (height == 0) {
      rho[0] = square;
      rho[1] = 1;
      return;
    }
    const double gaussian = std::exp(-0.5 * square);
    double tail = height;
    for (int i = 0; i < power; i++) tail /= 1 + square / widthSquare;
    rho[0] = -2 * noise[EXPONENT] * std::log((gaussian + tail) / (1 + height));
    rho[1] = noise[EXPONENT] * (gaussian + 2 * power * tail / (widthSquare + square)) / (gaussian + tail);
  }

 private:
  const double* noise;
  double widthSquare;
  mutable double height = 0;
  mutable int power = 1;
};
