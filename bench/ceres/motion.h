// A node's state as one parameter block.
#pragma once

#include <ceres/ceres.h>

#include "geometry.h"

// Stored as velocity, position, quaternion (w first), with the attitude's error in the quaternion's place.
constexpr int kVelocity = 0, kPosition = 3, kAttitude = 6, kMotion = 10, kMotionTangent = 9;

struct Motion {
  Eigen::Map<const Vector3d> v, p;
  Quaterniond q;
  explicit Motion(const double* x) : v(x + kVelocity), p(x + kPosition), q(quaternionAt(x + kAttitude)) {}
};

// The factors give their Jacobians in the tangent space already, so the Jacobian of Plus only drops a column.
struct MotionManifold final : ceres::Manifold {
  int AmbientSize() const override { return kMotion; }
  int TangentSize() const override { return kMotionTangent; }

  bool Plus(const double* x, const double* delta, double* out) const override {
    for (int i = 0; i < kAttitude; i++) out[i] = x[i] + delta[i];
    const Quaterniond q = (Exp(vectorAt(delta + kAttitude)) * Motion(x).q).normalized();
    Eigen::Map<Eigen::Vector4d>(out + kAttitude) << q.w(), q.vec();
    return true;
  }

  bool PlusJacobian(const double*, double* jacobian) const override {
    Eigen::Map<RowMajor<kMotion, kMotionTangent>>(jacobian).setIdentity();
    return true;
  }

  // The minimiser calls neither.
  bool Minus(const double*, const double*, double*) const override { return false; }
  bool MinusJacobian(const double*, double*) const override { return false; }
};
