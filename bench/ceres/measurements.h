// Factors of one interval as a residual block. Its parameters are the two motions, and only those of the border's
// blocks that the factors touch.
//
// A block of one factor leaves the loss to Ceres. A bundle of many spares Ceres most of its cost for each block: the
// losses are then applied here as Ceres would apply them, and a last row with no Jacobian makes up the robust cost.
#pragma once

#include <array>
#include <memory>

#include "border.h"
#include "weighing.h"

// What the factors of one interval share.
struct Interval {
  MotionBlock &from, &to;
  Turn turn;
};

// One factor of one record.
struct Term {
  Loss loss;
  Term(const Record& record, int part) : loss(record, part) {}
  virtual ~Term() = default;
  // Writes its weighed rows. Returns twice the cost that their squares leave out.
  virtual double write(const Motion& from, const Motion& to, double const* const* x, double* residuals,
                       double** jacobians, bool appliesLoss) const = 0;
};

template <typename F>
struct TermOf final : Term {
  // Where a block value lies among the parameters.
  struct Column {
    int parameter = -1, part, blockSize;
  };
  Record record;
  Turn& turn;
  int firstRow;
  std::array<Column, F::kValues> columns;
  Eigen::Matrix<double, F::kRows, 1> weights;

  TermOf(const Record& record, Turn& turn, int firstRow)
      : Term(record, F::kFirstPart), record(record), turn(turn), firstRow(firstRow) {
    for (int row = 0; row < F::kRows; row++) {
      const int part = F::kFirstPart + row / F::kPartRows;
      CHECK(F::kParts == 1 || Loss(record, part).isPlainSquare()) << "A part with a loss must be a factor of its own";
      weights[row] = record.noise(part)[WEIGHT];
    }
  }

  double write(const Motion& from, const Motion& to, double const* const* x, double* residuals, double** jacobians,
               bool appliesLoss) const override {
    std::array<double, F::kValues> values;
    for (int i = 0; i < F::kValues; i++) {
      values[i] = columns[i].parameter < 0 ? 0 : x[columns[i].parameter][columns[i].part];
    }
    typename F::Rows rows;
    const Inputs inputs{record.h, record.fields, from, to, values.data(), turn, record.isStill()};
    F::evaluate(inputs, rows, jacobians);
    Eigen::Map<decltype(weights)> own(residuals + firstRow);
    own = weights.cwiseProduct(rows.residual);
    loss.noteResiduals(own.data(), F::kRows);
    double trust = 1, shortfall = 0;
    if (appliesLoss && !loss.isPlainSquare()) {
      double rho[3];
      loss.Evaluate(own.squaredNorm(), rho);
      shortfall = rho[0] - rho[1] * own.squaredNorm();
      own *= trust = std::sqrt(rho[1]);
    }
    if (jacobians) writeJacobians(rows, trust * weights, jacobians);
    return shortfall;
  }

  void writeJacobians(const typename F::Rows& rows, const decltype(weights)& factors, double** jacobians) const {
    for (int side : {0, 1}) {
      Eigen::Map<RowMajor<F::kRows, kMotion>> byMotion(jacobians[side] + firstRow * kMotion);
      byMotion = factors.asDiagonal() * (side ? rows.byTo : rows.byFrom);
    }
    for (int i = 0; i < F::kValues; i++) {
      const auto [parameter, part, blockSize] = columns[i];
      for (int row = 0; parameter >= 0 && row < F::kRows; row++) {
        jacobians[parameter][(firstRow + row) * blockSize + part] = factors[row] * rows.byValues(row, i);
      }
    }
  }
};

class Measurements final : public ceres::CostFunction {
 public:
  std::vector<double*> parameters;

  Measurements(Interval& interval, bool isBundle)
      : parameters{interval.from.data(), interval.to.data()}, interval(interval), isBundle(isBundle) {
    *mutable_parameter_block_sizes() = {kMotion, kMotion};
    set_num_residuals(isBundle);
  }

  // The record belongs to the interval that ends at the node at `index`.
  template <typename F>
  void add(F, const Record& record, const Border& border, int index) {
    auto term = std::make_unique<TermOf<F>>(record, interval.turn, num_residuals() - isBundle);
    for (int value = 0; value < F::kValues; value++) {
      if (!F::dependsOn(value) || record.slot(value) == NO_SLOT) continue;
      const auto [block, part] = border.place(index, record.slot(value));
      term->columns[value] = {parameterOf(*block), part, int(block->values.size())};
    }
    set_num_residuals(num_residuals() + F::kRows);
    terms.push_back(std::move(term));
  }

  // What Ceres is to apply.
  ceres::LossFunction* loss() { return isBundle || terms[0]->loss.isPlainSquare() ? nullptr : &terms[0]->loss; }

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    const auto& sizes = parameter_block_sizes();
    const int rows = num_residuals();
    for (size_t i = 2; jacobians && i < sizes.size(); i++) std::fill_n(jacobians[i], rows * sizes[i], 0.);
    const Motion from = interval.from.at(x[0], jacobians), to = interval.to.at(x[1], jacobians);
    double shortfall = 0;
    for (const auto& term : terms) shortfall += term->write(from, to, x, residuals, jacobians, isBundle);
    if (!isBundle) return true;
    residuals[rows - 1] = std::sqrt(std::max(0., shortfall));
    for (int side = 0; jacobians && side < 2; side++) std::fill_n(jacobians[side] + (rows - 1) * kMotion, kMotion, 0.);
    return true;
  }

 private:
  int parameterOf(Block& block) {
    const size_t index = std::find(parameters.begin(), parameters.end(), block.values.data()) - parameters.begin();
    if (index == parameters.size()) {
      parameters.push_back(block.values.data());
      mutable_parameter_block_sizes()->push_back(block.values.size());
    }
    return index;
  }

  Interval& interval;
  bool isBundle;
  std::vector<std::unique_ptr<Term>> terms;
};
