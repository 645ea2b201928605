// Cholesky's factorisation, a panel at a time. wasm/scalar/cholesky.ts has a twin of each export, and says what it does.
// Eigen's own LLT is no faster than plain JS at this size, so the loops are written over fixed-size pieces.
#include <cmath>

#include "panels.h"

namespace {

// A few rows of one strip, which stay in registers while they are worked on.
template <int Rows>
struct Tile {
  Piece<kStrip> rows[Rows];

  // The tile at `start`, less leftᵀ right over `depth` rows.
  ALWAYS_INLINE Tile(double* start, int stride, double* left, double* right, int width, int depth) {
    for (int i = 0; i < Rows; i++) rows[i] = piece<kStrip>(start + i * stride);
#pragma clang loop unroll(disable)
    for (int k = 0; k < depth; k++, left += width, right += width) {
      const Piece<kStrip> values = piece<kStrip>(right);
      for (int i = 0; i < Rows; i++) rows[i] -= left[i] * values;
    }
  }

  ALWAYS_INLINE void store(double* start, int width) const {
    for (int i = 0; i < Rows; i++) piece<kStrip>(start + i * width) = rows[i];
  }
};

// Factorises the rows from `first` on, all those above being finished.
template <int Rows>
bool factorStrip(double* top, int width, int first) {
  double* diagonal = top + first * width + first;
  Tile<Rows> own(diagonal, width, top + first, top + first, width, first);
  bool isPositive = true;
#pragma clang loop unroll(full)
  for (int i = 0; i < Rows; i++) {
    // The next pivot waits for the division alone, not for the root.
    const double inverse = 1 / own.rows[i][i];
    isPositive &= inverse > 0 && inverse < INFINITY;
    for (int j = i + 1; j < Rows; j++) own.rows[j] -= (own.rows[i][j] * inverse) * own.rows[i];
    piece<kStrip>(diagonal + i * width) = own.rows[i] * std::sqrt(inverse);
    diagonal[i * width + i] = std::sqrt(inverse);
  }
  for (int column = first + kStrip; column < width; column += kStrip) {
    double* start = top + first * width + column;
    Tile<Rows> tile(start, width, top + first, top + column, width, first);
#pragma clang loop unroll(full)
    for (int i = 0; i < Rows; i++) {
      tile.rows[i] *= diagonal[i * width + i];
      for (int j = i + 1; j < Rows; j++) tile.rows[j] -= diagonal[i * width + j] * tile.rows[i];
    }
    tile.store(start, width);
  }
  return isPositive;
}

bool factorRows(double* top, int width, int size) {
  for (int first = 0; first < size; first += kStrip) {
    const int left = size - first;
    const bool isPositive = left > 3   ? factorStrip<4>(top, width, first)
                            : left > 2 ? factorStrip<3>(top, width, first)
                            : left > 1 ? factorStrip<2>(top, width, first)
                                       : factorStrip<1>(top, width, first);
    if (!isPositive) return false;
  }
  return true;
}

// Solves the rows from `first` on, those below being done.
template <int Rows>
void substituteStrip(double* panel, int width, int first, double* x) {
  double* top = panel + first * width;
  Piece<2> sums[Rows];
  for (auto& sum : sums) sum.setZero();
  // From the right, so that the increments found last are needed last.
#pragma clang loop unroll(disable)
  for (int column = width - kStrip; column > first; column -= kStrip) {
    const Piece<2> low = piece<2>(x + column), high = piece<2>(x + column + 2);
    for (int i = 0; i < Rows; i++) {
      double* at = top + i * width + column;
      sums[i] += piece<2>(at).cwiseProduct(low) + piece<2>(at + 2).cwiseProduct(high);
    }
  }
  Piece<kStrip> own = piece<kStrip>(x + first);
#pragma clang loop unroll(full)
  for (int i = Rows - 1; i >= 0; i--) {
    const double* row = top + i * width + first;
    double sum = sums[i].sum();
    for (int j = kStrip - 1; j > i; j--) sum += row[j] * own[j];
    own[i] = -row[i] * sum;
  }
  piece<kStrip>(x + first) = own;
}

// The square on the diagonal, which holds what the later strips give to it.
NEVER_INLINE void invertDiagonal(const double* own, int width, int rows, double* corner, int stride) {
  for (int i = rows - 1; i >= 0; i--) {
    corner[i * stride + i] += own[i * width + i];
    for (int j = rows - 1; j >= i; j--) {
      double sum = corner[i * stride + j];
#pragma clang loop unroll(disable)
      for (int k = i + 1; k < rows; k++) sum -= own[i * width + k] * corner[k * stride + j];
      corner[j * stride + i] = corner[i * stride + j] = sum * own[i * width + i];
    }
  }
}

// For a strip of U that begins at `own`: minus its product with the covariance of the later strips, in some columns.
// It is a function apart, as the compiler pairs the lanes only of what goes straight to memory.
template <int Rows>
NEVER_INLINE void multiplyLater(const double* own, int width, int size, double* out, int stride, int columns) {
  for (const double* end = out + columns; out < end; out += kStrip) {
    Piece<kStrip> rows[Rows];
    for (auto& row : rows) row.setZero();
    double* below = out + kStrip * stride;
#pragma clang loop unroll(disable)
    for (const double *left = own + kStrip, *last = own + size - 1; left < last; left++, below += stride) {
      const Piece<kStrip> values = piece<kStrip>(below);
      for (int i = 0; i < Rows; i++) rows[i] -= left[i * width] * values;
    }
    for (int i = 0; i < Rows; i++) piece<kStrip>(out + i * stride) = rows[i];
  }
}

// Fills in the covariance's rows and columns of the strip at `first`, those after it being done.
template <int Rows>
void invertStrip(double* panel, int width, int first, double* covariance, int stride) {
  const double* own = panel + first * (width + 1);
  double* corner = covariance + first * (stride + 1);
  const int size = width - first;
  multiplyLater<Rows>(own, width, size, corner + kStrip, stride, size - kStrip);
#pragma clang loop unroll(disable)
  for (int column = kStrip; column < size; column++) {
    Piece<Rows> values;
#pragma clang loop unroll(full)
    for (int i = Rows - 1; i >= 0; i--) {
      values[i] = corner[i * stride + column];
      for (int k = i + 1; k < Rows; k++) values[i] -= own[i * width + k] * values[k];
      corner[column * stride + i] = corner[i * stride + column] = values[i] *= own[i * width + i];
    }
  }
  multiplyLater<Rows>(own, width, size, corner, stride, kStrip);
  invertDiagonal(own, width, Rows, corner, stride);
}

}  // namespace

EXPORTED bool nativeEliminate(double* panel, int rows, int own, int width, double* front) {
  if (!factorRows(panel, width, rows)) return false;
  const int size = width - own;
  for (int row = 0; row < size; row += kStrip) {
    for (int column = row; column < size; column += kStrip) {
      double* start = front + row * size + column;
      Tile<kStrip>(start, size, panel + own + row, panel + own + column, width, rows).store(start, size);
    }
  }
  return true;
}

EXPORTED double nativeSubstitute(double* panel, int rows, int width, double* x) {
  int first = rows & -kStrip;
  if (rows - first == 3) substituteStrip<3>(panel, width, first, x);
  if (rows - first == 2) substituteStrip<2>(panel, width, first, x);
  if (rows - first == 1) substituteStrip<1>(panel, width, first, x);
  while ((first -= kStrip) >= 0) substituteStrip<kStrip>(panel, width, first, x);
  double squares = 0;
  for (int i = 1; i <= rows; i++) squares += panel[i * width - 1] * panel[i * width - 1];
  return squares;
}

EXPORTED void nativeInvert(double* panel, int rows, int width, double* covariance, int stride) {
  int first = rows & -kStrip;
  if (rows - first == 3) invertStrip<3>(panel, width, first, covariance, stride);
  if (rows - first == 2) invertStrip<2>(panel, width, first, covariance, stride);
  if (rows - first == 1) invertStrip<1>(panel, width, first, covariance, stride);
  while ((first -= kStrip) >= 0) invertStrip<kStrip>(panel, width, first, covariance, stride);
}
