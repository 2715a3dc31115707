// Paths on grids that list no edges: rasters, and the DAGs of alignments.
#include "cells.cuh"
#include "heap.cuh"
#include "turns.cuh"
#include "views.cuh"

// By one thread. The tree starts as infinity and -1. It also pauses when its heap is full.
TEAM_KERNEL void dijkstra_on_cells(Count one, Count num_sources, const Index* sources, Cells cells,
                                   double limit, Heaps heaps, Tree tree, Turn turn) {
  struct Progress {
    Count seeded, heap_size;
  };
  const Count last = cells.rows * cells.columns - 1;
  FOR_EACH_TEAM(only, one) {
    auto [seeded, heap_size] = turn.progress<Progress>(0);
    Heap heap = heaps.heap_at(0, heap_size);
    Count steps_left = turn.steps;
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
    turn.save(0, Progress{seeded, heap.size}, steps_left);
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

EXPORT(dijkstra_on_cells)
EXPORT(find_nearer_parents)
EXPORT(sweep_alignment)
