// Paths on a raster, which lists no edges.
#include "search/settle.cuh"

// By one thread. The tree starts as infinity and -1. It also pauses when its heap is full.
TEAM_KERNEL void dijkstra_on_cells(Count one, Sources sources, Cells cells, double limit,
                                   Heaps heaps, Tree tree, Stint stint) {
  FOR_EACH_TEAM(only, one) {
    settle(only, sources, CellSteps{cells, heaps.capacity}, limit,
           Distances{tree.distance, tree.parent}, heaps.heap_at(0, 0), stint);
  }
}

// The lowest neighbour that is nearer and whose step gives the cell's distance, or -1.
KERNEL void find_nearer_parents(Count size, Cells cells, Tree tree) {
  FOR_EACH(v, size) {
    const double here = tree.distance[v];
    unsigned parent = ~0u;
    if (here == infinity()) {
      tree.parent[v] = -1;
      continue;
    }
    cells.each_step<true>(Index(v), [&](Index u, double weight) INLINED {
      const double before = tree.distance[u];
      parent =
          lesser(unsigned(u) | (unsigned((before < here) & (before + weight == here)) - 1), parent);
    });
    tree.parent[v] = Index(parent);
  }
}

EXPORT(dijkstra_on_cells)
EXPORT(find_nearer_parents)
