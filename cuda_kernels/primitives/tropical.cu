// Dense (min, +) and (max, +) products. A team computes one square tile of the result.
#include "primitives/tropical.cuh"

// A small product has too few large tiles to keep a GPU busy.
constexpr int kTile = 64, kSmallTile = 32;

// A batch of matrices. `step` leads from one to the next; 0 repeats the same one.
template <class T>
struct Factor {
  const T* entries;
  Count step;
};

// The sizes of the product, and the part of it that one launch does: the tiles from `first_tile`
// on, for the inner indices from `first_k` to `end_k`.
struct Portion {
  Count rows;
  Count inner;
  Count columns;
  Count side;
  Count first_tile;
  Count first_k;
  Count end_k;
};

// With `arg`, the registers of two blocks would not fit.
template <class T, class Op, bool kArg>
DENSE_TEAM_KERNEL(kArg ? 1 : 2)
void tropical_tiles(Count tiles, Portion part, Factor<T> a, Factor<T> b, T* c, Index* arg) {
  const auto [rows, inner, columns, side, first_tile, first_k, end_k] = part;
  const Count across = (columns + side - 1) / side, down = (rows + side - 1) / side;
  FOR_EACH_TEAM(item, tiles) {
    const Count number = first_tile + item, matrix = number / (across * down);
    const Count row = number / across % down * side, column = number % across * side;
    const Count first = (matrix * rows + row) * columns + column;
    const Product<T> tile = {{c + first, columns},
                             {a.entries + matrix * a.step + row * inner + first_k, inner},
                             {b.entries + matrix * b.step + first_k * columns + column, columns},
                             lesser(rows - row, side),
                             end_k - first_k,
                             lesser(columns - column, side),
                             kArg ? arg + first : nullptr,
                             first_k};
    TEAM_FOR_ROWS(i, 0, first_k == 0 ? tile.rows : 0) {
      WARP_FOR(j, 0, tile.columns) {
        tile.c(i, j) = Op::template identity<T>();
        if (kArg) tile.arg[i * columns + j] = -1;
      }
    }
    if (kWarp > 1 && side == kSmallTile) {
      accumulate<T, Op, kArg, kSmallTile>(tile);
    } else {
      accumulate<T, Op, kArg, kTile>(tile);
    }
  }
}

EXPORT(tropical_tiles<Whole, Min, false>)
EXPORT(tropical_tiles<Whole, Min, true>)
EXPORT(tropical_tiles<float, Min, false>)
EXPORT(tropical_tiles<float, Min, true>)
EXPORT(tropical_tiles<float, Max, false>)
EXPORT(tropical_tiles<float, Max, true>)
EXPORT(tropical_tiles<double, Min, false>)
EXPORT(tropical_tiles<double, Min, true>)
EXPORT(tropical_tiles<double, Max, false>)
EXPORT(tropical_tiles<double, Max, true>)
