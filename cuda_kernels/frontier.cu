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

// Grows a tree breadth first from the roots in `queue`, along the arcs that are tight to within a
// factor of `stretch`. A vertex takes the lowest arc that reaches it first. One team does all of
// it, as the steps are many and small. `step` starts at 0 for roots and at its maximum elsewhere,
// as `parent_arc` does everywhere.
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
          const double there = distance[v] + weight[arc];
          if (there > distance[u] * stretch || there == infinity()) continue;
          if (distance[u] == infinity()) continue;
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
EXPORT(grow_tight_tree)
