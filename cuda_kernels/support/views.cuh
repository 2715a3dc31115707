// The views that several kernel files take.
#pragma once
#include "support/atomics.cuh"

// The arcs that leave each vertex. `weight` and `edge` may be null where a kernel needs neither.
struct Csr {
  const Count* offsets;
  const Index* head;
  const double* weight;
  const Index* edge;

  INLINE Count begin(Count v) const { return offsets[v]; }
  INLINE Count end(Count v) const { return offsets[v + 1]; }
};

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
struct Table {
  double* entries;
  Count width;

  INLINE double* row(Count i) const { return entries + i * width; }
};

// For each vertex, its distance and the last step of a path to it, or -1.
struct Tree {
  double* distance;
  Index* parent;
  Index* parent_edge;
};

// A row for each slot of an elimination tree, and a column for each climb: how far it is to its
// ancestor in that slot and, if `path` is given, which that is, or -1 if it is not reached.
struct Climbs {
  double* distance;
  Index* path;
  Count width;
};
