// Paths on the DAG of an alignment, which lists no edges.
#include "support/views.cuh"

// The weights of the diagonal edges, then those down, then those to the right. An open one is
// multiplied by `sign`.
struct Alignment {
  const double* weight;
  Count rows;
  Count columns;
  double sign;
};

constexpr Count kAlignedTile = 256;

// An item is one of the tiles on an antidiagonal of tiles, from the `first_tile` down. A member
// takes a row, one step behind the member above. Distances start as 0 at the sources, and else
// infinite.
TEAM_KERNEL void sweep_alignment(Count tiles, Count antidiagonal, Count first_tile, Alignment grid,
                                 Tree tree) {
  const Count rows = grid.rows, columns = grid.columns, first_down = (rows - 1) * (columns - 1);
  const Count first_right = first_down + (rows - 1) * columns;
  FOR_EACH_TEAM(tile, tiles) {
    const Count top = (first_tile + tile) * kAlignedTile, bottom = lesser(top + kAlignedTile, rows);
    const Count left = antidiagonal * kAlignedTile - top,
                end = lesser(left + kAlignedTile, columns);
    for (Count first = top; first < bottom; first += team_size()) {
      const Count i = first + team_rank(), behind = lesser<Count>(team_size(), bottom - first) - 1;
      for (Count time = left; time < end + behind; ++time) {
        if (const Count j = time - team_rank(), v = i * columns + j;
            i < bottom && left <= j && j < end) {
          double best = tree.distance[v];
          Index parent = -1, parent_edge = -1;
          const auto come_from = [&](Count u, Count edge) {
            const double weight = grid.weight[edge];
            const double length =
                tree.distance[u] + (weight < infinity() ? grid.sign * weight : weight);
            const Index wins = -Index(length < best);
            parent ^= (parent ^ Index(u)) & wins, parent_edge ^= (parent_edge ^ Index(edge)) & wins;
            best = lesser(length, best);
          };
          if (i > 0 && j > 0) come_from(v - columns - 1, v - columns - i);
          if (i > 0) come_from(v - columns, first_down + v - columns);
          if (j > 0) come_from(v - 1, first_right + v - i - 1);
          tree.distance[v] = best, tree.parent[v] = parent, tree.parent_edge[v] = parent_edge;
        }
        team_sync();
      }
    }
  }
}

EXPORT(sweep_alignment)
