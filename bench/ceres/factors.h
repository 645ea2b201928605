// The factors of wasm/factors/ for Ceres, with analytic Jacobians. `h` is a recorded copy of the core's memory.
#pragma once

#include "layout.h"
#include "motion.h"

inline double valueIn(const double* calibration, int slot) { return slot == NO_SLOT ? 0 : calibration[slot]; }

// Blocks: two motions and the calibration.
struct CalibratedFactor : ceres::CostFunction {
  int calibrations;
  CalibratedFactor(const double* h, int rows) : calibrations(h[CALIBRATION_COUNT]) {
    set_num_residuals(rows);
    *mutable_parameter_block_sizes() = {kMotion, kMotion, calibrations};
  }
};

struct BiasWalkFactor final : ceres::SizedCostFunction<kBiases, kBiases, kBiases> {
  Eigen::Matrix<double, kBiases, 1> weights;
  explicit BiasWalkFactor(const double* h) {
    weights << Vector3d::Constant(1 / h[GYRO_WALK]), Vector3d::Constant(1 / h[ACCEL_WALK]);
    weights /= std::sqrt(h[STEP_SECONDS]);
  }

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    for (int i = 0; i < kBiases; i++) residuals[i] = weights[i] * (x[1][i] - x[0][i]);
    if (!jacobians) return true;
    zeroed<kBiases, kBiases>(jacobians[0]).diagonal() = -weights;
    zeroed<kBiases, kBiases>(jacobians[1]).diagonal() = weights;
    return true;
  }
};

struct ImuFactor final : ceres::SizedCostFunction<9, kBiases, kMotion, kMotion> {
  const double* interval;
  double t;
  Vector3d gravity;
  ImuFactor(const double* h, const double* interval)
      : interval(interval), t(h[STEP_SECONDS]), gravity(0, 0, -h[GRAVITY]) {}

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    using Biases = Eigen::Map<const Eigen::Matrix<double, kBiases, 1>>;
    using Vector9d = Eigen::Matrix<double, 9, 1>;
    const Motion from(x[1]), to(x[2]);
    const Eigen::Map<const RowMajor<9, 9>> whitener(interval + WHITENER);
    RowMajor<9, kBiases> byBias(interval + BIAS_JACOBIAN);
    const Vector9d effect = byBias.lazyProduct(Biases(x[0]) - Biases(interval + INTEGRATION_BIAS));
    const Quaterniond deltaRotation = Exp(effect.head<3>()) * quaternionAt(interval + DELTA_ROTATION);
    const Matrix3d bodyFromWorld = from.q.conjugate().toRotationMatrix();
    const Vector3d turn = Log(from.q.conjugate() * to.q * deltaRotation.conjugate());
    const Vector3d velocityGain = to.v - from.v - gravity * t;
    const Vector3d positionGain = to.p - from.p - from.v * t - 0.5 * gravity * t * t;
    Vector9d error;
    error << turn, bodyFromWorld * velocityGain - vectorAt(interval + DELTA_VELOCITY) - effect.segment<3>(3),
        bodyFromWorld * positionGain - vectorAt(interval + DELTA_POSITION) - effect.tail<3>();
    Eigen::Map<Vector9d>(residuals, 9) = whitener.lazyProduct(error);
    if (!jacobians) return true;

    using Block = RowMajor<9, 3>;
    const Matrix3d byTurn = inverseLeftJacobian(turn);
    byBias.topLeftCorner<3, 3>() = byTurn.transpose() * leftJacobian(effect.head<3>()) * byBias.topLeftCorner<3, 3>();
    zeroed<9, kBiases>(jacobians[0]) = -whitener.lazyProduct(byBias);
    const Block attitude = whitener.leftCols<3>().lazyProduct(Matrix3d(byTurn * bodyFromWorld));
    const Block velocity = whitener.middleCols<3>(3).lazyProduct(bodyFromWorld);
    const Block position = whitener.rightCols<3>().lazyProduct(bodyFromWorld);
    const Block swing = velocity.lazyProduct(skew(velocityGain)) + position.lazyProduct(skew(positionGain));
    zeroed<9>(jacobians[1]).leftCols<9>() << -velocity - t * position, -position, swing - attitude;
    zeroed<9>(jacobians[2]).leftCols<9>() << velocity, position, attitude;
    return true;
  }
};

// One half of a displacement. Each half has a loss of its own, and so is a residual block.
template <bool IsRotation>
struct DisplacementFactor final : CalibratedFactor {
  const double* measured;
  int offsetSlot, scaleSlot;
  DisplacementFactor(const double* h, const double* displacement, const double* source)
      : CalibratedFactor(h, 3),
        measured(displacement),
        offsetSlot(source[SOURCE_OFFSET_SLOT]),
        scaleSlot(IsRotation ? NO_SLOT : source[SOURCE_SCALE_SLOT]) {}

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    const Motion from(x[0]), to(x[1]);
    const auto weights = vectorAt(measured + DISPLACEMENT_WEIGHTS + 3 * IsRotation).asDiagonal();
    const Vector3d rate = vectorAt(measured + DISPLACEMENT_RATES + 3 * IsRotation);
    const Vector3d trend = vectorAt(measured + DISPLACEMENT_TREND);
    const double shift = offsetSlot == NO_SLOT ? 0 : x[2][offsetSlot] - measured[DISPLACEMENT_OFFSET];
    const Vector3d error =
        IsRotation ? Log(from.q.conjugate() * to.q * quaternionAt(measured + DISPLACEMENT_ROTATION).conjugate())
                   : Vector3d(from.q.conjugate() * (to.p - from.p) - vectorAt(measured + DISPLACEMENT_TRANSLATION));
    Eigen::Map<Vector3d>(residuals, 3) = weights * (error - shift * rate - valueIn(x[2], scaleSlot) * trend);
    if (!jacobians) return true;

    auto byFrom = zeroed<3>(jacobians[0]), byTo = zeroed<3>(jacobians[1]);
    Matrix3d block = from.q.conjugate().toRotationMatrix();
    if (IsRotation) block = inverseLeftJacobian(error) * block;
    block = weights * block;
    byTo.middleCols<3>(IsRotation ? kAttitude : kPosition) = block;
    byFrom.middleCols<3>(IsRotation ? kAttitude : kPosition) = -block;
    if (!IsRotation) byFrom.middleCols<3>(kAttitude) = block * skew(to.p - from.p);
    Eigen::Map<RowMajor<3, Eigen::Dynamic>> byCalibration(jacobians[2], 3, calibrations);
    byCalibration.setZero();
    if (offsetSlot != NO_SLOT) byCalibration.col(offsetSlot) = weights * -rate;
    if (scaleSlot != NO_SLOT) byCalibration.col(scaleSlot) = weights * -trend;
    return true;
  }
};

// What the ranges of one interval share. It is worked out once for each pair of attitudes, as the core does.
struct Turn {
  Quaterniond from{0, 0, 0, 0}, to{0, 0, 0, 0};
  Matrix3d worldFromBody, inverseJacobian;
  Vector3d vector;
  void update(const Quaterniond& newFrom, const Quaterniond& newTo) {
    if (newFrom == from && newTo == to) return;
    from = newFrom;
    to = newTo;
    worldFromBody = from.toRotationMatrix();
    vector = Log(to * from.conjugate());
    inverseJacobian = inverseLeftJacobian(vector);
  }
};

// Its own loss too, as the tolerance depends on the residual's sign. Ceres applies a loss straight after its factor.
struct RangeFactor final : CalibratedFactor, ceres::LossFunction {
  const double *h, *range, *link;
  Turn* turn;
  mutable double tolerance = 0;
  RangeFactor(const double* h, const double* range, Turn* turn)
      : CalibratedFactor(h, 1), h(h), range(range), link(h + int(h[LINKS] + range[RANGE_LINK] * LINK_SIZE)), turn(turn) {}

  bool Evaluate(double const* const* x, double* residual, double** jacobians) const override {
    const Motion from(x[0]), to(x[1]);
    turn->update(from.q, to.q);
    const double s = range[RANGE_FRACTION], t = h[STEP_SECONDS], weight = range[RANGE_WEIGHT];
    const double byVelocity = -0.5 * t * (1 - s) * (1 - s), byNextVelocity = -0.5 * t * (1 - s * s);
    const Vector3d part = s * turn->vector, start = turn->worldFromBody * vectorAt(link + LINK_ANTENNA);
    const Rodrigues terms(part.squaredNorm());
    const Vector3d arm = start + part.cross(terms.first * start + terms.second * part.cross(start));
    const Vector3d sight = to.p + byVelocity * from.v + byNextVelocity * to.v + arm - vectorAt(link + LINK_ANCHOR);
    const int slots[] = {int(link[LINK_ANCHOR_SLOT]), int(link[LINK_ANTENNA_SLOT])};
    const double distance = sight.norm();
    *residual = weight * (distance + valueIn(x[2], slots[0]) + valueIn(x[2], slots[1]) - range[RANGE_METRES]);
    tolerance = weight * range[RANGE_TOLERANCE] * h[*residual > 0 ? SHORT_TOLERANCE : LONG_TOLERANCE];
    if (!jacobians) return true;

    const Vector3d direction = weight / distance * sight, torque = arm.cross(direction);
    const Vector3d turned = torque + part.cross(terms.third * part.cross(torque) - terms.second * torque);
    const Vector3d byNextAttitude = s * (turn->inverseJacobian.transpose() * turned);
    using Row = Eigen::Map<Eigen::Matrix<double, kMotion, 1>>;
    Row(jacobians[0], kMotion) << byVelocity * direction, Vector3d::Zero(), torque - byNextAttitude, 0;
    Row(jacobians[1], kMotion) << byNextVelocity * direction, direction, byNextAttitude, 0;
    std::fill_n(jacobians[2], calibrations, 0.);
    for (int slot : slots) {
      if (slot != NO_SLOT) jacobians[2][slot] = weight;
    }
    return true;
  }

  void Evaluate(double square, double rho[3]) const override {
    const double scale = tolerance * tolerance, growth = 1 + square / scale;
    rho[0] = scale * std::log(growth);
    rho[1] = 1 / growth;
    rho[2] = -rho[1] * rho[1] / scale;
  }
};

// ½ [d 1] A [d 1]ᵀ as ½ |U d + offset|² and a constant. Blocks: biases, motion and the calibration.
struct PriorFactor final : ceres::CostFunction {
  const double* window;
  int calibrations;
  Eigen::MatrixXd root;
  Eigen::VectorXd offset;
  mutable Eigen::VectorXd d;
  double constant;

  PriorFactor(const double* h, const double* window) : window(window), calibrations(h[CALIBRATION_COUNT]) {
    set_num_residuals(TANGENT_SIZE + calibrations);
    *mutable_parameter_block_sizes() = {kBiases, kMotion, calibrations};
    const int size = h[WIDTH] - BLOCK;
    std::vector<int> order;
    for (int first : {GYRO_BIAS, ACCEL_BIAS, VELOCITY, POSITION, ATTITUDE}) {
      order.insert(order.end(), {first, first + 1, first + 2});
    }
    for (int slot = 0; slot < calibrations; slot++) order.push_back(BLOCK + slot);
    const Eigen::Map<const Eigen::MatrixXd> a(window + PRIOR_MATRIX, size, size);
    const Eigen::LLT<Eigen::MatrixXd> factor(a(order, order));
    root = factor.matrixU();
    d = offset = factor.matrixL().solve(Eigen::VectorXd(a(order, size - 1)));
    constant = 0.5 * (a(size - 1, size - 1) - offset.squaredNorm());
  }

  bool Evaluate(double const* const* x, double* residuals, double** jacobians) const override {
    const double* centre = window + PRIOR_STATE;
    const Motion motion(x[1]);
    const Vector3d turn = Log(motion.q * quaternionAt(centre + ORIENTATION).conjugate());
    d.head<TANGENT_SIZE>() << vectorAt(x[0]) - vectorAt(centre + GYRO_BIAS),
        vectorAt(x[0] + 3) - vectorAt(centre + ACCEL_BIAS), motion.v - vectorAt(centre + VELOCITY),
        motion.p - vectorAt(centre + POSITION), turn;
    for (int i = 0; i < calibrations; i++) d[TANGENT_SIZE + i] = x[2][i] - window[PRIOR_CALIBRATION + i];
    (Eigen::Map<Eigen::VectorXd>(residuals, d.size()) = offset).noalias() += root * d;
    if (!jacobians) return true;

    using Block = Eigen::Map<RowMajor<Eigen::Dynamic, Eigen::Dynamic>>;
    Block(jacobians[0], d.size(), kBiases) = root.leftCols(kBiases);
    Block byMotion(jacobians[1], d.size(), kMotion);
    byMotion.leftCols(kAttitude) = root.middleCols(kBiases, kAttitude);
    byMotion.middleCols<3>(kAttitude).noalias() = root.middleCols<3>(kBiases + kAttitude) * inverseLeftJacobian(turn);
    byMotion.col(kMotionTangent).setZero();
    Block(jacobians[2], d.size(), calibrations) = root.rightCols(calibrations);
    return true;
  }
};
