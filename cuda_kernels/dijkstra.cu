// Dijkstra's algorithm. One thread runs each search, so launch it with teams of one.
#include "heap.cuh"

constexpr Count kNoWay = -1, kSeveralWays = -2;
// A run may be passed along again for each arc that enters it, so its length needs a bound.
constexpr Count kLongestRun = 32;

// The one arc that leaves `v` and does not lead back to `from`.
INLINE Count only_way_on(const Count* offsets, const Index* head, Index from, Index v) {
  const Count arc = offsets[v], degree = offsets[v + 1] - arc;
  if (degree > 2) return kSeveralWays;
  if (degree == 0) return kNoWay;
  if (head[arc] == from) return degree == 1 ? kNoWay : arc + 1;
  return degree == 1 || head[arc + 1] == from ? arc : kSeveralWays;
}

// Search i starts from `sources_each` vertices and fills row i of `distance`, and of `parent_arc`
// if given. With `wanted`, it stops once that many flagged vertices are settled, and only their
// distances are final. With `row_offsets`, rows are ragged: a search cannot leave the vertices from
// its `first_vertex` on that its row covers.
TEAM_KERNEL void dijkstra(Count searches, const Index* sources, Count sources_each, Count vertices,
                          const Count* row_offsets, const Index* first_vertex, const Count* offsets,
                          const Index* head, const double* weight, double limit, const bool* wanted,
                          Count num_wanted, Count heap_capacity, Count* heap_keys,
                          Index* heap_vertices, double* distance, Index* parent_arc) {
  const bool is_sparse = offsets[vertices] < 3 * vertices;
  FOR_EACH_TEAM(search, searches) {
    const Count row = row_offsets ? row_offsets[search] : search * vertices;
    const Count size = row_offsets ? row_offsets[search + 1] - row : vertices;
    for (Count v = 0; v < size; ++v) distance[row + v] = infinity();
    for (Count v = 0; parent_arc && v < size; ++v) parent_arc[row + v] = -1;
    const Count shift = row - (row_offsets ? first_vertex[search] : 0);
    double* const best = distance + shift;
    Index* const parent = parent_arc ? parent_arc + shift : nullptr;

    Heap heap = {heap_keys + team_id() * heap_capacity, heap_vertices + team_id() * heap_capacity,
                 0};
    for (Count i = 0; i < sources_each; ++i) {
      const Index source = sources[search * sources_each + i];
      if (best[source] > 0) heap.push(0, source);
      best[source] = 0;
    }
    for (Count missing = num_wanted; heap.size > 0;) {
      const Index v = heap.vertex[1];
      const double here = best[v];
      const bool stale = heap.key[1] != bits_of(here);
      heap.pop();
      if (stale) continue;
      if (wanted && wanted[v] && --missing == 0) break;
      if (heap.size > 0) {
        const Count next_arc = offsets[heap.vertex[1]];
        prefetch(head + next_arc);
        prefetch(weight + next_arc);
      }
      for (Count first = offsets[v], end = offsets[v + 1]; first < end; ++first) {
        // Most vertices of a road only pass a path on, which is done at once and not by the heap.
        Index from = v;
        double there = here;
        for (Count arc = first, steps = 0; arc >= 0; ++steps) {
          const Index u = head[arc];
          there += weight[arc];
          if (there >= best[u] || there > limit) break;
          best[u] = there;
          if (parent) parent[u] = Index(arc);
          const bool passes = is_sparse && steps < kLongestRun && !(wanted && wanted[u]);
          if (!passes) prefetch(offsets + u);
          arc = passes ? only_way_on(offsets, head, from, u) : kSeveralWays;
          if (arc == kSeveralWays) heap.push(bits_of(there), u);
          from = u;
        }
      }
    }
  }
}

EXPORT(dijkstra)
