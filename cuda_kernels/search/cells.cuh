// A raster as a graph, whose steps are weighed as they are taken.
#pragma once
#include "support/portable.cuh"

// `half` is half of each cell's cost, or infinite for a barrier. The `directions` come in opposite
// pairs: left and right, up and down, up-left and down-right, up-right and down-left. `length` has
// those four for each row, down from it. `factor`, if given, has one for each cell and direction.
struct Cells {
  const double* half;
  const double* length;
  const double* factor;
  Count rows;
  Count columns;
  Count directions;

  // Calls visit(neighbour, weight), unless the step would leave the raster. `kInward` weighs the
  // step from the neighbour.
  template <bool kInward = false, class Visit>
  INLINE void step(Index v, Index row, Index column, int direction, Visit visit) const {
    const int kind = direction / 2, sign = direction % 2 * 2 - 1;
    const int down = kind == 0 ? 0 : sign, right = kind == 1 ? 0 : kind == 3 ? -sign : sign;
    if (unsigned(row + down) >= unsigned(rows) || unsigned(column + right) >= unsigned(columns))
      return;
    const Index u = v + down * Index(columns) + right;
    double weight = length[Count(row + lesser(down, 0)) * 4 + kind] * (half[v] + half[u]);
    if (factor) {
      const Count at = kInward ? u * directions + (direction ^ 1) : v * directions + direction;
      weight = lesser(weight * factor[at], infinity());  // Not NaN, if one of them is 0.
    }
    visit(u, weight);
  }

  template <bool kInward = false, class Visit>
  INLINE void each_step(Index v, Visit visit) const {
    const Index row = v / Index(columns), column = v % Index(columns);
    UNROLLED for (int direction = 0; direction < 8; ++direction) {
      if (direction < directions) step<kInward>(v, row, column, direction, visit);
    }
  }
};
