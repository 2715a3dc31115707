// The elimination tree, as searches go through it.
#pragma once
#include "support/portable.cuh"

// The forest of the first `rows` rows. Any greater parent ends a climb. Slots ascend on the way to
// the root, and are below `slots`.
struct Ancestry {
  const Index* row_of;
  const Index* parent;
  const Index* slot;
  Count rows;
  Count slots;
};

// What some climbs found, in blocks of `width`. A block has a row for each slot, and a column for
// each climb: how far it is to its ancestor in that slot and, if `path` is given, which that is, or
// -1 if it is not reached.
template <class T>
struct Climbs {
  T* distance;
  Index* path;
  Count slots;
  Count width;

  INLINE Climbs from(Count climb) const {
    const Count first = climb / width * slots * width + climb % width;
    return {distance + first, path ? path + first : nullptr, slots, width};
  }
  INLINE Count climb_at(Count entry) const {
    return entry / (slots * width) * width + entry % width;
  }
};

// Takes `kWidth` climbs from the rows `at` to their roots, the lowest first, so that they go
// together where their paths have met. At each row that one of them has reached it calls relax(row,
// slot, here). `here` has distance(slot, lane) for the climbs that are there, and infinity, which
// changes nothing, for the others. A barrier comes before each row and after the last.
template <int kWidth, class Distance, class Relax>
INLINE void climb_from(Index (&at)[kWidth], const Ancestry& tree, Distance distance, Relax relax) {
  for (;;) {
    team_sync();
    Index v = at[0];
    for (int lane = 1; lane < kWidth; ++lane) v = lesser(at[lane], v);
    if (v >= tree.rows) return;
    const Index parent = tree.parent[v];
    const Count slot = tree.slot[v];
    using T = decltype(distance(slot, 0));
    T here[kWidth];
    Index reached = 0;
    AS_VECTOR for (int lane = 0; lane < kWidth; ++lane) {
      const T known = distance(slot, lane);
      here[lane] = at[lane] == v ? known : infinity<T>();
      at[lane] = at[lane] == v ? parent : at[lane];
      reached += here[lane] < infinity<T>();
    }
    if (reached) relax(v, slot, here);
  }
}
