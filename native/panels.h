// Rows of the normal equations, as wasm/layout.ts lays them out. Every width is a whole number of strips.
#pragma once

#include <Eigen/Core>

constexpr int kStrip = 4;

// Pieces of a row with a size known to the compiler, which then keeps them in SIMD registers.
template <int Columns>
using Piece = Eigen::Matrix<double, 1, Columns>;

template <int Columns>
inline Eigen::Map<Piece<Columns>> piece(double* start) {
  return Eigen::Map<Piece<Columns>>(start);
}

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define EXPORTED extern "C" __attribute__((used, visibility("default")))
