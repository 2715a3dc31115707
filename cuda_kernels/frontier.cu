// Searches that advance a whole frontier of vertices at a time.
#include "atomics.cuh"

// One round of delta-stepping. Pending vertices within `bucket_end` relax their arcs; the others
// wait. `next` receives each vertex that is pending afterwards, once, and `nearest` the least of
// their distances.
KERNEL void relax_bucket(Count size, const Index* pending, const Count* offsets, const Index* head,
                         const double* weight, double bucket_end, double limit, Index round,
                         double* distance, Index* queued_in, Index* next, Index* next_size,
                         double* nearest) {
  double least = infinity();
  const auto enqueue = [&](Index v, double at) {
    least = lesser(at, least);
    if (atomic_exchange(queued_in + v, round) != round) next[atomic_add(next_size, 1)] = v;
  };
  FOR_EACH(i, size) {
    const Index v = pending[i];
    const double here = atomic_load(distance + v);
    if (here > bucket_end) {
      enqueue(v, here);
      continue;
    }
    for (Count arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
      const double there = here + weight[arc];
      if (there <= limit && there < atomic_min(distance + head[arc], there)) {
        enqueue(head[arc], there);
      }
    }
  }
  if (least < infinity()) atomic_min(nearest, least);
}

// Whether an arc lies on a shortest path, to within a factor of `stretch`.
INLINE bool is_tight(double from, double weight, double to, double stretch) {
  return to < infinity() && from + weight < infinity() && from + weight <= to * stretch;
}

// Each vertex takes the lowest tight arc from one that is nearer by more than a factor of `margin`.
// Such arcs cannot form a cycle. A vertex with some other tight arc is marked as `on_plateau`.
// `parent_arc` starts at its maximum.
KERNEL void claim_tight_arcs(Count vertices, const Count* offsets, const Index* head,
                             const double* weight, const double* distance, double stretch,
                             double margin, Index* parent_arc, bool* on_plateau) {
  FOR_EACH(v, vertices) {
    bool is_level = false;
    for (Count arc = offsets[v], end = offsets[v + 1]; arc < end; ++arc) {
      const double there = distance[head[arc]];
      if (!is_tight(distance[v], weight[arc], there, stretch)) continue;
      if (distance[v] * margin < there) {
        atomic_min(parent_arc + head[arc], Index(arc));
      } else {
        is_level = true;
      }
    }
    on_plateau[v] = is_level;
  }
}

// Gives the other vertices their arcs, breadth first along tight arcs from those in `queue`. A
// vertex takes the lowest arc that reaches it first. One team does all of it, as the steps are many
// and small. `step` starts at its maximum for the vertices that still need an arc, and else at 0.
TEAM_KERNEL void grow_tight_tree(Count one, const Count* offsets, const Index* head,
                                 const double* weight, const double* distance, double stretch,
                                 Index* step, Index* parent_arc, Index* queue, Index* queue_size) {
  FOR_EACH_TEAM(only, one) {
    Index begin = 0, end = *queue_size;
    for (Index now = 1; begin < end; ++now) {
      team_sync();
      TEAM_FOR(i, begin, end) {
        const Index v = queue[i];
        for (Count arc = offsets[v]; arc < offsets[v + 1]; ++arc) {
          const Index u = head[arc];
          if (!is_tight(distance[v], weight[arc], distance[u], stretch)) continue;
          const Index first_reached = team_atomic_min(step + u, now);
          if (first_reached >= now) team_atomic_min(parent_arc + u, Index(arc));
          if (first_reached > now) queue[team_atomic_add(queue_size, 1)] = u;
        }
      }
      team_sync();
      begin = end;
      end = *queue_size;
    }
  }
}

EXPORT(relax_bucket)
EXPORT(claim_tight_arcs)
EXPORT(grow_tight_tree)
