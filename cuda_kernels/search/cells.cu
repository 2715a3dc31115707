// Paths on a raster, which lists no edges.
#include "search/cells.cuh"
#include "support/heap.cuh"
#include "support/stints.cuh"
#include "support/views.cuh"

// By one thread. The tree starts as infinity and -1. It also pauses when its heap is full.
TEAM_KERNEL void dijkstra_on_cells(Count one, Count num_sources, const Index* sources, Cells cells,
                                   double limit, Heaps heaps, Tree tree, Stint stint) {
  struct Progress {
    Count seeded, heap_size;
  };
  const Count last = cells.rows * cells.columns - 1;
  FOR_EACH_TEAM(only, one) {
    auto [seeded, heap_size] = stint.progress<Progress>(0);
    Heap heap = heaps.heap_at(0, heap_size);
    Count steps_left = stint.steps;
    for (; seeded < num_sources && steps_left > 0; ++seeded, --steps_left) {
      if (tree.distance[sources[seeded]] > 0) heap.push(0, sources[seeded]);
      tree.distance[sources[seeded]] = 0;
    }
    for (; heap.size > 0 && steps_left > 0; steps_left -= cells.directions) {
      if (heap.size + cells.directions >= heaps.capacity) {
        steps_left = 0;
        break;
      }
      const Index v = heap.vertex[1];
      const double here = from_bits(heap.key[1]);
      heap.pop();
      for (int down = -1; heap.size > 0 && down <= 1; ++down) {
        const Count next = lesser(greater<Count>(heap.vertex[1] + down * cells.columns, 0), last);
        prefetch(cells.half + next), prefetch(tree.distance + next), prefetch(tree.parent + next);
      }
      if (here != tree.distance[v]) continue;
      cells.each_step(v, [&](Index u, double weight) {
        const double there = here + weight;
        if (there >= tree.distance[u] || there > limit) return;
        tree.distance[u] = there, tree.parent[u] = v;
        heap.push(bits_of(there), u);
      });
    }
    stint.save(0, Progress{seeded, heap.size}, steps_left);
  }
}

// The lowest neighbour that is nearer and whose step gives the cell's distance, or -1.
KERNEL void find_nearer_parents(Count size, Cells cells, Tree tree) {
  FOR_EACH(v, size) {
    const double here = tree.distance[v];
    unsigned parent = ~0u;
    cells.each_step<true>(Index(v), [&](Index u, double weight) {
      const double before = tree.distance[u];
      if (before < here && before + weight == here) parent = lesser(unsigned(u), parent);
    });
    tree.parent[v] = here < infinity() ? Index(parent) : -1;
  }
}

EXPORT(dijkstra_on_cells)
EXPORT(find_nearer_parents)
