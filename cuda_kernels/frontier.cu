// Searches that advance a whole frontier of vertices at a time.
#include "views.cuh"

// Vertices within `end` are due in this round. Nothing beyond `limit` is reached at all.
struct Bucket {
  double end;
  double limit;
  Count round;
};

// One round of delta-stepping. Pending vertices in the bucket relax their arcs; the others wait.
// `next` receives each vertex that is pending afterwards, once, and `nearest` the least of their
// distances.
KERNEL void relax_bucket(Count size, const Index* pending, Csr arcs, Bucket bucket,
                         double* distance, Index* queued_in, Queue next, double* nearest) {
  const Index round = Index(bucket.round);
  double least = infinity();
  const auto enqueue = [&](Index v, double at) {
    least = lesser(at, least);
    if (atomic_exchange(queued_in + v, round) != round) next.push(v);
  };
  FOR_EACH(i, size) {
    const Index v = pending[i];
    const double here = atomic_load(distance + v);
    if (here > bucket.end) {
      enqueue(v, here);
      continue;
    }
    for (Count arc = arcs.begin(v); arc < arcs.end(v); ++arc) {
      const double there = here + arcs.weight[arc];
      if (there <= bucket.limit && there < atomic_min(distance + arcs.head[arc], there)) {
        enqueue(arcs.head[arc], there);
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
KERNEL void claim_tight_arcs(Count vertices, Csr arcs, const double* distance, double stretch,
                             double margin, Index* parent_arc, bool* on_plateau) {
  FOR_EACH(v, vertices) {
    bool is_level = false;
    for (Count arc = arcs.begin(v), end = arcs.end(v); arc < end; ++arc) {
      const double there = distance[arcs.head[arc]];
      if (!is_tight(distance[v], arcs.weight[arc], there, stretch)) continue;
      if (distance[v] * margin < there) {
        atomic_min(parent_arc + arcs.head[arc], Index(arc));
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
TEAM_KERNEL void grow_tight_tree(Count one, Csr arcs, const double* distance, double stretch,
                                 Index* step, Index* parent_arc, Queue queue) {
  FOR_EACH_TEAM(only, one) {
    Index begin = 0, end = *queue.size;
    for (Index now = 1; begin < end; ++now) {
      team_sync();
      TEAM_FOR(i, begin, end) {
        const Index v = queue.vertex[i];
        for (Count arc = arcs.begin(v); arc < arcs.end(v); ++arc) {
          const Index u = arcs.head[arc];
          if (!is_tight(distance[v], arcs.weight[arc], distance[u], stretch)) continue;
          const Index first_reached = team_atomic_min(step + u, now);
          if (first_reached >= now) team_atomic_min(parent_arc + u, Index(arc));
          if (first_reached > now) queue.push_within_team(u);
        }
      }
      team_sync();
      begin = end;
      end = *queue.size;
    }
  }
}

EXPORT(relax_bucket)
EXPORT(claim_tight_arcs)
EXPORT(grow_tight_tree)
