// The tree of shortest paths that known distances belong to.
#include "support/breadth.cuh"

// Whether an arc lies on a shortest path, to within a factor of `stretch`.
INLINE bool is_tight(double from, double weight, double to, double stretch) {
  return to < infinity() && from + weight < infinity() && from + weight <= to * stretch;
}

// Each vertex takes the lowest tight arc from one that is nearer by more than a factor of `margin`.
// Such arcs cannot form a cycle. A vertex with some other tight arc is marked as `on_plateau`.
// `parent_arc` starts at its maximum, and `on_plateau` as false.
KERNEL void claim_tight_arcs(Count num_arcs, Count vertices, Csr arcs, const double* distance,
                             double stretch, double margin, Index* parent_arc, bool* on_plateau) {
  RowOf tail = {arcs.offsets, vertices};
  FOR_EACH(arc, num_arcs) {
    tail.seek(arc);
    const double here = distance[tail.row], there = distance[arcs.head[arc]];
    if (!is_tight(here, arcs.weight[arc], there, stretch)) continue;
    if (here * margin < there) {
      atomic_min(parent_arc + arcs.head[arc], Index(arc));
    } else {
      atomic_store(on_plateau + tail.row, true);
    }
  }
}

// Gives the other vertices their arcs, breadth first along tight arcs from those in `queue`. A
// vertex takes the lowest arc that reaches it first. One team does all of it, as the steps are many
// and small. `step` starts at its maximum for the vertices that still need an arc, and else at 0.
TEAM_KERNEL void grow_tight_tree(Count one, Csr arcs, const double* distance, double stretch,
                                 Index* step, Index* parent_arc, Queue queue, Stint stint) {
  FOR_EACH_TEAM(only, one) {
    team_search(arcs, queue, stint, [&](Index v, Count arc, Index now) {
      const Index u = arcs.head[arc];
      if (!is_tight(distance[v], arcs.weight[arc], distance[u], stretch)) return;
      const Index first_reached = team_atomic_min(step + u, now);
      if (first_reached >= now) team_atomic_min(parent_arc + u, Index(arc));
      if (first_reached > now) queue.push_within_team(u);
    });
  }
}

EXPORT(claim_tight_arcs)
EXPORT(grow_tight_tree)
