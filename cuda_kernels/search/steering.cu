// What turns a search towards its goal, and reads the paths that it found.
#include "support/views.cuh"

// With these weights, a search finds by how much the best path through each vertex is longer than
// `ahead` promised at its start. `ahead` is finite, and differs by at most its weight along an arc.
KERNEL void steer_arcs(Count num_arcs, Count vertices, Csr arcs, const double* ahead,
                       double* weight) {
  RowOf tail = {arcs.offsets, vertices};
  FOR_EACH(arc, num_arcs) {
    tail.seek(arc);
    weight[arc] = greater(arcs.weight[arc] + ahead[arcs.head[arc]] - ahead[tail.row], 0.0);
  }
}

// Numbers the vertices of the path from each end up to its root, from 1. No two paths may meet. A
// thread takes no more steps than the search took rounds.
KERNEL void number_paths(Count paths, const Index* ends, const Index* parent, Index* step) {
  FOR_EACH(path, paths) {
    for (Index v = ends[path], count = 0; v >= 0; v = parent[v]) step[v] = ++count;
  }
}

EXPORT(steer_arcs)
EXPORT(number_paths)
