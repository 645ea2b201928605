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

template <int Columns>
struct Size {
  static constexpr int value = Columns;
};

// Calls work(Size, column) for the widest pieces that cover the columns from `first` to `end`, both whole strips.
template <typename Work>
inline void forPieces(int first, int end, Work work) {
  for (; first + 16 <= end; first += 16) work(Size<16>(), first);
  if (end - first == 12) work(Size<12>(), first);
  if (end - first == 8) work(Size<8>(), first);
  if (end - first == 4) work(Size<4>(), first);
}

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define EXPORTED extern "C" __attribute__((used, visibility("default")))
