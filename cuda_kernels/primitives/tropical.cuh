// The accumulating tropical product, by one team: c[i, j] is improved by each a[i, k] + b[k, j].
#pragma once
#include "support/atomics.cuh"
#include "support/quads.cuh"

template <class T>
struct Matrix {
  T* entries;
  Count down, across = 1;

  INLINE T& operator()(Count i, Count j) const { return entries[i * down + j * across]; }
  INLINE Matrix from(Count i, Count j) const { return {&(*this)(i, j), down, across}; }
  INLINE Matrix transposed() const { return {entries, across, down}; }
  template <class Constant>
  INLINE operator Matrix<Constant>() const {
    return {entries, down, across};
  }
};

// Only `a` may be transposed. `arg`, which is laid out as `c` is, gets the first k that is best,
// counted from `first_k`.
template <class T>
struct Product {
  Matrix<T> c;
  Matrix<const T> a, b;
  Count rows, inner, columns;
  Index* arg = nullptr;
  Count first_k = 0;
};

#ifdef __CUDACC__

// One instruction, where a comparison and a choice are two or three. They too pass over NaN.
INLINE float best_of(Min, float a, float b) { return fminf(a, b); }
INLINE float best_of(Max, float a, float b) { return fmaxf(a, b); }
INLINE double best_of(Min, double a, double b) { return fmin(a, b); }
INLINE double best_of(Max, double a, double b) { return fmax(a, b); }
INLINE Whole best_of(Min, Whole a, Whole b) { return lesser(a, b); }

// Some lines of a factor in shared memory, each with the entries of `kDepth` inner indices.
template <class T, int kLines>
struct alignas(16) Staged {
  static constexpr int kDepth = 128 / sizeof(T), kQuad = Quad<T>::kSize;
  // The padding spreads the lines over the banks.
  T entry[kLines][kDepth + kQuad];

  // Adjacent members read adjacent entries. The last quad of a line is filled up with `none`.
  INLINE void fill(Matrix<const T> from, Count lines, int depth, T none) {
#pragma unroll 4
    for (int first = 0; first < kDepth * kLines; first += 256) {
      const int at = first + team_rank();
      const int k = from.across == 1 ? at % kDepth : at / kLines;
      const int i = from.across == 1 ? at / kDepth : at % kLines;
      if (k / kQuad * kQuad < depth) entry[i][k] = i < lines && k < depth ? from(i, k) : none;
    }
  }
};

// The team has 16 x 16 members, which hold a square tile of the result in their registers.
template <class T, class Op, bool kArg, int kTile>
INLINE void accumulate_tile(const Product<T>& product, Count row, Count column) {
  constexpr int kDepth = Staged<T, kTile>::kDepth, kSide = 16, kEach = kTile / kSide;
  SHARED Staged<T, kTile> a, b;
  const int x = team_rank() % kSide, y = team_rank() / kSide;
  const Count rows = product.rows - row, columns = product.columns - column;
  const bool has_entries = y < rows && x < columns;
  const T none = Op::template identity<T>();
  T best[kEach][kEach];
  Index arg[kEach][kEach];
  for (int i = 0; i < kEach; ++i) {
    for (int j = 0; j < kEach; ++j) best[i][j] = none, arg[i][j] = -1;
  }
  for (Count base = 0; base < product.inner; base += kDepth) {
    const int depth = int(lesser<Count>(product.inner - base, kDepth));
    a.fill(product.a.from(row, base), rows, depth, none);
    b.fill(product.b.from(base, column).transposed(), columns, depth, none);
    team_sync();
#pragma unroll 1
    for (int k = 0; has_entries && k < depth; k += Quad<T>::kSize) {
      Quad<T> from_b[kEach];
      UNROLLED for (int j = 0; j < kEach; ++j) from_b[j] = Quad<T>::at(b.entry[x + j * kSide] + k);
      UNROLLED for (int i = 0; i < kEach; ++i) {
        const Quad<T> from_a = Quad<T>::at(a.entry[y + i * kSide] + k);
        UNROLLED for (int at = 0; at < Quad<T>::kSize; ++at) {
          const Index here = Index(product.first_k + base) + k + at;
          UNROLLED for (int j = 0; j < kEach; ++j) {
            const T sum = from_a.entry[at] + from_b[j].entry[at];
            if (kArg && Op::improves(sum, best[i][j])) arg[i][j] = here;
            best[i][j] = kArg ? Op::apply(sum, best[i][j]) : best_of(Op{}, sum, best[i][j]);
          }
        }
      }
    }
    team_sync();
  }
  for (int i = 0; i < kEach; ++i) {
    for (int j = 0; j < kEach; ++j) {
      if (y + i * kSide >= rows || x + j * kSide >= columns) continue;
      const Count at = (row + y + i * kSide) * product.c.down + column + x + j * kSide;
      if (!Op::improves(best[i][j], product.c.entries[at])) continue;
      product.c.entries[at] = best[i][j];
      if (kArg) product.arg[at] = arg[i][j];
    }
  }
}

// A barrier comes before the first access to `c`, and none after the last.
template <class T, class Op, bool kArg, int kTile>
INLINE void accumulate(const Product<T>& product) {
  for (Count row = 0; product.inner > 0 && row < product.rows; row += kTile) {
    for (Count column = 0; column < product.columns; column += kTile) {
      accumulate_tile<T, Op, kArg, kTile>(product, row, column);
    }
  }
}

#else
#include "host/tropical_strips.h"
#endif

// The side of the tiles of lengths. Small ones keep more teams busy, and for fewer steps.
[[maybe_unused]] constexpr int kPanel = 32;

// For lengths, which are not negative. A single row fills no tile, so there the warps share the k.
template <class T>
INLINE void shorten(const Product<T>& product) {
#ifdef __CUDACC__
  if (product.rows == 1) {
    WARP_FOR(j, 0, product.columns) {
      T best = infinity<T>();
      TEAM_FOR_ROWS(k, 0, product.inner) best = lesser(product.a(0, k) + product.b(k, j), best);
      if (best < infinity<T>()) atomic_min(&product.c(0, j), best);
    }
    return;
  }
#else
  if (product.inner == 0) return;
  if (product.columns < 4) {
    for (Count i = 0; i < product.rows; ++i) {
      for (Count j = 0; j < product.columns; ++j) {
        T best = product.c(i, j);
        for (Count k = 0; k < product.inner; ++k)
          best = lesser(product.a(i, k) + product.b(k, j), best);
        product.c(i, j) = best;
      }
    }
    return;
  }
#endif
  accumulate<T, Min, false, kPanel>(product);
}
