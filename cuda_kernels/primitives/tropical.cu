// Dense (min, +) and (max, +) products. A team computes one square tile of the result.
#include "primitives/tropical.cuh"

constexpr int kTile = 64;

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
    const Product<T> tile = {{c + first, columns},
                             {a.entries + matrix * a.step + row * inner, inner},
                             {b.entries + matrix * b.step + column, columns},
                             lesser<Count>(rows - row, kTile),
                             inner,
                             lesser<Count>(columns - column, kTile),
                             kArg ? arg + first : nullptr};
    TEAM_FOR_ROWS(i, 0, tile.rows) {
      WARP_FOR(j, 0, tile.columns) {
        tile.c(i, j) = Op::template identity<T>();
        if (kArg) tile.arg[i * columns + j] = -1;
      }
    }
    accumulate<T, Op, kArg, kTile>(tile);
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
