// An interval's ranges and displacements as one residual block, which spares Ceres most of its cost for each block.
// The losses are applied here as Ceres would apply them, and a last row with no Jacobian makes up the robust cost.
#pragma once

#include "factors.h"

struct Bundle final : CalibratedFactor {
  std::vector<std::pair<std::unique_ptr<ceres::CostFunction>, ceres::LossFunction*>> parts;
  explicit Bundle(const double* h) : CalibratedFactor(h, 1) {}

  void add(ceres::CostFunction* factor, ceres::LossFunction* loss) {
    parts.emplace_back(factor, loss);
    set_num_residuals(num_residuals() + factor->num_residuals());
  }

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    const int widths[] = {kMotion, kMotion, calibrations};
    double* rows[3] = {};
    if (jacobians) std::copy_n(jacobians, 3, rows);
    double shortfall = 0;
    for (const auto& [factor, loss] : parts) {
      factor->Evaluate(x, residuals, jacobians ? rows : nullptr);
      const int count = factor->num_residuals();
      Eigen::Map<Eigen::VectorXd> own(residuals, count);
      double rho[3];
      loss->Evaluate(own.squaredNorm(), rho);
      shortfall += rho[0] - rho[1] * own.squaredNorm();
      const double trust = std::sqrt(rho[1]);
      own *= trust;
      residuals += count;
      for (int block = 0; jacobians && block < 3; block++) {
        Eigen::Map<Eigen::VectorXd>(rows[block], count * widths[block]) *= trust;
        rows[block] += count * widths[block];
      }
    }
    *residuals = std::sqrt(std::max(0., shortfall));
    for (int block = 0; jacobians && block < 3; block++) std::fill_n(rows[block], widths[block], 0.);
    return true;
  }
};
