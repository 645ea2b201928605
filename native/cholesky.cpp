// Uᵀ U of a block-tridiagonal matrix with a border, in place in its panels. U's diagonal is stored inverted.
// Eigen's own LLT is no faster than plain JS at this size, so the loops are written over fixed-size pieces.
#include <cmath>

#include "panels.h"

namespace {

// Takes the finished rows above row i out of one piece of it.
template <int Columns>
inline Piece<Columns> reduced(double* top, int width, int i, int column) {
  Piece<Columns> sum = piece<Columns>(top + i * width + column);
  for (double *above = top, *end = top + i * width; above < end; above += width) {
    sum -= above[i] * piece<Columns>(above + column);
  }
  return sum;
}

// Factorises the triangle that opens `size` rows, and carries the elimination through their first `columns`.
bool factorRows(double* top, int width, int size, int columns) {
  for (int i = 0; i < size; i++) {
    double* row = top + i * width;
    double pivot = row[i];
    for (double* above = top + i; above < row; above += width) pivot -= *above * *above;
    if (!(pivot > 0 && pivot < INFINITY)) return false;
    const double inverse = 1 / std::sqrt(pivot);
    forPieces(i & -kStrip, columns, [&](auto size, int column) {
      constexpr int n = decltype(size)::value;
      piece<n>(row + column) = reduced<n>(top, width, i, column) * inverse;
    });
    row[i] = inverse;
  }
  return true;
}

// tile -= leftᵀ right, four by four, over a state's rows.
inline void subtractTile(double* tile, double* left, double* right, int width) {
  Piece<kStrip> a = piece<kStrip>(tile), b = piece<kStrip>(tile + width);
  Piece<kStrip> c = piece<kStrip>(tile + 2 * width), d = piece<kStrip>(tile + 3 * width);
#pragma clang loop unroll(disable)
  for (int k = 0; k < kTangent; k++, left += width, right += width) {
    const Piece<kStrip> values = piece<kStrip>(right);
    a -= left[0] * values;
    b -= left[1] * values;
    c -= left[2] * values;
    d -= left[3] * values;
  }
  piece<kStrip>(tile) = a;
  piece<kStrip>(tile + width) = b;
  piece<kStrip>(tile + 2 * width) = c;
  piece<kStrip>(tile + 3 * width) = d;
}

// Eliminates one state, leaving its Schur complement in the next panel and the corner.
bool eliminate(double* panel, double* corner, int width, bool hasNext) {
  if (!factorRows(panel, width, kTangent, width)) return false;
  for (int row = hasNext ? kNext : kBorder; row < width; row += kStrip) {
    double* line = row < kBorder ? panel + row * width : corner + (row - kBorder) * width;
    for (int column = row; column < width; column += kStrip) {
      subtractTile(line + (column < kBorder ? column - kBlock : column), panel + row, panel + column, width);
    }
  }
  return true;
}

inline double dotStrips(double* a, double* b, int columns) {
  Piece<kStrip> sum = Piece<kStrip>::Zero();
  for (int i = 0; i < columns; i += kStrip) sum += piece<kStrip>(a + i).cwiseProduct(piece<kStrip>(b + i));
  return sum.sum();
}

// Solves the triangle for x, which enters as the part of each row's sum that is already known.
inline void substituteTriangle(const double* top, int width, int size, double* x) {
  for (int i = size - 1; i >= 0; i--) {
    const double* row = top + i * width;
    double sum = x[i];
    for (int j = size - 1; j > i; j--) sum += row[j] * x[j];
    x[i] = -row[i] * sum;
  }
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

  for (int state = states - 1; state >= 0; state--) {
    double* panel = panels + state * kBlock * width;
    double* own = increments + state * kBlock;
    Piece<kBlock> next = Piece<kBlock>::Zero();
    if (state + 1 < states) next = piece<kBlock>(own + kBlock);
    for (int i = 0; i < kTangent; i++) {
      double* row = panel + i * width;
      own[i] = piece<kBlock>(row + kNext).dot(next) + dotStrips(row + kBorder, border, borderWidth);
      gain += row[width - 1] * row[width - 1];
    }
    own[kTangent] = 0;
    substituteTriangle(panel, width, kTangent, own);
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
