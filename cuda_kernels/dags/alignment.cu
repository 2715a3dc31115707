// One sweep of an alignment grid, with its tree.
#include "dags/alignment.cuh"
#include "support/views.cuh"

constexpr Count kAlignedTile = 256;

// An item is one of the tiles on an antidiagonal of tiles, from the `first_tile` down. A member
// takes a row, one step behind the member above. Distances start as those of the sources, and
// else infinite.
TEAM_KERNEL void sweep_alignment(Count tiles, Count antidiagonal, Count first_tile, Alignment grid,
                                 Tree tree) {
  const Count rows = grid.rows, columns = grid.columns;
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
            const double length = tree.distance[u] + grid.of_edge(edge);
            const Index wins = -Index(length < best);
            parent ^= (parent ^ Index(u)) & wins, parent_edge ^= (parent_edge ^ Index(edge)) & wins;
            best = lesser(length, best);
          };
          if (i > 0 && j > 0) come_from(v - columns - 1, grid.diagonal_into(i, j));
          if (i > 0) come_from(v - columns, grid.down_into(i, j));
          if (j > 0) come_from(v - 1, grid.right_into(i, j));
          tree.distance[v] = best, tree.parent[v] = parent, tree.parent_edge[v] = parent_edge;
        }
        team_sync();
      }
    }
  }
}

EXPORT(sweep_alignment)
