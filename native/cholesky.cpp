// Uᵀ U of a block-tridiagonal matrix with a border, in place in its panels. U's diagonal is stored inverted.
// Eigen's own LLT is no faster than plain JS at this size, so the loops are written over fixed-size pieces.
#include <cmath>

#include "panels.h"

namespace {

// A few rows of one strip, which stay in registers while they are worked on.
template <int Rows>
struct Tile {
  Piece<kStrip> rows[Rows];

  // The tile at `start`, less leftᵀ right over `depth` rows.
  ALWAYS_INLINE Tile(double* start, double* left, double* right, int width, int depth) {
    for (int i = 0; i < Rows; i++) rows[i] = piece<kStrip>(start + i * width);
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

// Factorises the rows from `first` on, all those above being finished, through their first `columns`.
template <int Rows>
bool factorStrip(double* top, int width, int first, int columns) {
  double* diagonal = top + first * width + first;
  Tile<Rows> own(diagonal, top + first, top + first, width, first);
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
  for (int column = first + kStrip; column < columns; column += kStrip) {
    double* start = top + first * width + column;
    Tile<Rows> tile(start, top + first, top + column, width, first);
#pragma clang loop unroll(full)
    for (int i = 0; i < Rows; i++) {
      tile.rows[i] *= diagonal[i * width + i];
      for (int j = i + 1; j < Rows; j++) tile.rows[j] -= diagonal[i * width + j] * tile.rows[i];
    }
    tile.store(start, width);
  }
  return isPositive;
}

// Factorises the triangle that opens `size` rows, and carries the elimination through their first `columns`.
bool factorRows(double* top, int width, int size, int columns) {
  for (int first = 0; first < size; first += kStrip) {
    const int left = size - first;
    const auto factor = left > 3   ? factorStrip<4>
                        : left > 2 ? factorStrip<3>
                        : left > 1 ? factorStrip<2>
                                   : factorStrip<1>;
    if (!factor(top, width, first, columns)) return false;
  }
  return true;
}

// Takes a finished panel out of some later rows, which start at `line` and stand for its columns from `first`.
template <int Rows>
void subtractPanel(double* line, double* panel, int first, int width) {
  for (int column = first; column < width; column += kStrip) {
    double* start = line + (column < kBorder ? column - kBlock : column);
    Tile<Rows>(start, panel + first, panel + column, width, kTangent).store(start, width);
  }
}

// Eliminates one state, leaving its Schur complement in the next panel and the corner.
bool eliminate(double* panel, double* corner, int width, bool hasNext) {
  if (!factorRows(panel, width, kTangent, width)) return false;
  if (hasNext) {
    constexpr int last = kBorder - kStrip;
    for (int row = kNext; row < last; row += kStrip) subtractPanel<kStrip>(panel + row * width, panel, row, width);
    subtractPanel<kTangent % kStrip>(panel + last * width, panel, last, width);
  }
  for (int row = kBorder; row < width; row += kStrip) {
    subtractPanel<kStrip>(corner + (row - kBorder) * width, panel, row, width);
  }
  return true;
}

// Solves a triangle for x, which enters as the part of each row's sum that is already known.
ALWAYS_INLINE void substituteTriangle(const double* top, int width, int size, double* x) {
  for (int i = size - 1; i >= 0; i--) {
    const double* row = top + i * width;
    double sum = x[i];
    for (int j = size - 1; j > i; j--) sum += row[j] * x[j];
    x[i] = -row[i] * sum;
  }
}

// Solves the rows of a panel from First on, those below being done. `x` has the increments in a row's order.
template <int First, int Rows>
ALWAYS_INLINE void substituteStrip(double* panel, int width, double* x) {
  double* top = panel + First * width;
  Piece<2> sums[Rows];
  for (auto& sum : sums) sum.setZero();
  // From the right, so that the increments found last are needed last.
#pragma clang loop unroll(disable)
  for (int column = width - kStrip; column > First; column -= kStrip) {
    const Piece<2> low = piece<2>(x + column), high = piece<2>(x + column + 2);
    for (int i = 0; i < Rows; i++) {
      double* at = top + i * width + column;
      sums[i] += piece<2>(at).cwiseProduct(low) + piece<2>(at + 2).cwiseProduct(high);
    }
  }
  Piece<kStrip> own = Piece<kStrip>::Zero();
  for (int i = 0; i < Rows; i++) own[i] = sums[i].sum();
  substituteTriangle(top + First, width, Rows, own.data());
  piece<kStrip>(x + First) = own;
}

}  // namespace

// False if the matrix is not positive definite.
EXPORTED bool nativeFactorize(double* panels, int states, int width, int calibrations) {
  double* corner = panels + states * kBlock * width;
  for (int i = 0; i < states; i++) {
    if (!eliminate(panels + i * kBlock * width, corner, width, i + 1 < states)) return false;
  }
  return factorRows(corner + kBorder, width, calibrations, width - kBorder);
}

// Writes -H⁻¹ g, a block for each state and then the border. Returns the fall in cost that it foresees.
EXPORTED double nativeSubstitute(double* panels, int states, int width, int calibrations, double* increments) {
  const int borderWidth = width - kBorder;
  double* corner = panels + states * kBlock * width;
  double* border = increments + states * kBlock;
  double gain = 0;
  for (int i = 0; i < borderWidth; i++) {
    border[i] = i < calibrations ? corner[i * width + width - 1] : 0;
    gain += border[i] * border[i];
  }
  substituteTriangle(corner + kBorder, width, calibrations, border);
  border[borderWidth - 1] = 1;

  double x[kBorder + kMaxBorder];
  piece<kBlock>(x).setZero();
  for (int i = 0; i < borderWidth; i += kStrip) piece<kStrip>(x + kBorder + i) = piece<kStrip>(border + i);
  for (int state = states - 1; state >= 0; state--) {
    double* panel = panels + state * kBlock * width;
    piece<kBlock>(x + kNext) = piece<kBlock>(x);
    substituteStrip<12, 3>(panel, width, x);
    substituteStrip<8, 4>(panel, width, x);
    substituteStrip<4, 4>(panel, width, x);
    substituteStrip<0, 4>(panel, width, x);
    piece<kBlock>(increments + state * kBlock) = piece<kBlock>(x);
    double square = 0;
    for (int i = 1; i <= kTangent; i++) square += panel[i * width - 1] * panel[i * width - 1];
    gain += square;
  }
  return 0.5 * gain;
}

// Eliminates the first of two states, and writes what is left as one symmetric matrix.
EXPORTED bool nativeMarginalize(double* panels, int width, double* prior) {
  if (!eliminate(panels, panels + kBorder * width, width, true)) return false;
  const int size = width - kBlock;
  for (int i = 0; i < size; i++) {
    const double* line = panels + (kBlock + i) * width;
    for (int j = i; j < size; j++) prior[i * size + j] = prior[j * size + i] = line[j < kBlock ? j : j + kBlock];
  }
  return true;
}
