// A raster as a graph, whose steps are weighed as they are taken.
#pragma once
#include "support/portable.cuh"

struct Move {
  int down, right;
};

// The `directions` come in opposite pairs: left and right, up and down, up-left and down-right,
// up-right and down-left. Each has two bits here, which are its move plus one.
INLINE Move move_of(int direction) {
  return {(0b10'00'10'00'10'00'01'01 >> 2 * direction & 3) - 1,
          (0b00'10'10'00'01'01'10'00 >> 2 * direction & 3) - 1};
}

// `half` is half of each cell's cost, or infinite for a barrier. `length` has that of each pair of
// directions for each row, down from it. `factor`, if given, has one for each cell and direction.
struct Cells {
  const double* half;
  const double* length;
  const double* factor;
  Count rows;
  Count columns;
  Count directions;

  // Of a step that stays in the raster. `kInward` weighs the step back. It is NaN if one of its
  // factors is 0 and another infinite, so a caller must ask whether a length is less, not more.
  template <bool kInward = false>
  INLINE double weight(Index v, Index row, int direction) const {
    const Move move = move_of(direction);
    const Index u = v + move.down * Index(columns) + move.right;
    const double flat =
        length[Count(row + lesser(move.down, 0)) * 4 + direction / 2] * (half[v] + half[u]);
    if (!factor) return flat;
    return flat * factor[kInward ? u * directions + (direction ^ 1) : v * directions + direction];
  }

  // Calls visit(neighbour, weight), unless the step would leave the raster.
  template <bool kInward = false, class Visit>
  INLINE void step(Index v, Index row, Index column, int direction, Visit visit) const {
    const auto [down, right] = move_of(direction);
    if (unsigned(row + down) >= unsigned(rows) || unsigned(column + right) >= unsigned(columns))
      return;
    visit(v + down * Index(columns) + right, weight<kInward>(v, row, direction));
  }

  template <bool kInward = false, class Visit>
  INLINE void each_step(Index v, Visit visit) const {
    const Index row = v / Index(columns), column = v % Index(columns);
    UNROLLED for (int direction = 0; direction < 8; ++direction) {
      if (direction < directions) step<kInward>(v, row, column, direction, visit);
    }
  }
};
