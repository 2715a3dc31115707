// Dijkstra's loop on one thread, for any kind of graph and any way of keeping distances.
//
// The graph is `ArcSteps` or `CellSteps`. What the search knows is its `Known`, which has:
//   Key                         a distance as the heap orders it
//   seed(i)                     the key with which the i-th source starts
//   admit(u, key, step)         keeps the key and the step that led there, if that is better
//   holds(v, key)               whether a key from the heap is still good
//   is_awaited(v), num_awaited  the search ends when so many awaited vertices are settled
//   fetch_next(heap, steps)     prefetches for the vertices at the top of the heap
#pragma once
#include "search/cells.cuh"
#include "support/heap.cuh"
#include "support/stints.cuh"
#include "support/views.cuh"

// Search i starts from the i-th run of `each` vertices.
struct Sources {
  const Index* vertex;
  Count each;
};

INLINE double length_of(Count key) { return from_bits(key); }
INLINE Count with_length(Count, double length) { return bits_of(length); }

// The steps are the arcs of a CSR. Most vertices of a road only pass a path on, which is done at
// once and not by the heap, for up to `longest_run` of them in a row.
struct ArcSteps {
  // A run may be passed along again for each arc that enters it, so its length needs a bound.
  static constexpr Count kLongestRun = 32;
  static constexpr Count kNoArc = -1, kSeveralArcs = -2;
  Csr arcs;
  Count longest_run;

  INLINE bool has_room(Count) const { return true; }
  INLINE Count begin(Index v) const { return arcs.begin(v); }
  INLINE Count end(Index v) const { return arcs.end(v); }

  // The one arc that leaves `v` and does not lead back to `from`.
  INLINE Count only_arc_onward(Index from, Index v) const {
    const Count arc = arcs.begin(v), degree = arcs.end(v) - arc;
    if (degree > 2) return kSeveralArcs;
    if (degree == 0) return kNoArc;
    if (arcs.head[arc] == from) return degree == 1 ? kNoArc : arc + 1;
    return degree == 1 || arcs.head[arc + 1] == from ? arc : kSeveralArcs;
  }

  // Takes the arcs of `v` from `first` on, until `end` or the end of the stint.
  template <class Key, class Known>
  INLINE void take(Index v, Key here, Count& first, Count end, double limit, Known& known,
                   HeapOf<Key>& heap, Count& steps_left) const {
    const Count pause_at = lesser(end, first + steps_left);
    for (steps_left -= pause_at - first; first < pause_at; ++first) {
      Index from = v;
      double length = length_of(here);
      for (Count arc = first, run = 0; arc >= 0; ++run, --steps_left) {
        const Index u = arcs.head[arc];
        const Key there = with_length(here, length += arcs.weight[arc]);
        if (length > limit || !known.admit(u, there, Index(arc))) break;
        const bool passes = run < longest_run && !known.is_awaited(u);
        if (!passes) prefetch(arcs.offsets + u);
        arc = passes ? only_arc_onward(from, u) : kSeveralArcs;
        if (arc == kSeveralArcs) heap.push(there, u);
        from = u;
      }
    }
  }
};

// The steps are those between cells, and each is known by the cell that it leaves. The heap may be
// too small for all of them: the search pauses when it is nearly at its `capacity`.
struct CellSteps {
  Cells cells;
  Count capacity;

  INLINE bool has_room(Count heap_size) const { return heap_size + cells.directions < capacity; }
  INLINE Count begin(Index) const { return 0; }
  INLINE Count end(Index) const { return cells.directions; }

  template <class Key, class Known>
  INLINE void take(Index v, Key here, Count& first, Count end, double limit, Known& known,
                   HeapOf<Key>& heap, Count& steps_left) const {
    cells.each_step(v, [&](Index u, double weight) INLINED {
      const double length = length_of(here) + weight;
      const Key there = with_length(here, length);
      if (length <= limit && known.admit(u, there, v)) heap.push(there, u);
    });
    steps_left -= cells.directions, first = end;
  }
};

// One stint of a search. Its heap is kept from one stint to the next, but for its size.
template <class Steps, class Known, class Key = typename Known::Key>
INLINE void settle(Count search, Sources sources, const Steps& steps, double limit, Known known,
                   HeapOf<Key> heap, const Stint& stint) {
  // The steps of `v` from `first` to `end` have yet to be taken.
  struct Progress {
    Count seeded, heap_size, awaited_settled, first, end;
    Key here;
    Index v;
  };
  auto [seeded, heap_size, awaited_settled, first, end, here, v] = stint.progress<Progress>(search);
  heap.size = heap_size;
  Count steps_left = stint.steps;
  for (; seeded < sources.each && steps_left > 0; ++seeded, --steps_left) {
    const Index source = sources.vertex[search * sources.each + seeded];
    if (known.admit(source, known.seed(seeded), -1)) heap.push(known.seed(seeded), source);
  }
  for (; (first < end || heap.size > 0) && steps_left > 0; --steps_left) {
    if (first == end) {
      if (!steps.has_room(heap.size)) {
        steps_left = 0;
        break;
      }
      v = heap.vertex[1], here = heap.key[1];
      const bool is_stale = !known.holds(v, here);
      heap.pop();
      known.fetch_next(heap, steps);
      if (is_stale) continue;
      if (known.is_awaited(v) && ++awaited_settled == known.num_awaited) {
        heap.size = 0;
        break;
      }
      first = steps.begin(v), end = steps.end(v);
    }
    steps.take(v, here, first, end, limit, known, heap, steps_left);
  }
  stint.save(search, Progress{seeded, heap.size, awaited_settled, first, end, here, v}, steps_left);
}

// A distance for each vertex and, if there is a `step`, the step that gave it.
struct Distances {
  using Key = Count;
  double* distance;
  Index* step;
  const bool* awaited = nullptr;
  Count num_awaited = 0;

  INLINE Key seed(Count) const { return bits_of(0); }
  INLINE bool holds(Index v, Key key) const { return key == bits_of(distance[v]); }
  INLINE bool is_awaited(Index v) const { return awaited && awaited[v]; }

  INLINE bool admit(Index u, Key key, Index by) const {
    if (!(length_of(key) < distance[u])) return false;
    distance[u] = length_of(key);
    if (step) step[u] = by;
    return true;
  }

  INLINE void fetch_next(const Heap& heap, const ArcSteps& steps) const {
    if (kWarp > 1 || heap.size == 0) return;
    const Count arc = steps.begin(heap.vertex[1]);
    prefetch(steps.arcs.head + arc), prefetch(steps.arcs.weight + arc);
  }

  INLINE void fetch_next(const Heap& heap, const CellSteps& steps) const {
    const Cells& cells = steps.cells;
    const Count last = cells.rows * cells.columns - 1;
    for (int down = -1; kWarp == 1 && heap.size > 0 && down <= 1; ++down) {
      const Count next = lesser(greater<Count>(heap.vertex[1] + down * cells.columns, 0), last);
      prefetch(cells.half + next), prefetch(distance + next), prefetch(step + next);
    }
  }
};
