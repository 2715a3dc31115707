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
template <class T>
struct Arcs {
  T* weight;
  bool* needed;
  Count size;
  Count directions;
};

// Where each front lies. Within a subtree, all but the root's are further on by `team_step` for
// each team, and lie over those that are done with.
template <class T>
struct Fronts {
  T* entries;
  const Count* place;
  Count team_step;
};

// The roots of small subtrees, the dearest first. They are dealt out in turn to the items.
struct Subtrees {
  const Index* root;
  Count size;
};

// The parts of large fronts that teams take: the panel from `row` on, in the columns from `column`
// to before `end`. A panel has `kPanel` rows or fewer, all of own vertices or all of the boundary.
struct Tiles {
  const Index* block;
  const Index* row;
  const Index* column;
  const Index* end;
};

struct Span {
  Count begin, end;

  INLINE Count size() const { return end - begin; }
};

INLINE Span panel_from(Count begin, Count end) { return {begin, lesser(begin + kPanel, end)}; }

// Lengths among a block's own vertices and then its boundary, as a square for each direction. Entry
// (i, j) of one is entry (j, i) of the other.
template <class T>
struct Front {
  T* entries;
  Count first, own, size;
  const Index *boundary, *in_parent;
  Arcs<T> arcs;

  INLINE Matrix<T> forward(Count direction) const {
    return {entries + direction * size * size, size};
  }
  INLINE Matrix<T> backward(Count direction) const {
    return forward(arcs.directions - 1 - direction);
  }
  INLINE Matrix<T> weight(Count direction) const {
    return {arcs.weight + direction * arcs.size, size};
  }
  INLINE Matrix<bool> needed(Count direction) const {
    return {arcs.needed + direction * arcs.size, size};
  }
  INLINE Count vertex(Count i) const { return i < own ? first + i : boundary[i - own]; }
  INLINE Span panel(Count row) const { return panel_from(row, row < own ? own : size); }
  INLINE Span rest_from(Count column) const { return {column, size}; }

  INLINE void clear(Span rows) const {
    for (Count direction = 0; direction < arcs.directions; ++direction) {
      T* const plane = forward(direction).entries;
      TEAM_FOR(at, rows.begin * size, rows.end * size) plane[at] = infinity<T>();
    }
  }
};

template <class T>
INLINE Front<T> front_at(Index block, const Blocks& blocks, Arcs<T> arcs, T* entries = nullptr) {
  const Count first = blocks.first[block], own = blocks.first[block + 1] - first;
  const Count begin = blocks.offsets[block], size = own + blocks.offsets[block + 1] - begin;
  const Count first_arc = blocks.first_arc[block];
  arcs.weight += first_arc, arcs.needed += first_arc;
  return {entries, first, own, size, blocks.boundary + begin, blocks.in_parent + begin, arcs};
}

template <class T>
INLINE Front<T> front_of(Index block, const Blocks& blocks, const Fronts<T>& fronts,
                         const Arcs<T>& arcs, Count team = 0) {
  const Count place = fronts.place[block] + team * fronts.team_step;
  return front_at(block, blocks, arcs, fronts.entries + place * arcs.directions);
}

// Calls visit(front). Most fronts of a road network are tiny, and the host would miss a branch at
// the end of each of their loops. So it has a copy of the code for each common shape, with no
// loops.
template <class T, class Visit>
INLINE void with_known_shape(const Front<T>& front, Visit visit) {
  const auto as = [&](Count own, Count size, Count directions) INLINED {
    Front<T> known = front;
    known.own = own, known.size = size, known.arcs.directions = directions;
    visit(known);
  };
  const auto sized = [&](Count own, Count size) INLINED {
    front.arcs.directions == 1 ? as(own, size, 1) : as(own, size, 2);
  };
  switch (kWarp == 1 && front.size < 5 ? front.own * 10 + front.size : 0) {
    case 12:
      return sized(1, 2);
    case 13:
      return sized(1, 3);
    case 14:
      return sized(1, 4);
    case 23:
      return sized(2, 3);
    case 24:
      return sized(2, 4);
    default:
      return visit(front);
  }
}

#ifdef __CUDACC__
// Unrolled, so that an array with an element for each direction stays in registers.
#define EACH_DIRECTION(direction, front)          \
  UNROLLED for (int direction = 0; direction < 2; \
                ++direction) if (direction < front.arcs.directions)

// A tile of a panel in a team's registers, for steps that must go through its rows one by one. A
// warp holds a few adjacent rows, and each of its members one column of them.
template <class T>
struct Held {
  static constexpr int kRows = kPanel / 8;
  T entry[kRows];

  // Within the panel.
  static INLINE int row(int r) { return team_rank() / kWarp * kRows + r; }
  static INLINE bool has(Count row) { return row / kRows == team_rank() / kWarp; }

  // What is not above the diagonal is infinite.
  INLINE void load(Matrix<T> from, Span panel, Span columns) {
    const Count j = columns.begin + team_rank() % kWarp;
    UNROLLED for (int r = 0; r < kRows; ++r) {
      const Count i = panel.begin + row(r);
      entry[r] = i < panel.end && i < j && j < columns.end ? from(i, j) : infinity<T>();
    }
  }

  INLINE T of(Count row) const {
    T found = entry[0];
    UNROLLED for (int r = 1; r < kRows; ++r) found = row % kRows == r ? entry[r] : found;
    return found;
  }
};
#endif
