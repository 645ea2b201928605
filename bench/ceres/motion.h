// A node's state as one parameter block of nine values, with no manifold: Ceres would multiply every Jacobian by that
// of its Plus.
#pragma once

#include <ceres/ceres.h>

#include <array>

#include "geometry.h"
#include "memory.h"

constexpr int kVelocity = 0, kPosition = 3, kAttitude = 6, kMotion = 9;

struct Motion {
  Eigen::Map<const Vector3d> v, p;
  const Quaterniond& q;
};

// The last three values only add up the steps. The attitude is the last linearised one, turned by what they have gained
// since. Ceres linearises at accepted points alone, so this is the core's retraction, and is worked out once a node.
class MotionBlock {
 public:
  explicit MotionBlock(const double* node) : linearized(quaternionAt(node + ORIENTATION)), attitude(linearized) {
    std::copy_n(node + VELOCITY, 3, &values[kVelocity]);
    std::copy_n(node + POSITION, 3, &values[kPosition]);
  }

  double* data() { return values.data(); }

  Motion at(const double* x, bool isLinearizing) {
    if (vectorAt(x + kAttitude) != turn) {
      turn = vectorAt(x + kAttitude);
      attitude = (Exp(turn - linearizedTurn) * linearized).normalized();
    }
    if (isLinearizing) {
      linearizedTurn = turn;
      linearized = attitude;
    }
    return {vectorAt(x + kVelocity), vectorAt(x + kPosition), attitude};
  }

 private:
  std::array<double, kMotion> values{};
  Vector3d linearizedTurn{0, 0, 0}, turn{0, 0, 0};
  Quaterniond linearized, attitude;
};
