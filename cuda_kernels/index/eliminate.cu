// Min-plus elimination, from the bottom: each arc gets the shortest path through lower vertices.
//
// One team takes a whole small subtree. Above those, a launch takes one step for the tiles of many
// fronts. Every entry is the least of the same sums either way. Only what lies above a front's
// diagonal has a meaning.
#include "index/fronts.cuh"

// For each vertex, the columns of its front that edges lead to, and the lightest in each direction.
template <class T>
struct Lengths {
  const Count* offsets;
  const Index* column;
  const T* length;
  Count size;
};

template <class T>
INLINE void assemble(const Front<T>& front, Span rows, const Lengths<T>& edges) {
  front.clear(rows);
  team_sync();
  TEAM_FOR_ROWS(i, rows.begin, lesser(rows.end, front.own)) {
    WARP_FOR(link, edges.offsets[front.first + i], edges.offsets[front.first + i + 1]) {
      for (Count direction = 0; direction < front.arcs.directions; ++direction) {
        front.forward(direction)(i, edges.column[link]) =
            edges.length[direction * edges.size + link];
      }
    }
  }
}

// Hands on what the child found among its boundary. `kShared`: other teams do so too.
template <bool kShared, class T>
INLINE void push_up(const Front<T>& child, Span rows, Span columns, const Front<T>& parent) {
  const Index* const place = child.in_parent - child.own;
  for (Count direction = 0; direction < child.arcs.directions; ++direction) {
    TEAM_FOR_ROWS(i, rows.begin, rows.end) {
      const T* const from = &child.forward(direction)(i, 0);
      T* const to = &parent.forward(direction)(place[i], 0);
      WARP_FOR(j, greater(columns.begin, i + 1), columns.end) {
        if (kShared) {
          atomic_min(to + place[j], from[j]);
        } else {
          to[place[j]] = lesser(from[j], to[place[j]]);
        }
      }
    }
  }
}

// Shortens a rectangle by the paths through the vertices `via`, whose arcs are final.
template <class T>
INLINE void pass_through(const Front<T>& front, Span via, Span rows, Span columns) {
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    const Count opposite = front.arcs.directions - 1 - direction;
    shorten<T>({front.forward(direction).from(rows.begin, columns.begin),
                front.weight(opposite).from(via.begin, rows.begin).transposed(),
                front.weight(direction).from(via.begin, columns.begin), rows.size(), via.size(),
                columns.size()});
  }
}

// Gives a panel's arcs in some columns their weights. Those in its own columns must have theirs, or
// be among these.
#ifdef __CUDACC__
template <class T>
INLINE void finish_rows(const Front<T>& front, Span panel, Span columns) {
  const int lane = team_rank() % kWarp;
  for (Count first = columns.begin; first < columns.end; first += kPanel) {
    const Count i = panel.begin + lane, j = first + lane;
    Held<T> held[2];
    EACH_DIRECTION(d, front) held[d].load(front.forward(d), panel, {first, columns.end});
    for (Count k = panel.begin;; ++k) {
      const bool has_arc = k < j && j < columns.end;
      if (has_arc && Held<T>::has(k - panel.begin)) {
        EACH_DIRECTION(d, front) front.weight(d)(k, j) = held[d].of(k - panel.begin);
      }
      if (k + 1 == panel.end) break;
      team_sync();
      const Count first_held = panel.begin + Held<T>::row(0);
      if (first_held + Held<T>::kRows <= k + 1 || first_held >= panel.end) continue;
      EACH_DIRECTION(d, front) {
        const Matrix<T> back = front.weight(front.arcs.directions - 1 - d);
        const T inward = k < i && i < panel.end ? back(k, i) : infinity<T>();
        const T onward = has_arc ? front.weight(d)(k, j) : infinity<T>();
        UNROLLED for (int r = 0; r < Held<T>::kRows; ++r) {
          const T through = __shfl_sync(~0u, inward, Held<T>::row(r)) + onward;
          held[d].entry[r] = lesser(through, held[d].entry[r]);
        }
      }
    }
  }
}
#else
template <class T>
INLINE void finish_rows(const Front<T>& front, Span panel, Span columns) {
  for (Count i = panel.begin; i < panel.end; ++i) {
    const Span above = {greater(columns.begin, i + 1), columns.end};
    pass_through(front, {panel.begin, i}, {i, i + 1}, above);
    for (Count direction = 0; direction < front.arcs.directions; ++direction) {
      for (Count j = above.begin; j < above.end; ++j) {
        front.weight(direction)(i, j) = front.forward(direction)(i, j);
      }
    }
  }
}
#endif

template <class T>
INLINE void eliminate_block(const Front<T>& front) {
  for (Count first = 0; first < front.own; first += kPanel) {
    const Span panel = front.panel(first);
    finish_rows(front, panel, front.rest_from(first));
    team_sync();
    for (Count row = panel.end; row + 1 < front.size; row += kPanel) {
      pass_through(front, panel, panel_from(row, front.size - 1), front.rest_from(row + 1));
    }
    team_sync();
  }
}

template <class T>
INLINE void eliminate_subtree(Index root, const Lengths<T>& edges, const Blocks& blocks,
                              const Fronts<T>& fronts, const Arcs<T>& arcs) {
  const Count team = team_id();
  for (Index block = blocks.lowest[root]; block <= root; ++block) {
    const auto eliminate = [&](const Front<T>& front) INLINED {
      const Index lowest = blocks.lowest[block];
      if (lowest == block) assemble(front, front.rest_from(0), edges);
      team_sync();
      eliminate_block(front);
      if (block == root) return;
      const Index above = blocks.parent[block];
      const Front<T> parent = front_of(above, blocks, fronts, arcs, above == root ? 0 : team);
      if (lowest == blocks.lowest[above]) {
        assemble(parent, parent.rest_from(0), edges);
        team_sync();
      }
      push_up<false>(front, front.rest_from(front.own), front.rest_from(front.own), parent);
      team_sync();
    };
    with_known_shape(front_of(block, blocks, fronts, arcs, block == root ? 0 : team), eliminate);
  }
}

template <class T>
TEAM_KERNEL void eliminate_subtrees(Count hands, Subtrees subtrees, Lengths<T> edges, Blocks blocks,
                                    Fronts<T> fronts, Arcs<T> arcs) {
  FOR_EACH_TEAM(hand, hands) {
    for (Count at = hand; at < subtrees.size; at += hands) {
      eliminate_subtree(subtrees.root[at], edges, blocks, fronts, arcs);
    }
  }
}

// A front is assembled before its children are pushed up. Then each step finishes one panel, while
// the tiles below it are updated with the panel before. The last step pushes the boundary up.
[[maybe_unused]] constexpr Index kAssemble = 0, kUpdate = 1, kFinish = 2, kPushUp = 3;

// What is done to each tile, once it has passed through the panel from `via` on. There is no such
// panel if that is the first vertex of the boundary.
struct Tasks {
  const Index* task;
  const Index* via;
};

template <class T>
TEAM_KERNEL void eliminate_tiles(Count size, Tiles tiles, Tasks tasks, Lengths<T> edges,
                                 Blocks blocks, Fronts<T> fronts, Arcs<T> arcs) {
  FOR_EACH_TEAM(i, size) {
    const Index block = tiles.block[i], task = tasks.task[i];
    const Front<T> front = front_of(block, blocks, fronts, arcs);
    const Span rows = front.panel(tiles.row[i]), columns = {tiles.column[i], tiles.end[i]};
    if (task == kAssemble) {
      assemble(front, rows, edges);
      continue;
    }
    const Span via = panel_from(tasks.via[i], front.own);
    pass_through(front, via, rows, columns);
    team_sync();
    if (task == kPushUp) {
      push_up<true>(front, rows, columns, front_of(blocks.parent[block], blocks, fronts, arcs));
    }
    if (task != kFinish) continue;
    finish_rows(front, rows, columns);
    // This tile is all that the next panel's own columns wait for, so they need no launch.
    if (columns.begin == rows.end && columns.begin < front.own) {
      team_sync();
      pass_through(front, {lesser(via.begin, rows.begin), rows.end}, columns, columns);
      team_sync();
      finish_rows(front, columns, columns);
    }
  }
}

EXPORT(eliminate_subtrees<Whole>)
EXPORT(eliminate_subtrees<float>)
EXPORT(eliminate_subtrees<double>)
EXPORT(eliminate_tiles<Whole>)
EXPORT(eliminate_tiles<float>)
EXPORT(eliminate_tiles<double>)
