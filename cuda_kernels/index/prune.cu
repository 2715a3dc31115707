// True distances, from the top, which show the arcs that no shortest path needs.
//
// The fronts are shared out as in `eliminate.cu`. Their diagonals are infinite, so that the product
// of a row's arcs and the distances above it has only detours.
#include "index/fronts.cuh"
#include "support/team.cuh"

// Takes some columns of the distances among the boundary from the parent.
template <class T>
INLINE void pull_down(const Front<T>& child, Span columns, const Front<T>& parent) {
  const Index* const place = child.in_parent - child.own;
  for (Count direction = 0; direction < child.arcs.directions; ++direction) {
    TEAM_FOR_ROWS(i, child.own, child.size) {
      const T* const from = &parent.forward(direction)(place[i], 0);
      T* const to = &child.forward(direction)(i, 0);
      WARP_FOR(j, columns.begin, columns.end) to[j] = from[place[j]];
    }
  }
}

// Shortens a rectangle by the paths whose first arc leads to one of the vertices `via`.
template <class T>
INLINE void start_through(const Front<T>& front, Span via, Span rows, Span columns) {
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    shorten<T>({front.forward(direction).from(rows.begin, columns.begin),
                front.weight(direction).from(rows.begin, via.begin),
                front.forward(direction).from(via.begin, columns.begin), rows.size(), via.size(),
                columns.size()});
  }
}

// An arc is not needed if a strictly lighter one starts a path that is as short: "strictly" keeps
// two arcs from excusing each other across a cycle of weight zero. A detour that ties starts with a
// lighter arc, unless the lightest edge at its end adds nothing. If none does, `lightest` is null.
template <class T>
INLINE bool is_needed(T weight, T detour, const T& lightest) {
  const bool ties = weight == detour && weight < infinity<T>();
  return ties ? weight + lightest == weight : weight < detour;
}

// Adds the detours that start within the panel, from its last row to its first. Then it marks the
// needed arcs, and leaves the true distances on both sides of the diagonal.
#ifdef __CUDACC__
template <class T>
INLINE void settle_rows(const Front<T>& front, Span panel, Span columns, const T* lightest) {
  const bool is_own = columns.begin == panel.begin;
  Held<T> first_arc[2], weight[2], detour[2];
  EACH_DIRECTION(d, front) first_arc[d].load(front.weight(d), panel, panel);
  for (Count first = columns.begin; first < columns.end; first += kPanel) {
    const Count j = first + team_rank() % kWarp;
    EACH_DIRECTION(d, front) {
      weight[d].load(front.weight(d), panel, {first, columns.end});
      detour[d].load(front.forward(d), panel, {first, columns.end});
    }
    for (int row = int(panel.size()) - 1;; --row) {
      const Count k = panel.begin + row;
      const bool has_arc = k < j && j < columns.end;
      if (has_arc && Held<T>::has(row)) {
        EACH_DIRECTION(d, front)
        front.forward(d)(k, j) = lesser(weight[d].of(row), detour[d].of(row));
      }
      if (row == 0) break;
      team_sync();
      if (Held<T>::row(0) >= row) continue;
      T distance[2];
      EACH_DIRECTION(d, front) distance[d] = has_arc ? front.forward(d)(k, j) : infinity<T>();
      EACH_DIRECTION(d, front) {
        const T back = front.arcs.directions == 1 ? distance[0] : distance[1 - d];
        UNROLLED for (int r = 0; r < Held<T>::kRows; ++r) {
          T& best = detour[d].entry[r];
          best = lesser(__shfl_sync(~0u, first_arc[d].entry[r], row) + distance[d], best);
          // Row k is also column k, which paths reach by way of the later vertices.
          const T from_above = is_own ? least_of_warp(first_arc[d].entry[r] + back) : best;
          if (j == k) best = lesser(from_above, best);
        }
      }
    }
    if (j >= columns.end) continue;
    const T lightest_here = lightest ? lightest[front.vertex(j)] : infinity<T>();
    EACH_DIRECTION(d, front) {
      UNROLLED for (int r = 0; r < Held<T>::kRows; ++r) {
        const Count i = panel.begin + Held<T>::row(r);
        if (i >= panel.end || i > j) continue;
        const T arc = weight[d].entry[r], other = detour[d].entry[r];
        front.backward(d)(j, i) = i == j ? infinity<T>() : lesser(arc, other);
        if (i < j) front.needed(d)(i, j) = is_needed(arc, other, lightest_here);
      }
    }
  }
}
#else
template <class T>
INLINE void settle_rows(const Front<T>& front, Span panel, Span columns, const T* lightest) {
  for (Count i = panel.end - 1; i >= panel.begin; --i) {
    const Span above = {greater(columns.begin, i + 1), columns.end};
    start_through(front, {i + 1, panel.end}, {i, i + 1}, above);
    for (Count direction = 0; direction < front.arcs.directions; ++direction) {
      const Matrix<T> forward = front.forward(direction), backward = front.backward(direction);
      const T* const weights = &front.weight(direction)(i, 0);
      bool* const needed = &front.needed(direction)(i, 0);
      T* const row = &forward(i, 0);
      if (lightest) {
        for (Count j = above.begin; j < above.end; ++j) {
          needed[j] = is_needed(weights[j], row[j], lightest[front.vertex(j)]);
        }
      } else {
        for (Count j = above.begin; j < above.end; ++j) needed[j] = weights[j] < row[j];
      }
      for (Count j = above.begin; j < above.end; ++j) row[j] = lesser(weights[j], row[j]);
      for (Count j = above.begin; j < above.end; ++j) backward(j, i) = row[j];
      if (columns.begin == panel.begin) forward(i, i) = infinity<T>();
    }
  }
}
#endif

// Gives some cleared columns of a panel their true distances: its own, or some beyond it. All rows
// above the panel must be done in those columns, and for its own columns those beyond too.
template <class T>
INLINE void prune_columns(const Front<T>& front, Span panel, Span columns, const T* lightest) {
  if (columns.begin == panel.begin && panel.size() == 1) return;
  start_through(front, front.rest_from(panel.end), panel, columns);
  team_sync();
  settle_rows(front, panel, columns, lightest);
  team_sync();
}

// If the root has a parent, it has pulled its distances down.
template <class T>
INLINE void prune_subtree(Index root, const T* lightest, const Blocks& blocks,
                          const Fronts<T>& fronts, const Arcs<T>& arcs) {
  const Count team = team_id();
  for (Index block = root, lowest = blocks.lowest[root]; block >= lowest; --block) {
    const auto prune = [&](const Front<T>& front) INLINED {
      front.clear({0, front.own});
      if (block != root) {
        const Index above = blocks.parent[block];
        const Front<T> parent = front_of(above, blocks, fronts, arcs, above == root ? 0 : team);
        pull_down(front, front.rest_from(front.own), parent);
      }
      team_sync();
      for (Count first = (front.own - 1) / kPanel * kPanel; first >= 0; first -= kPanel) {
        const Span panel = front.panel(first);
        prune_columns(front, panel, front.rest_from(panel.end), lightest);
        prune_columns(front, panel, panel, lightest);
      }
    };
    with_known_shape(front_of(block, blocks, fronts, arcs, block == root ? 0 : team), prune);
  }
}

template <class T>
TEAM_KERNEL void prune_subtrees(Count hands, Subtrees subtrees, const T* lightest, Blocks blocks,
                                Fronts<T> fronts, Arcs<T> arcs) {
  FOR_EACH_TEAM(hand, hands) {
    for (Count at = hand; at < subtrees.size; at += hands) {
      prune_subtree(subtrees.root[at], lightest, blocks, fronts, arcs);
    }
  }
}

template <class T>
INLINE void prune_tile(const Front<T>& front, Span panel, Span columns, const T* lightest) {
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    TEAM_FOR_ROWS(i, panel.begin, panel.end) {
      WARP_FOR(j, columns.begin, columns.end) front.forward(direction)(i, j) = infinity<T>();
    }
  }
  team_sync();
  prune_columns(front, panel, columns, lightest);
}

// A step takes the columns beyond one panel, from the last panel to the first, and a last step the
// first panel's own. The root of a subtree only pulls, by tiles that lie in its boundary.
template <class T>
TEAM_KERNEL void prune_tiles(Count size, Tiles tiles, const T* lightest, Blocks blocks,
                             Fronts<T> fronts, Arcs<T> arcs) {
  FOR_EACH_TEAM(i, size) {
    const Index block = tiles.block[i];
    const Front<T> front = front_of(block, blocks, fronts, arcs);
    const Span rows = front.panel(tiles.row[i]), columns = {tiles.column[i], tiles.end[i]};
    if (columns.begin >= front.own && rows.end >= front.own) {
      pull_down(front, columns, front_of(blocks.parent[block], blocks, fronts, arcs));
    } else if (columns.begin == rows.end) {
      // Only this tile waits for the own columns of the step before, so they need no launch.
      prune_tile(front, columns, columns, lightest);
    }
    if (rows.begin < front.own) prune_tile(front, rows, columns, lightest);
  }
}

// A CSR that is being made, in which vertex v is called `row[v]`. If `arc` is given, it gets each
// one's place in its plane.
template <class T>
struct Kept {
  const Index* row;
  Count* offsets;
  Index* head;
  T* weight;
  Index* arc;
};

// Lists each vertex's needed arcs of one direction, in those arrays of `kept` that are given. With
// none, it puts their number in `offsets`.
template <class T>
KERNEL void list_needed(Count vertices, Count num_blocks, Blocks blocks, Arcs<T> arcs,
                        Count direction, Kept<T> kept) {
  RowOf block = {blocks.first, num_blocks};
  FOR_EACH(v, vertices) {
    block.seek(v);
    const Front<T> front = front_at(Index(block.row), blocks, arcs);
    const Count i = v - front.first;
    const bool* const needed = &front.needed(direction)(i, 0);
    Count& offset = kept.offsets[kept.row[v]];
    if (!kept.head && !kept.weight) {
      Index count = 0;
      for (Count j = i + 1; j < front.size; ++j) count += needed[j];
      offset = count;
      continue;
    }
    // The host writes every arc, and the next replaces one that is not needed: no branch is missed.
    for (Count j = i + 1, at = offset, end = (&offset)[1]; at < end; at += needed[j++]) {
      if (kWarp > 1 && !needed[j]) continue;
      if (kept.head) kept.head[at] = kept.row[front.vertex(j)];
      if (kept.weight) kept.weight[at] = front.weight(direction)(i, j);
      if (kept.arc) kept.arc[at] = Index(blocks.first_arc[block.row] + i * front.size + j);
    }
  }
}

EXPORT(prune_subtrees<Whole>)
EXPORT(prune_subtrees<float>)
EXPORT(prune_subtrees<double>)
EXPORT(prune_tiles<Whole>)
EXPORT(prune_tiles<float>)
EXPORT(prune_tiles<double>)
EXPORT(list_needed<Whole>)
EXPORT(list_needed<float>)
EXPORT(list_needed<double>)
