// The blocks of H⁻¹ that lie where the factor does, from the newest state back. With a panel [U F], and S the covariance
// of the next state and the border:
//   C = -U⁻¹ F S,  and the state's own block is U⁻¹ (U⁻ᵀ - F Cᵀ)
#include "panels.h"

namespace {

constexpr int kMaxSize = kBlock + kMaxBorder;
double rest[kMaxSize * kMaxSize];
double cross[kBlock * kMaxSize];
double crossTransposed[kMaxSize * kBlock];
double own[kMaxBorder * kMaxBorder];

// sum - Σ factors[k] rows[k], over one piece of `count` rows that lie `stride` apart.
template <int Columns>
inline Piece<Columns> minusRows(Piece<Columns> sum, const double* factors, double* rows, int stride, int count) {
  for (int k = 0; k < count; k++, rows += stride) sum -= factors[k] * piece<Columns>(rows);
  return sum;
}

// Solves for a symmetric block, given -F Cᵀ in `own`, and writes it over U. Above the diagonal U⁻ᵀ is zero.
void finishOwnBlock(double* top, int width, int size, int columns) {
  for (int i = size - 1; i >= 0; i--) {
    const double* row = top + i * width;
    double* out = own + i * columns;
    double diagonal = out[i] + row[i];
    forPieces(i & -kStrip, columns, [&](auto pieceSize, int column) {
      constexpr int n = decltype(pieceSize)::value;
      piece<n>(out + column) =
          row[i] * minusRows<n>(piece<n>(out + column), row + i + 1, out + columns + column, columns, size - i - 1);
    });
    for (int j = i + 1; j < size; j++) {
      own[j * columns + i] = out[j];
      diagonal -= row[j] * out[j];
    }
    out[i] = diagonal * row[i];
  }
  for (int i = 0; i < columns; i++) {
    for (int j = 0; j < columns; j += kStrip) piece<kStrip>(top + i * width + j) = piece<kStrip>(own + i * columns + j);
  }
}

// F and S are zero before column `first`: the newest state has no next one.
void invertPanel(double* panel, int width, int first) {
  const int size = width - kBlock;
  for (int i = kTangent - 1; i >= 0; i--) {
    const double* row = panel + i * width;
    double* out = cross + i * size;
    if (first > 0) piece<kBlock>(out).setZero();
    forPieces(first, size, [&](auto pieceSize, int column) {
      constexpr int n = decltype(pieceSize)::value;
      const Piece<n> spread =
          minusRows<n>(Piece<n>::Zero(), row + kNext + first, rest + first * size + column, size, size - first);
      piece<n>(out + column) = row[i] * minusRows<n>(spread, row + i + 1, out + size + column, size, kTangent - i - 1);
    });
    for (int j = first; j < size; j++) crossTransposed[j * kBlock + i] = out[j];
  }
  for (int i = 0; i < kTangent; i++) {
    // Only the upper triangle is needed.
    const double* row = panel + i * width + kNext + first;
    forPieces(i & -kStrip, kBlock, [&](auto pieceSize, int column) {
      constexpr int n = decltype(pieceSize)::value;
      piece<n>(own + i * kBlock + column) =
          minusRows<n>(Piece<n>::Zero(), row, crossTransposed + first * kBlock + column, kBlock, size - first);
    });
  }
  piece<kBlock>(own + kTangent * kBlock).setZero();
  finishOwnBlock(panel, width, kTangent, kBlock);

  for (int i = 0; i < kTangent; i++) {
    for (int j = 0; j < size; j += kStrip) {
      piece<kStrip>(panel + i * width + kNext + j) = piece<kStrip>(cross + i * size + j);
      piece<kStrip>(rest + i * size + j) = piece<kStrip>(j < kBlock ? own + i * kBlock + j : cross + i * size + j);
    }
  }
  for (int j = kBlock; j < size; j++) piece<kBlock>(rest + j * size) = piece<kBlock>(crossTransposed + j * kBlock);
}

}  // namespace

EXPORTED void nativeInvert(double* panels, int states, int width, int calibrations, int depth) {
  const int borderWidth = width - kBorder;
  const int size = width - kBlock;
  for (int i = 0; i < borderWidth * borderWidth; i += kStrip) piece<kStrip>(own + i).setZero();
  finishOwnBlock(panels + states * kBlock * width + kBorder, width, calibrations, borderWidth);
  for (int i = 0; i < size * size; i += kStrip) piece<kStrip>(rest + i).setZero();
  for (int i = 0; i < calibrations; i++) {
    for (int j = 0; j < calibrations; j++) rest[(kBlock + i) * size + kBlock + j] = own[i * borderWidth + j];
  }
  for (int state = states - 1; state >= states - depth; state--) {
    invertPanel(panels + state * kBlock * width, width, state + 1 < states ? 0 : kBlock);
  }
}
