// Those factors of wasm/factors/ that the benchmark's flights have, with analytic Jacobians. As there, their rows are
// local and not yet weighed, so another block value needs only its term in the residual and a column in `byValues`.
// The mounts and the anchors are held, as they are in these flights.
#pragma once

#include "memory.h"
#include "motion.h"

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

struct Inputs {
  const double *h, *record;
  Motion from, to;
  // The record's block values. One with no slot is zero.
  const double* values;
  Turn& turn;
  // The Jacobians are then taken at rest.
  bool isStill;
};

// Some consecutive parts of a record's residual. A factor's `evaluate` sets all of its Rows, or with no Jacobian wanted
// only the residual.
template <int FirstPart, int Parts, int PartRows, int Values>
struct Factor {
  static constexpr int kFirstPart = FirstPart, kParts = Parts, kPartRows = PartRows, kRows = Parts * PartRows;
  static constexpr int kValues = Values;
  // The first so many block values are one vector, and so one parameter block. Each of the others is its own.
  static constexpr int kVectorValues = 0;
  static constexpr bool dependsOn(int /* value */) { return true; }

  struct Rows {
    Eigen::Matrix<double, kRows, 1> residual;
    RowMajor<kRows, kMotion> byFrom, byTo;
    Eigen::Matrix<double, kRows, Values> byValues;
  };
};

namespace imu {

struct Whole : Factor<0, PARTS, PART_ROWS, MOUNT_TURN> {
  static constexpr int kVectorValues = 6;

  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    using Biases = Eigen::Map<const Eigen::Matrix<double, 6, 1>>;
    using Vector9d = Eigen::Matrix<double, 9, 1>;
    const auto& [h, record, from, to, values, unused, isStill] = in;
    const double t = h[STEP_SECONDS];
    const Vector3d gravity(0, 0, -h[GRAVITY]);
    const Eigen::Map<const RowMajor<9, 9>> whitener(record + WHITENER);
    RowMajor<9, 6> byBias(record + BIAS_JACOBIAN);
    Eigen::Matrix<double, 6, 3> biasByFault = Eigen::Matrix<double, 6, 3>::Zero();
    for (int i = 0; i < 3; i++) biasByFault.block<3, 1>(i == 0 ? 0 : 3, i) = vectorAt(record + FAULT_AXES + 3 * i);
    const Eigen::Matrix<double, 6, 1> biases = Biases(values + GYRO_BIAS) + biasByFault * vectorAt(values + FAULT);
    const Vector9d effect = byBias.lazyProduct(biases - Biases(record + SUMMED_GYRO_BIAS));
    const Quaterniond deltaRotation = Exp(effect.head<3>()) * quaternionAt(record + DELTA_ROTATION);
    const Matrix3d bodyFromWorld = from.q.conjugate().toRotationMatrix();
    const Vector3d turn = Log(from.q.conjugate() * to.q * deltaRotation.conjugate());
    const Vector3d velocityGain = to.v - from.v - gravity * t;
    const Vector3d positionGain = to.p - from.p - from.v * t - 0.5 * gravity * t * t;
    Vector9d error;
    error << turn, bodyFromWorld * velocityGain - vectorAt(record + DELTA_VELOCITY) - effect.segment<3>(3),
        bodyFromWorld * positionGain - vectorAt(record + DELTA_POSITION) - effect.tail<3>();
    out.residual = whitener.lazyProduct(error);
    if (!withJacobian) return;

    using Block = RowMajor<9, 3>;
    const Matrix3d byTurn = inverseLeftJacobian(turn);
    byBias.topLeftCorner<3, 3>() = byTurn.transpose() * leftJacobian(effect.head<3>()) * byBias.topLeftCorner<3, 3>();
    out.byValues.leftCols<6>() = -whitener.lazyProduct(byBias);
    out.byValues.rightCols<3>() = out.byValues.leftCols<6>().lazyProduct(biasByFault);
    const Block attitude = whitener.leftCols<3>().lazyProduct(Matrix3d(byTurn * bodyFromWorld));
    const Block velocity = whitener.middleCols<3>(3).lazyProduct(bodyFromWorld);
    const Block position = whitener.rightCols<3>().lazyProduct(bodyFromWorld);
    const Eigen::DiagonalMatrix<double, 3> moving(!isStill, !isStill, 1);
    const Block swing =
        velocity.lazyProduct(skew(moving * velocityGain)) + position.lazyProduct(skew(moving * positionGain));
    out.byFrom << -velocity - t * position, -position, swing - attitude;
    out.byTo << velocity, position, attitude;
  }
};

}  // namespace imu

// Each half has a loss of its own, and so is a factor.
namespace displacement {

struct Translation : Factor<0, 1, PART_ROWS, MOUNT_TURN> {
  static constexpr bool dependsOn(int value) { return value != TURN_BIAS; }

  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    const auto& [h, record, from, to, values, unused, isStill] = in;
    const auto weights = vectorAt(record + TRANSLATION_WEIGHTS).asDiagonal();
    const Vector3d rate = vectorAt(record + TRANSLATION_RATE), trend = vectorAt(record + TREND);
    const Eigen::Map<const Matrix3d> byFault(record + FAULT_AXES);
    const Vector3d travel = to.p - from.p;
    const Vector3d error = from.q.conjugate() * travel - vectorAt(record + TRANSLATION) + byFault * vectorAt(values + FAULT);
    out.residual = weights * (error - (values[TIME_OFFSET] - record[SAMPLED_OFFSET]) * rate - values[SCALE] * trend);
    if (!withJacobian) return;

    const Matrix3d byPosition = weights * from.q.conjugate().toRotationMatrix();
    out.byFrom << Matrix3d::Zero(), -byPosition, byPosition * skew(isStill ? Vector3d::Zero() : travel);
    out.byTo << Matrix3d::Zero(), byPosition, Matrix3d::Zero();
    out.byValues.col(TIME_OFFSET) = weights * -rate;
    out.byValues.col(SCALE) = weights * -trend;
    out.byValues.middleCols<3>(FAULT) = weights * byFault;
  }
};

struct Rotation : Factor<1, 1, PART_ROWS, MOUNT_TURN> {
  static constexpr bool dependsOn(int value) { return value == TIME_OFFSET || value == TURN_BIAS; }

  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    const auto& [h, record, from, to, values, unused, isStill] = in;
    const auto weights = vectorAt(record + ROTATION_WEIGHTS).asDiagonal();
    const Vector3d rate = vectorAt(record + ROTATION_RATE), axis = vectorAt(record + BIAS_AXIS);
    const Vector3d error = Log(from.q.conjugate() * to.q * quaternionAt(record + ROTATION).conjugate());
    out.residual = weights * (error - (values[TIME_OFFSET] - record[SAMPLED_OFFSET]) * rate + values[TURN_BIAS] * axis);
    if (!withJacobian) return;

    const Matrix3d byAttitude = weights * (inverseLeftJacobian(error) * from.q.conjugate().toRotationMatrix());
    out.byFrom << RowMajor<3, 6>::Zero(), -byAttitude;
    out.byTo << RowMajor<3, 6>::Zero(), byAttitude;
    out.byValues.col(TIME_OFFSET) = weights * -rate;
    out.byValues.col(TURN_BIAS) = weights * axis;
  }
};

}  // namespace displacement

namespace range {

struct Whole : Factor<0, PARTS, PART_ROWS, ANCHOR_SHIFT> {
  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    const auto& [h, record, from, to, values, turn, isStill] = in;
    turn.update(from.q, to.q);
    const double s = record[FRACTION], t = h[STEP_SECONDS];
    const double byVelocity = -0.5 * t * (1 - s) * (1 - s), byNextVelocity = -0.5 * t * (1 - s * s);
    const Eigen::DiagonalMatrix<double, 3> gain(vectorAt(record + SHIFT_GAIN));
    const Vector3d antenna = vectorAt(record + ANTENNA) + gain * vectorAt(values + ANTENNA_SHIFT);
    const Vector3d part = s * turn.vector, start = turn.worldFromBody * antenna;
    const Rodrigues terms(part.squaredNorm());
    const Vector3d arm = start + part.cross(terms.first * start + terms.second * part.cross(start));
    const Vector3d sight = to.p + byVelocity * from.v + byNextVelocity * to.v + arm - vectorAt(record + ANCHOR);
    const double distance = sight.norm(), stretch = 1 + values[SCALE];
    const double bias = values[COMMON_BIAS] + values[ANCHOR_BIAS] + values[ANTENNA_BIAS] + values[LINK_ERROR] +
                        values[ANCHOR_FAULT];
    out.residual[0] = stretch * distance + bias - record[METRES];
    if (!withJacobian) return;

    const Vector3d direction = stretch / distance * sight, torque = arm.cross(direction);
    const Vector3d turned = torque + part.cross(terms.third * part.cross(torque) - terms.second * torque);
    const Vector3d byNextAttitude = s * (turn.inverseJacobian.transpose() * turned);
    out.byFrom << byVelocity * direction.transpose(), 0, 0, 0, (torque - byNextAttitude).transpose();
    out.byTo << byNextVelocity * direction.transpose(), direction.transpose(), byNextAttitude.transpose();
    const Vector3d atStart = direction + part.cross(terms.second * part.cross(direction) - terms.first * direction);
    out.byValues.segment<3>(ANTENNA_SHIFT) = gain * (turn.worldFromBody.transpose() * atStart);
    for (int value : {COMMON_BIAS, ANCHOR_BIAS, ANTENNA_BIAS, LINK_ERROR, ANCHOR_FAULT}) out.byValues[value] = 1;
    out.byValues[SCALE] = distance;
  }
};

}  // namespace range

namespace smoothness {

struct Whole : Factor<0, PARTS, PART_ROWS, BLOCK_VALUES> {
  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    const double weight = 1 / std::sqrt(in.h[STEP_SECONDS]), retention = in.record[RETENTION];
    out.residual = weight * (in.to.v - retention * in.from.v);
    if (!withJacobian) return;

    out.byFrom << -weight * retention * Matrix3d::Identity(), RowMajor<3, 6>::Zero();
    out.byTo << weight * Matrix3d::Identity(), RowMajor<3, 6>::Zero();
  }
};

}  // namespace smoothness

namespace coast {

struct Whole : Factor<0, PARTS, PART_ROWS, BLOCK_VALUES> {
  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    const auto& [h, record, from, to, values, turn, isStill] = in;
    turn.update(from.q, to.q);
    const double t = h[STEP_SECONDS], weight = 1 / std::sqrt(t), positionWeight = weight * std::sqrt(12.) / t;
    out.residual << weight * turn.vector, positionWeight * (to.p - from.p - 0.5 * t * (from.v + to.v));
    if (!withJacobian) return;

    const Matrix3d byPosition = positionWeight * Matrix3d::Identity(), zero = Matrix3d::Zero();
    out.byFrom << zero, zero, -weight * turn.inverseJacobian.transpose(), -0.5 * t * byPosition, -byPosition, zero;
    out.byTo << zero, zero, weight * turn.inverseJacobian, -0.5 * t * byPosition, byPosition, zero;
  }
};

}  // namespace coast

namespace level {

struct Whole : Factor<0, PARTS, PART_ROWS, BLOCK_VALUES> {
  static void evaluate(const Inputs& in, Rows& out, bool withJacobian) {
    const Matrix3d bodyFromWorld = in.to.q.conjugate().toRotationMatrix();
    out.residual = bodyFromWorld.col(2) - vectorAt(in.record + UP);
    if (!withJacobian) return;

    out.byFrom.setZero();
    out.byTo << RowMajor<3, 6>::Zero(), bodyFromWorld * skew(Vector3d::UnitZ());
  }
};

}  // namespace level

// Calls `visit` with each factor that a record stands for.
template <typename Visit>
void forEachFactor(const Record& record, Visit visit) {
  switch (record.factor()) {
    case imu::FACTOR:
      return visit(imu::Whole());
    case displacement::FACTOR:
      visit(displacement::Translation());
      return visit(displacement::Rotation());
    case range::FACTOR:
      return visit(range::Whole());
    case smoothness::FACTOR:
      return visit(smoothness::Whole());
    case coast::FACTOR:
      return visit(coast::Whole());
    case level::FACTOR:
      return visit(level::Whole());
    default:
      LOG(FATAL) << "bench/ceres/factors.h has no twin of the " << FACTOR_NAMES[record.factor()] << " factor";
  }
}
