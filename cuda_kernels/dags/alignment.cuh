// The DAG of an alignment, which lists no edges.
#pragma once
#include "support/portable.cuh"

// The weights of the three steps into a cell.
struct StepsIn {
  double diagonal, down, right;
};

// The weights of the diagonal edges, then those down, then those to the right. An open one is
// multiplied by `scale`.
struct Alignment {
  const double* weight;
  Count rows;
  Count columns;
  double scale;

  INLINE Count diagonal_into(Count i, Count j) const { return (i - 1) * (columns - 1) + j - 1; }
  INLINE Count down_into(Count i, Count j) const {
    return (rows - 1) * (columns - 1) + (i - 1) * columns + j;
  }
  INLINE Count right_into(Count i, Count j) const {
    return (rows - 1) * (2 * columns - 1) + i * (columns - 1) + j - 1;
  }

  INLINE double of_edge(Count edge) const {
    const double own = weight[edge];
    return scale == 1 || own == infinity() ? own : scale * own;
  }

  // The first row and column are entered from outside, along their diagonals and for nothing.
  INLINE StepsIn into(Count i, Count j) const {
    return {i > 0 && j > 0 ? of_edge(diagonal_into(i, j)) : 0,
            i > 0 ? of_edge(down_into(i, j)) : infinity(),
            j > 0 ? of_edge(right_into(i, j)) : infinity()};
  }
};
