// A raster as a graph, whose steps are weighed as they are taken.
#pragma once
#include "support/portable.cuh"

struct Move {
  int down, right;
};

// Directions come in opposite pairs, of which the second goes down, or else right. Each pair has an
// octal digit here, from the last to the first: its rows down, and its columns right plus three.
INLINE Move move_of(int direction) {
  const int digit = direction / 2 * 3, sign = direction % 2 * 2 - 1;
  return {sign * int(02332'1331'1221'1110LL >> digit & 7),
          sign * (int(00156'0246'1245'2434LL >> digit & 7) - 3)};
}

// The directions come in runs of eight, and a loop over them is unrolled, so each move is a
// constant.
#define EACH_DIRECTION_OF(direction, directions)                         \
  UNROLLED for (int run = 0; run < 32; run += 8) if (run < (directions)) \
      UNROLLED for (int direction = run; direction < run + 8;            \
                    ++direction) if (direction < 4 || direction >= 8 || (directions) > 4)

// `half` is half of each cell's cost, or infinite for a barrier. `length` has that of each pair of
// directions for each row, down from it. `factor`, if given, has one for each cell and direction.
// If it `wraps`, the last column is beside the first. If it `is_reversed`, each step weighs what
// the step back would.
struct Cells {
  const double* half;
  const double* length;
  const double* factor;
  Count rows;
  Count columns;
  Count directions;
  Count wraps;
  Count is_reversed;

  // The most rows or columns that a step goes.
  INLINE int reach() const { return directions <= 8 ? 1 : directions == 16 ? 2 : 3; }

  // The mean cost along a step, in which each cell counts by the length spent in it. The sum is the
  // same from either end. cell(down, right) is the one at that move from its start.
  template <class Cell>
  INLINE double mean_cost(int direction, Cell cell) const {
    const int down = move_of(direction).down, right = move_of(direction).right;
    const auto both = [&](int y, int x) {
      return half[cell(y, x)] + half[cell(down - y, right - x)];
    };
    const double ends = both(0, 0);
    if (direction < 8) return ends;
    const int y = down > 0 ? 1 : -1, x = right > 0 ? 1 : -1;
    const double ahead = down * y > right * x ? both(y, 0) : both(0, x);
    if (direction < 16) return (ends + ahead) / 2;
    if (direction < 24) return (ends + 2 * ahead) / 3;
    return (2 * ends + ahead + 3 * both(y, x)) / 6;
  }

  // `kInward` weighs the step back. It is NaN if one of its factors is 0 and another infinite, so a
  // caller must ask whether a length is less, not more.
  template <bool kInward, class Cell>
  INLINE double weight_among(Index row, int direction, Cell cell) const {
    const Move move = move_of(direction);
    const Count top = row + lesser(move.down, 0);
    const double flat = length[top * (directions / 2) + direction / 2] * mean_cost(direction, cell);
    if (!factor) return flat;
    if (kInward == bool(is_reversed)) return flat * factor[cell(0, 0) * directions + direction];
    return flat * factor[cell(move.down, move.right) * directions + (direction ^ 1)];
  }

  // Of a step that stays between the sides of the raster.
  template <bool kInward = false>
  INLINE double weight(Index v, Index row, int direction) const {
    const auto cell = [&](int down, int right) { return v + down * Index(columns) + right; };
    return weight_among<kInward>(row, direction, cell);
  }

  // Calls visit(neighbour, weight), unless the step would leave the raster.
  template <bool kInward = false, class Visit>
  INLINE void step(Index v, Index row, Index column, int direction, Visit visit) const {
    const Move move = move_of(direction);
    if (unsigned(row + move.down) >= unsigned(rows)) return;
    const Index width = Index(columns);
    const auto cell = [&](int down, int right) {
      return v + down * width + right +
             (column + right < 0       ? width
              : column + right < width ? 0
                                       : -width);
    };
    if (!wraps && unsigned(column + move.right) >= unsigned(width)) return;
    visit(cell(move.down, move.right), weight_among<kInward>(row, direction, cell));
  }

  template <bool kInward = false, class Visit>
  INLINE void each_step(Index v, Visit visit) const {
    const Index row = v / Index(columns), column = v % Index(columns), margin = reach();
    if (row < margin || column < margin || row + margin >= rows || column + margin >= columns) {
      for (int direction = 0; direction < directions; ++direction) {
        step<kInward>(v, row, column, direction, visit);
      }
      return;
    }
    EACH_DIRECTION_OF(direction, directions) {
      const Move move = move_of(direction);
      visit(v + move.down * Index(columns) + move.right, weight<kInward>(v, row, direction));
    }
  }
};
