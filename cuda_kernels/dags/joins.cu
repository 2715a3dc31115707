// The last step of all pairs in an st-graph.
#include "support/views.cuh"

constexpr Count kJoinTile = 256;

// Calls visit(row, begin, end) for the team's tiles of a matrix, which each lie within a row.
template <class Visit>
INLINE void for_row_tiles(Count tiles, Count columns, Visit visit) {
  const Count across = (columns + kJoinTile - 1) / kJoinTile;
  FOR_EACH_TEAM(tile, tiles) {
    const Count begin = tile % across * kJoinTile;
    visit(tile / across, begin, lesser(begin + kJoinTile, columns));
  }
}

// From the distances between edges to those between vertices, one end at a time. `table` has its
// rows in the order of the arcs `leaving`, and its columns in that of those that enter. First,
// to_edge[i, f] is the least of weight(e) + table[e, f] over the edges e that leave source i.
TEAM_KERNEL void join_first_edges(Count tiles, const Index* sources, Csr leaving, Table table,
                                  Table to_edge) {
  for_row_tiles(tiles, table.width, [&](Count i, Count begin, Count end) {
    double* const best = to_edge.row(i);
    TEAM_FOR(f, begin, end) best[f] = infinity();
    for (Count e = leaving.begin(sources[i]), last = leaving.end(sources[i]); e < last; ++e) {
      const double *const onward = table.row(e), step = leaving.weight[e];
      TEAM_FOR(f, begin, end) best[f] = lesser(step + onward[f], best[f]);
    }
  });
}

// Then out[i, j] is the least of to_edge[i, f] over the edges f that enter target j.
template <class T>
TEAM_KERNEL void join_last_edges(Count tiles, Count columns, const Index* sources,
                                 const Index* targets, Csr entering, Table to_edge, T* out) {
  for_row_tiles(tiles, columns, [&](Count i, Count begin, Count end) {
    TEAM_FOR(j, begin, end) {
      double best = sources[i] == targets[j] ? 0 : infinity();
      for (Count f = entering.begin(targets[j]), last = entering.end(targets[j]); f < last; ++f) {
        best = lesser(to_edge.row(i)[f], best);
      }
      out[i * columns + j] = T(best);
    }
  });
}

EXPORT(join_first_edges)
EXPORT(join_last_edges<float>)
EXPORT(join_last_edges<double>)
