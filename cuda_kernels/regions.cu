// The last two steps of Träff and Zaroliagis' shortest paths by regions.
#include "atomics.cuh"
#include "heap.cuh"

// Dijkstra's algorithm in which the members share the arcs of each settled vertex. Each keeps a
// heap of the vertices that it has improved, and they agree on the least of all. `distance` starts
// with any bounds. A member's heap takes its share of `capacity`.
TEAM_KERNEL void parallel_dijkstra(Count one, Count vertices, const Count* offsets,
                                   const Index* head, const double* weight, Count capacity,
                                   Count* heap_keys, Index* heap_vertices, double* distance) {
  SHARED Count least_key;
  SHARED Index nearest;
  const Count none = bits_of(infinity());
  FOR_EACH_TEAM(only, one) {
    const Count own = capacity / team_size() * team_rank();
    Heap heap = {heap_keys + own, heap_vertices + own, 0};
    TEAM_FOR(v, 0, vertices) {
      if (distance[v] < infinity()) heap.push(bits_of(distance[v]), Index(v));
    }
    for (;;) {
      if (team_leader()) least_key = none, nearest = Index(vertices);
      team_sync();
      while (heap.size > 0 && heap.key[1] != bits_of(distance[heap.vertex[1]])) heap.pop();
      const Count key = heap.size > 0 ? heap.key[1] : none;
      team_atomic_min(&least_key, key);
      team_sync();
      if (least_key == none) break;
      if (key == least_key) team_atomic_min(&nearest, heap.vertex[1]);
      team_sync();
      if (key == least_key && heap.vertex[1] == nearest) heap.pop();
      const double here = atomic_load(distance + nearest);
      TEAM_FOR(arc, offsets[nearest], offsets[nearest + 1]) {
        const double there = here + weight[arc];
        if (there < atomic_min(distance + head[arc], there)) heap.push(bits_of(there), head[arc]);
      }
      team_sync();
    }
  }
}

// Lowers the distance of each vertex of a region to the best by way of one of its boundary
// vertices. Those have a row of `table` each, with an entry for every vertex of the region.
TEAM_KERNEL void enter_regions(Count regions, const Count* vertex_offsets,
                               const Count* boundary_offsets, const Count* row_offsets,
                               const double* table, const double* to_boundary, double* distance) {
  FOR_EACH_TEAM(region, regions) {
    double* const best = distance + vertex_offsets[region];
    for (Count b = boundary_offsets[region]; b < boundary_offsets[region + 1]; ++b) {
      const double* const row = table + row_offsets[b];
      const double here = to_boundary[b];
      if (here == infinity()) continue;
      TEAM_FOR(v, 0, row_offsets[b + 1] - row_offsets[b]) best[v] = lesser(here + row[v], best[v]);
    }
  }
}

EXPORT(parallel_dijkstra)
EXPORT(enter_regions)
