// SO(3) on Eigen. Small angles take series, as they do in the core, so that Ceres pays for no more trigonometry.
#pragma once

#include <Eigen/Geometry>

using Eigen::Matrix3d;
using Eigen::Quaterniond;
using Eigen::Vector3d;

template <int Rows, int Columns>
using RowMajor = Eigen::Matrix<double, Rows, Columns, Eigen::RowMajor>;

inline Eigen::Map<const Vector3d> vectorAt(const double* at) { return Eigen::Map<const Vector3d>(at); }
inline Quaterniond quaternionAt(const double* at) { return {at[0], at[1], at[2], at[3]}; }

inline Matrix3d skew(const Vector3d& v) {
  return (Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

// sin θ / θ, (1 - cos θ) / θ² and (θ - sin θ) / θ³, from θ².
struct Rodrigues {
  double first, second, third;
  explicit Rodrigues(double square) {
    if (square < 0.04) {
      second = 0.5 + square * (-1. / 24 + square * (1. / 720 + square * (-1. / 40320 + square * (1. / 3628800))));
      third = 1. / 6 + square * (-1. / 120 + square * (1. / 5040 - square * (1. / 362880)));
      first = 1 - square * third;
    } else {
      const double angle = std::sqrt(square);
      first = std::sin(angle) / angle;
      second = (1 - std::cos(angle)) / square;
      third = (1 - first) / square;
    }
  }
};

inline Quaterniond Exp(const Vector3d& turn) {
  const double square = 0.25 * turn.squaredNorm();
  const Rodrigues half(square);
  const Vector3d v = 0.5 * half.first * turn;
  return {1 - square * half.second, v.x(), v.y(), v.z()};
}

inline Vector3d Log(const Quaterniond& q) {
  const double square = q.vec().squaredNorm();
  if (square > 1e-3) return 2 * std::atan(std::sqrt(square) / q.w()) / std::sqrt(square) * q.vec();
  const double t = square / (q.w() * q.w());
  return 2 / q.w() * (1 + t * (-1. / 3 + t * (1. / 5 + t * (-1. / 7 + t * (1. / 9))))) * q.vec();
}

inline Matrix3d leftJacobian(const Vector3d& turn) {
  const Rodrigues terms(turn.squaredNorm());
  const Matrix3d k = skew(turn);
  return Matrix3d::Identity() + terms.second * k + terms.third * k * k;
}

inline Matrix3d inverseLeftJacobian(const Vector3d& turn) {
  const double square = turn.squaredNorm();
  const Rodrigues terms(square);
  const double second = square < 1e-4 ? 1. / 12 + square / 720 : (1 - terms.first / (2 * terms.second)) / square;
  const Matrix3d k = skew(turn);
  return Matrix3d::Identity() - 0.5 * k + second * k * k;
}
