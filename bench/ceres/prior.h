// ½ [d 1] A [d 1]ᵀ as ½ |U d + offset|² and a constant. Blocks: the oldest motion, and the border's at that node.
#pragma once

#include "border.h"

class PriorFactor final : public ceres::CostFunction {
 public:
  std::vector<double*> parameters;
  double constant;

  PriorFactor(const Chain& chain, MotionBlock& oldest, std::vector<Block*> border)
      : parameters{oldest.data()}, oldest(oldest), centre(chain.prior()), blocks(std::move(border)) {
    *mutable_parameter_block_sizes() = {kMotion};
    std::vector<int> order;
    for (int first : {VELOCITY, POSITION, ATTITUDE}) order.insert(order.end(), {first, first + 1, first + 2});
    for (Block* block : blocks) {
      parameters.push_back(block->values.data());
      mutable_parameter_block_sizes()->push_back(block->slots.size());
      for (int slot : block->slots) order.push_back(STATE_SIZE + slot);
    }
    set_num_residuals(order.size());
    const int last = STATE_SIZE + chain.slotCapacity();
    using Stored = Eigen::Map<const RowMajor<Eigen::Dynamic, Eigen::Dynamic>>;
    const Stored stored(centre + VALUES + chain.slotCapacity(), last + 1, last + 1);
    const Eigen::MatrixXd a = stored.selfadjointView<Eigen::Upper>();
    const Eigen::LLT<Eigen::MatrixXd> factor(a(order, order));
    CHECK(factor.info() == Eigen::Success) << "Only a positive definite prior is compared";
    root = factor.matrixU();
    d = offset = factor.matrixL().solve(Eigen::VectorXd(a(order, last)));
    constant = 0.5 * (a(last, last) - offset.squaredNorm());
  }

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    const Motion motion = oldest.at(x[0], jacobians);
    const Vector3d turn = Log(motion.q * quaternionAt(centre + ORIENTATION).conjugate());
    d.head<kMotion>() << motion.v - vectorAt(centre + VELOCITY), motion.p - vectorAt(centre + POSITION), turn;
    for (int i = 0, row = kMotion; i < int(blocks.size()); i++) {
      const double* value = x[1 + i];
      for (int slot : blocks[i]->slots) d[row++] = *value++ - centre[VALUES + slot];
    }
    (Eigen::Map<Eigen::VectorXd>(residuals, d.size()) = offset).noalias() += root * d;
    if (!jacobians) return true;

    using Jacobian = Eigen::Map<RowMajor<Eigen::Dynamic, Eigen::Dynamic>>;
    Jacobian byMotion(jacobians[0], d.size(), kMotion);
    byMotion.leftCols(kAttitude) = root.leftCols(kAttitude);
    byMotion.middleCols<3>(kAttitude).noalias() = root.middleCols<3>(kAttitude) * inverseLeftJacobian(turn);
    for (int i = 0, column = kMotion; i < int(blocks.size()); i++) {
      const int size = blocks[i]->slots.size();
      Jacobian(jacobians[1 + i], d.size(), size) = root.middleCols(column, size);
      column += size;
    }
    return true;
  }

 private:
  MotionBlock& oldest;
  const double* centre;
  std::vector<Block*> blocks;
  Eigen::MatrixXd root;
  Eigen::VectorXd offset;
  mutable Eigen::VectorXd d;
};
