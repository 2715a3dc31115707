// The dense matrices in which an eliminated graph is weighed, as in a multifrontal solver.
#pragma once
#include "primitives/tropical.cuh"
#include "support/views.cuh"

// A block is a path of the elimination tree, from `first[block]` on in postorder. Its boundary has
// the neighbours above it, ascending, and `in_parent` says where each is in the parent's front. The
// blocks below it are those from `lowest[block]` on.
struct Blocks {
  const Count* first;
  const Index* parent;
  const Index* lowest;
  const Count* offsets;
  const Index* boundary;
  const Index* in_parent;
  const Count* first_arc;
};

// A plane has one direction: up, then down, or both if they are equal. From `first_arc[block]` on
// it has the rows of the block's own vertices in its front.
struct Arcs {
  double* weight;
  bool* needed;
  Count size;
  Count directions;
};

// Where each front lies. Within a subtree, all but the root's are further on by `team_step` for
// each team, and lie over those that are done with.
struct Fronts {
  double* entries;
  const Count* place;
  Count team_step;
};

// The roots of small subtrees, the dearest first. They are dealt out in turn to the items.
struct Subtrees {
  const Index* root;
  Count size;
};

// The parts of fronts that teams take: `kPanel` rows or columns from these on.
struct Tiles {
  const Index* block;
  const Index* row;
  const Index* column;
};

struct Span {
  Count begin, end;

  INLINE Count size() const { return end - begin; }
};

INLINE Span panel_from(Count begin, Count end) { return {begin, lesser(begin + kPanel, end)}; }

// Lengths among a block's own vertices and then its boundary, as a square for each direction. Entry
// (i, j) of one is entry (j, i) of the other.
struct Front {
  double* entries;
  Count first, own, size;
  const Index *boundary, *in_parent;
  Arcs arcs;

  INLINE Matrix<double> forward(Count direction) const {
    return {entries + direction * size * size, size};
  }
  INLINE Matrix<double> backward(Count direction) const {
    return forward(arcs.directions - 1 - direction);
  }
  INLINE Matrix<double> weight(Count direction) const {
    return {arcs.weight + direction * arcs.size, size};
  }
  INLINE Matrix<bool> needed(Count direction) const {
    return {arcs.needed + direction * arcs.size, size};
  }
  INLINE Count vertex(Count i) const { return i < own ? first + i : boundary[i - own]; }

  INLINE void clear(Span rows) const {
    for (Count direction = 0; direction < arcs.directions; ++direction) {
      double* const plane = forward(direction).entries;
      TEAM_FOR(at, rows.begin * size, rows.end * size) plane[at] = infinity();
    }
  }
};

INLINE Front front_at(double* entries, Index block, const Blocks& blocks, Arcs arcs) {
  const Count first = blocks.first[block], own = blocks.first[block + 1] - first;
  const Count begin = blocks.offsets[block], size = own + blocks.offsets[block + 1] - begin;
  arcs.weight += blocks.first_arc[block], arcs.needed += blocks.first_arc[block];
  return {entries, first, own, size, blocks.boundary + begin, blocks.in_parent + begin, arcs};
}

INLINE Front front_of(Index block, const Blocks& blocks, const Fronts& fronts, const Arcs& arcs,
                      Count team = 0) {
  const Count place = fronts.place[block] + team * fronts.team_step;
  return front_at(fronts.entries + place * arcs.directions, block, blocks, arcs);
}
