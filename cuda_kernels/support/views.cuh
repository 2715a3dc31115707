// The views that several kernel files take.
#pragma once
#include "support/atomics.cuh"

// The arcs that leave each vertex. `weight` and `edge` may be null where a kernel needs neither.
template <class T>
struct CsrOf {
  const Count* offsets;
  const Index* head;
  const T* weight;
  const Index* edge;

  INLINE Count begin(Count v) const { return offsets[v]; }
  INLINE Count end(Count v) const { return offsets[v + 1]; }
};
using Csr = CsrOf<double>;

// Vertices in the order that they were found. It has room for all.
struct Queue {
  Index* vertex;
  Index* size;

  INLINE void push(Index v) const { vertex[atomic_add(size, 1)] = v; }
  INLINE void push_within_team(Index v) const { vertex[team_atomic_add(size, 1)] = v; }

  // It needs room for one more, since the host always writes: it would often miss a branch.
  INLINE void push_within_team_if(bool wanted, Index v) const {
    if (kWarp == 1 || wanted) vertex[team_atomic_add(size, Index(wanted))] = v;
  }
};

// Distances in rows of equal width.
template <class T>
struct TableOf {
  T* entries;
  Count width;

  INLINE T* row(Count i) const { return entries + i * width; }
};
using Table = TableOf<double>;

// For each vertex, its distance and the last step of a path to it, or -1.
struct Tree {
  double* distance;
  Index* parent;
  Index* parent_edge;
};
