// Dense (min, +) and (max, +) products. A team computes one square tile of the result.
#include "operators.cuh"

constexpr int kTile = 64;

// One tile of a product: pointers to its first entries, the sizes that are left, and the strides.
template <class T>
struct Tile {
  const T *a, *b;
  T* c;
  Index* arg;
  int rows, columns;
  Count inner, stride;
};

#ifdef __CUDACC__

// 16 x 16 threads each hold 4 x 4 entries in registers, and pass the factors through shared memory.
template <class T, class Op, bool kArg>
INLINE void multiply_tile(const Tile<T>& tile) {
  constexpr int kDepth = 16, kSide = 16, kEach = kTile / kSide;
  SHARED T a[kDepth][kTile + 1];  // Transposed; the padding spreads its stores over the banks.
  SHARED T b[kDepth][kTile];
  const T none = Op::template identity<T>();
  const int x = team_rank() % kSide, y = team_rank() / kSide;
  T best[kEach][kEach];
  Index arg[kEach][kEach];
  for (int i = 0; i < kEach; ++i) {
    for (int j = 0; j < kEach; ++j) best[i][j] = none, arg[i][j] = -1;
  }
  for (Count base = 0; base < tile.inner; base += kDepth) {
    for (int at = team_rank(); at < kTile * kDepth; at += kSide * kSide) {
      const int row = at / kDepth, k = at % kDepth;
      const bool inside = row < tile.rows && base + k < tile.inner;
      a[k][row] = inside ? tile.a[row * tile.inner + base + k] : none;
    }
    for (int at = team_rank(); at < kTile * kDepth; at += kSide * kSide) {
      const int k = at / kTile, column = at % kTile;
      const bool inside = column < tile.columns && base + k < tile.inner;
      b[k][column] = inside ? tile.b[(base + k) * tile.stride + column] : none;
    }
    team_sync();
    for (int k = 0; k < kDepth; ++k) {
      for (int i = 0; i < kEach; ++i) {
        for (int j = 0; j < kEach; ++j) {
          const T sum = a[k][y + i * kSide] + b[k][x + j * kSide];
          if (kArg && Op::improves(sum, best[i][j])) arg[i][j] = Index(base + k);
          best[i][j] = Op::apply(sum, best[i][j]);
        }
      }
    }
    team_sync();
  }
  for (int i = 0; i < kEach; ++i) {
    for (int j = 0; j < kEach; ++j) {
      const int row = y + i * kSide, column = x + j * kSide;
      if (row >= tile.rows || column >= tile.columns) continue;
      tile.c[row * tile.stride + column] = best[i][j];
      if (kArg) tile.arg[row * tile.stride + column] = arg[i][j];
    }
  }
}

#else
#include "host/tropical_tile.h"
#endif

// A batch of matrices. `step` leads from one to the next; 0 repeats the same one.
template <class T>
struct Factor {
  const T* entries;
  Count step;
};

template <class T, class Op, bool kArg>
TEAM_KERNEL void tropical_tiles(Count tiles, Count rows, Count inner, Count columns, Factor<T> a,
                                Factor<T> b, T* c, Index* arg) {
  const Count across = (columns + kTile - 1) / kTile, down = (rows + kTile - 1) / kTile;
  FOR_EACH_TEAM(item, tiles) {
    const Count matrix = item / (across * down);
    const Count row = item / across % down * kTile, column = item % across * kTile;
    const Count first = (matrix * rows + row) * columns + column;
    multiply_tile<T, Op, kArg>({a.entries + matrix * a.step + row * inner,
                                b.entries + matrix * b.step + column, c + first,
                                kArg ? arg + first : nullptr, int(lesser<Count>(rows - row, kTile)),
                                int(lesser<Count>(columns - column, kTile)), inner, columns});
  }
}

EXPORT(tropical_tiles<float, Min, false>)
EXPORT(tropical_tiles<float, Min, true>)
EXPORT(tropical_tiles<float, Max, false>)
EXPORT(tropical_tiles<float, Max, true>)
EXPORT(tropical_tiles<double, Min, false>)
EXPORT(tropical_tiles<double, Min, true>)
EXPORT(tropical_tiles<double, Max, false>)
EXPORT(tropical_tiles<double, Max, true>)
