// Dijkstra's algorithm. One thread runs each search, so launch it with teams of one.
#include "support/heap.cuh"
#include "support/stints.cuh"
#include "support/views.cuh"

// Search i starts from the i-th run of `each` vertices.
struct Sources {
  const Index* vertex;
  Count each;
};

// With `wanted`, a search stops once `num_wanted` flagged vertices are settled, and only their
// distances are final.
struct Goal {
  double limit;
  const bool* wanted;
  Count num_wanted;
};

// A row of `distance` for each search, and of `parent_arc` if given. With `offsets`, rows are
// ragged: a search cannot leave the vertices from its `first_vertex` on that its row covers.
struct SearchRows {
  double* distance;
  Index* parent_arc;
  const Count* offsets;
  const Index* first_vertex;
};

constexpr Count kNoArc = -1, kSeveralArcs = -2;
// A run may be passed along again for each arc that enters it, so its length needs a bound.
constexpr Count kLongestRun = 32;

// The one arc that leaves `v` and does not lead back to `from`.
INLINE Count only_arc_onward(const Csr& arcs, Index from, Index v) {
  const Count arc = arcs.begin(v), degree = arcs.end(v) - arc;
  if (degree > 2) return kSeveralArcs;
  if (degree == 0) return kNoArc;
  if (arcs.head[arc] == from) return degree == 1 ? kNoArc : arc + 1;
  return degree == 1 || arcs.head[arc + 1] == from ? arc : kSeveralArcs;
}

// A search that takes several stints needs its row filled beforehand, with infinity and -1.
TEAM_KERNEL void dijkstra(Count searches, Sources sources, Count vertices, Csr arcs, Goal goal,
                          Heaps heaps, SearchRows rows, Stint stint) {
  // The arcs of `v` from `first` to `end` have yet to be relaxed.
  struct Progress {
    Count seeded, heap_size, wanted_settled, first, end;
    Index v;
  };
  const bool is_sparse = arcs.offsets[vertices] < 3 * vertices;
  const auto [limit, wanted, num_wanted] = goal;
  FOR_EACH_TEAM(search, searches) {
    const Count row = rows.offsets ? rows.offsets[search] : search * vertices;
    const Count size = stint.saved ? 0 : rows.offsets ? rows.offsets[search + 1] - row : vertices;
    for (Count i = 0; i < size; ++i) rows.distance[row + i] = infinity();
    for (Count i = 0; rows.parent_arc && i < size; ++i) rows.parent_arc[row + i] = -1;
    const Count shift = row - (rows.offsets ? rows.first_vertex[search] : 0);
    double* const best = rows.distance + shift;
    Index* const parent = rows.parent_arc ? rows.parent_arc + shift : nullptr;

    auto [seeded, heap_size, wanted_settled, first, end, v] = stint.progress<Progress>(search);
    Heap heap = heaps.heap_at(stint.slot(search) * heaps.capacity, heap_size);
    Count steps_left = stint.steps;
    for (; seeded < sources.each && steps_left > 0; ++seeded, --steps_left) {
      const Index source = sources.vertex[search * sources.each + seeded];
      if (best[source] > 0) heap.push(0, source);
      best[source] = 0;
    }
    for (; (first < end || heap.size > 0) && steps_left > 0; --steps_left) {
      if (first == end) {
        v = heap.vertex[1];
        const bool stale = heap.key[1] != bits_of(best[v]);
        heap.pop();
        if (stale) continue;
        if (wanted && wanted[v] && ++wanted_settled == num_wanted) {
          heap.size = 0;
          break;
        }
        if (heap.size > 0) {
          const Count next_arc = arcs.begin(heap.vertex[1]);
          prefetch(arcs.head + next_arc);
          prefetch(arcs.weight + next_arc);
        }
        first = arcs.begin(v), end = arcs.end(v);
      }
      const Count pause_at = lesser(end, first + steps_left);
      steps_left -= pause_at - first;
      for (const double here = best[v]; first < pause_at; ++first) {
        // Most vertices of a road only pass a path on, which is done at once and not by the heap.
        Index from = v;
        double there = here;
        for (Count arc = first, steps = 0; arc >= 0; ++steps) {
          const Index u = arcs.head[arc];
          there += arcs.weight[arc];
          if (there >= best[u] || there > limit) break;
          best[u] = there;
          --steps_left;
          if (parent) parent[u] = Index(arc);
          const bool passes = is_sparse && steps < kLongestRun && !(wanted && wanted[u]);
          if (!passes) prefetch(arcs.offsets + u);
          arc = passes ? only_arc_onward(arcs, from, u) : kSeveralArcs;
          if (arc == kSeveralArcs) heap.push(bits_of(there), u);
          from = u;
        }
      }
    }
    stint.save(search, Progress{seeded, heap.size, wanted_settled, first, end, v}, steps_left);
  }
}

// A distance and whose it is. Ties go to the lower owner.
struct Claim {
  Count bits;
  Index owner;

  INLINE bool operator<(Claim other) const {
    return (bits < other.bits) | ((bits == other.bits) & (owner < other.owner));
  }
};

// For each vertex, the `k` least claims of different owners. They start as infinity and -1.
struct Claims {
  double* distance;
  Index* owner;
  Count k;

  INLINE Claim at(Count i) const { return {bits_of(distance[i]), owner[i]}; }

  INLINE void fetch(Count v) const { prefetch(distance + v * k + k - 1), prefetch(owner + v * k); }

  INLINE bool holds(Count v, Claim claim) const {
    Count i = v * k;
    while (i < v * k + k - 1 && owner[i] != claim.owner) ++i;
    return owner[i] == claim.owner && at(i).bits == claim.bits;
  }

  INLINE bool admit(Count v, Claim claim) const {
    const Count first = v * k;
    if (!(claim < at(first + k - 1))) return false;
    Count i = first;
    while (i < first + k - 1 && owner[i] != claim.owner && owner[i] >= 0) ++i;
    if (!(claim < at(i))) return false;
    for (; i > first && claim < at(i - 1); --i)
      distance[i] = distance[i - 1], owner[i] = owner[i - 1];
    distance[i] = from_bits(claim.bits), owner[i] = claim.owner;
    return true;
  }
};

// What is near the top of the heap comes soon. The nearer it is, the more of its memory is fetched.
INLINE void prefetch_next(const HeapOf<Claim>& heap, const Csr& arcs, const Claims& claims) {
  if (heap.size < 8) return;
  for (int i = 4; i < 8; ++i) prefetch(arcs.offsets + heap.vertex[i]);
  for (int i = 2; i < 4; ++i) {
    const Count arc = arcs.begin(heap.vertex[i]);
    prefetch(arcs.head + arc), prefetch(arcs.weight + arc), claims.fetch(heap.vertex[i]);
  }
  for (Count arc = arcs.begin(heap.vertex[1]); arc < arcs.end(heap.vertex[1]); ++arc) {
    claims.fetch(arcs.head[arc]), prefetch(arcs.offsets + arcs.head[arc]);
  }
}

// One search from all sources, in which a vertex is settled once for each of its claims. An owner
// is a position among the sources. A key of the heap takes two words.
TEAM_KERNEL void claim_nearest(Count one, Sources sources, Csr arcs, double limit, Heaps heaps,
                               Claims claims, Stint stint) {
  struct Progress {
    Count seeded, heap_size;
  };
  FOR_EACH_TEAM(only, one) {
    auto [seeded, heap_size] = stint.progress<Progress>(0);
    HeapOf<Claim> heap = {reinterpret_cast<Claim*>(heaps.key), heaps.vertex, heap_size};
    for (; seeded < sources.each; ++seeded) {
      const Claim claim = {0, Index(seeded)};
      if (claims.admit(sources.vertex[seeded], claim)) heap.push(claim, sources.vertex[seeded]);
    }
    Count steps_left = stint.steps;
    for (; heap.size > 0 && steps_left > 0; --steps_left) {
      const Index v = heap.vertex[1];
      const Claim here = heap.key[1];
      heap.pop();
      prefetch_next(heap, arcs, claims);
      if (!claims.holds(v, here)) continue;
      for (Count first = arcs.begin(v), end = arcs.end(v); first < end; ++first) {
        Index from = v;
        double there = from_bits(here.bits);
        for (Count arc = first, steps = 0; arc >= 0; ++steps, --steps_left) {
          const Index u = arcs.head[arc];
          const Claim claim = {bits_of(there += arcs.weight[arc]), here.owner};
          if (there > limit || !claims.admit(u, claim)) break;
          arc = steps < kLongestRun ? only_arc_onward(arcs, from, u) : kSeveralArcs;
          if (arc == kSeveralArcs) heap.push(claim, u);
          from = u;
        }
      }
    }
    stint.save(0, Progress{seeded, heap.size}, steps_left);
  }
}

EXPORT(dijkstra)
EXPORT(claim_nearest)
