// Dijkstra's algorithm. One thread runs each search, so launch it with teams of one.
#include "search/settle.cuh"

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

// A search that takes several stints needs its row filled beforehand, with infinity and -1.
TEAM_KERNEL void dijkstra(Count searches, Sources sources, Count vertices, Csr arcs, Goal goal,
                          Heaps heaps, SearchRows rows, Stint stint) {
  const bool is_sparse = arcs.offsets[vertices] < 3 * vertices;
  const ArcSteps steps = {arcs, is_sparse ? ArcSteps::kLongestRun : 0};
  FOR_EACH_TEAM(search, searches) {
    const Count row = rows.offsets ? rows.offsets[search] : search * vertices;
    const Count size = stint.saved ? 0 : rows.offsets ? rows.offsets[search + 1] - row : vertices;
    for (Count i = 0; i < size; ++i) rows.distance[row + i] = infinity();
    for (Count i = 0; rows.parent_arc && i < size; ++i) rows.parent_arc[row + i] = -1;
    const Count shift = row - (rows.offsets ? rows.first_vertex[search] : 0);
    const Distances known = {rows.distance + shift,
                             rows.parent_arc ? rows.parent_arc + shift : nullptr, goal.wanted,
                             goal.num_wanted};
    const Heap heap = heaps.heap_at(stint.slot(search) * heaps.capacity, 0);
    settle(search, sources, steps, goal.limit, known, heap, stint);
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

INLINE double length_of(Claim claim) { return from_bits(claim.bits); }
INLINE Claim with_length(Claim claim, double length) { return {bits_of(length), claim.owner}; }

// For each vertex, the `k` least claims of different owners. They start as infinity and -1.
struct Claims {
  double* distance;
  Index* owner;
  Count k;
};

struct KnownClaims : Claims {
  using Key = Claim;
  static constexpr Count num_awaited = 0;

  INLINE Claim seed(Count i) const { return {bits_of(0), Index(i)}; }
  INLINE bool is_awaited(Index) const { return false; }
  INLINE Claim at(Count i) const { return {bits_of(distance[i]), owner[i]}; }
  INLINE void fetch(Count v) const { prefetch(distance + v * k + k - 1), prefetch(owner + v * k); }

  INLINE bool holds(Count v, Claim claim) const {
    Count i = v * k;
    while (i < v * k + k - 1 && owner[i] != claim.owner) ++i;
    return owner[i] == claim.owner && at(i).bits == claim.bits;
  }

  INLINE bool admit(Count v, Claim claim, Index) const {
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

  INLINE void fetch_next(const HeapOf<Claim>&, const CellSteps&) const {}

  // The nearer to the top of the heap a vertex is, the more of its memory is fetched.
  INLINE void fetch_next(const HeapOf<Claim>& heap, const ArcSteps& steps) const {
    if (heap.size < 8) return;
    const Csr& arcs = steps.arcs;
    for (int i = 4; i < 8; ++i) prefetch(arcs.offsets + heap.vertex[i]);
    for (int i = 2; i < 4; ++i) {
      const Count arc = arcs.begin(heap.vertex[i]);
      prefetch(arcs.head + arc), prefetch(arcs.weight + arc), fetch(heap.vertex[i]);
    }
    const Count first = arcs.begin(heap.vertex[1]);
    for (Count arc = first; arc < lesser(arcs.end(heap.vertex[1]), first + 8); ++arc) {
      fetch(arcs.head[arc]), prefetch(arcs.offsets + arcs.head[arc]);
    }
  }
};

// One search from all sources, in which a vertex is settled once for each of its claims. An owner
// is a position among the sources. A key of the heap takes two words.
TEAM_KERNEL void claim_nearest(Count one, Sources sources, Csr arcs, double limit, Heaps heaps,
                               Claims claims, Stint stint) {
  const HeapOf<Claim> heap = {reinterpret_cast<Claim*>(heaps.key), heaps.vertex, 0};
  FOR_EACH_TEAM(only, one) {
    settle(only, sources, ArcSteps{arcs, ArcSteps::kLongestRun}, limit, KnownClaims{claims}, heap,
           stint);
  }
}

// The same on a raster. It also pauses when its heap is full.
TEAM_KERNEL void claim_cells(Count one, Sources sources, Cells arcs, double limit, Heaps heaps,
                             Claims claims, Stint stint) {
  const HeapOf<Claim> heap = {reinterpret_cast<Claim*>(heaps.key), heaps.vertex, 0};
  FOR_EACH_TEAM(only, one) {
    settle(only, sources, CellSteps{arcs, heaps.capacity}, limit, KnownClaims{claims}, heap, stint);
  }
}

EXPORT(claim_cells)
EXPORT(dijkstra)
EXPORT(claim_nearest)
