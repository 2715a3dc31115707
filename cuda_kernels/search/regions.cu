// The last two steps of Träff and Zaroliagis' shortest paths by regions.
#include "support/heap.cuh"
#include "support/stints.cuh"
#include "support/views.cuh"

// Each region has a run of the vertices and one of the gates: the copies of its boundary vertices.
// A gate has a row of `lengths`, with an entry for every vertex of its region.
struct Regions {
  const Count* vertex_offsets;
  const Count* gate_offsets;
  const Count* row_offsets;
  const double* lengths;
};

// Dijkstra's algorithm in which the members share the arcs of each settled vertex. Each keeps a
// heap of the vertices that it has improved, and they agree on the least of all. `distance` starts
// with any bounds. The members' heaps share the room of one, and each member saves its own
// progress.
TEAM_KERNEL void parallel_dijkstra(Count one, Count vertices, Csr arcs, Heaps heaps,
                                   double* distance, Stint stint) {
  struct Progress {
    Count has_begun, heap_size;
  };
  SHARED Count least_key;
  SHARED Index nearest;
  const Count none = bits_of(infinity());
  FOR_EACH_TEAM(only, one) {
    const auto [has_begun, heap_size] = stint.progress<Progress>(team_rank());
    Heap heap = heaps.heap_at(heaps.capacity / team_size() * team_rank(), heap_size);
    TEAM_FOR(v, 0, has_begun ? 0 : vertices) {
      if (distance[v] < infinity()) heap.push(bits_of(distance[v]), Index(v));
    }
    Count steps = stint.steps;
    for (; steps > 0; --steps) {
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
      TEAM_FOR(arc, arcs.begin(nearest), arcs.end(nearest)) {
        const double there = here + arcs.weight[arc];
        if (there < atomic_min(distance + arcs.head[arc], there))
          heap.push(bits_of(there), arcs.head[arc]);
      }
      team_sync();
    }
    stint.save(team_rank(), Progress{true, heap.size}, steps);
  }
}

// Lowers the distance of each vertex of a region to the best by way of one of its gates.
TEAM_KERNEL void enter_regions(Count num_regions, Regions regions, const double* to_gate,
                               double* distance) {
  const auto [vertex_offsets, gate_offsets, row_offsets, lengths] = regions;
  FOR_EACH_TEAM(region, num_regions) {
    double* const best = distance + vertex_offsets[region];
    for (Count g = gate_offsets[region]; g < gate_offsets[region + 1]; ++g) {
      const double* const row = lengths + row_offsets[g];
      const double here = to_gate[g];
      if (here == infinity()) continue;
      TEAM_FOR(v, 0, row_offsets[g + 1] - row_offsets[g]) best[v] = lesser(here + row[v], best[v]);
    }
  }
}

EXPORT(parallel_dijkstra)
EXPORT(enter_regions)
