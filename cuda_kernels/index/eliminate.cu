// Min-plus elimination, from the bottom: each arc gets the shortest path through lower vertices.
//
// One team takes a whole small subtree. Above those, each step is a launch over tiles. Every entry
// is the least of the same sums either way. Only what lies above a front's diagonal has a meaning.
#include "index/fronts.cuh"

// For each vertex, the columns of its front that edges lead to, and the lightest in each direction.
struct Lengths {
  const Count* offsets;
  const Index* column;
  const double* length;
  Count size;
};

INLINE void assemble(const Front& front, Span rows, const Lengths& edges) {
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
template <bool kShared>
INLINE void push_up(const Front& child, Span rows, const Front& parent) {
  const Index* const place = child.in_parent - child.own;
  for (Count direction = 0; direction < child.arcs.directions; ++direction) {
    TEAM_FOR_ROWS(i, rows.begin, rows.end) {
      const double* const from = &child.forward(direction)(i, 0);
      double* const to = &parent.forward(direction)(place[i], 0);
      WARP_FOR(j, i + 1, child.size) {
        if (kShared) {
          atomic_min(to + place[j], from[j]);
        } else {
          to[place[j]] = lesser(from[j], to[place[j]]);
        }
      }
    }
  }
}

// Shortens a rectangle by the paths through the vertices `via`, whose rows are final.
INLINE void pass_through(const Front& front, Span via, Span rows, Span columns) {
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    shorten({front.forward(direction).from(rows.begin, columns.begin),
             front.backward(direction).from(via.begin, rows.begin).transposed(),
             front.forward(direction).from(via.begin, columns.begin), rows.size(), via.size(),
             columns.size()});
  }
}

// Makes some columns of a panel's rows final, and keeps them. It needs the panel's own columns.
INLINE void finish_rows(const Front& front, Span panel, Span columns) {
  for (Count i = panel.begin + 1; i < panel.end; ++i) {
    pass_through(front, {panel.begin, i}, {i, i + 1}, {greater(columns.begin, i + 1), columns.end});
    team_sync();
  }
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    TEAM_FOR_ROWS(i, panel.begin, panel.end) {
      WARP_FOR(j, greater(columns.begin, i + 1), columns.end) {
        front.weight(direction)(i, j) = front.forward(direction)(i, j);
      }
    }
  }
}

INLINE void eliminate_block(const Front& front) {
  for (Count first = 0; first < front.own; first += kPanel) {
    const Span panel = panel_from(first, front.own);
    finish_rows(front, panel, {first, front.size});
    for (Count row = panel.end; row + 1 < front.size; row += kPanel) {
      pass_through(front, panel, panel_from(row, front.size - 1), {row + 1, front.size});
    }
    team_sync();
  }
}

INLINE void eliminate_subtree(Index root, const Lengths& edges, const Blocks& blocks,
                              const Fronts& fronts, const Arcs& arcs) {
  const Count team = team_id();
  for (Index block = blocks.lowest[root];; ++block) {
    const Front front = front_of(block, blocks, fronts, arcs, block == root ? 0 : team);
    const Index lowest = blocks.lowest[block];
    if (lowest == block) assemble(front, {0, front.size}, edges);
    team_sync();
    eliminate_block(front);
    if (block == root) return;
    const Index above = blocks.parent[block];
    const Front parent = front_of(above, blocks, fronts, arcs, above == root ? 0 : team);
    if (lowest == blocks.lowest[above]) {
      assemble(parent, {0, parent.size}, edges);
      team_sync();
    }
    push_up<false>(front, {front.own, front.size}, parent);
    team_sync();
  }
}

TEAM_KERNEL void eliminate_subtrees(Count hands, Subtrees subtrees, Lengths edges, Blocks blocks,
                                    Fronts fronts, Arcs arcs) {
  FOR_EACH_TEAM(hand, hands) {
    for (Count at = hand; at < subtrees.size; at += hands) {
      eliminate_subtree(subtrees.root[at], edges, blocks, fronts, arcs);
    }
  }
}

TEAM_KERNEL void assemble_rows(Count size, Tiles tiles, Lengths edges, Blocks blocks, Fronts fronts,
                               Arcs arcs) {
  FOR_EACH_TEAM(i, size) {
    const Front front = front_of(tiles.block[i], blocks, fronts, arcs);
    assemble(front, panel_from(tiles.row[i], front.size), edges);
  }
}

TEAM_KERNEL void push_rows(Count size, Tiles tiles, Blocks blocks, Fronts fronts, Arcs arcs) {
  FOR_EACH_TEAM(i, size) {
    const Front child = front_of(tiles.block[i], blocks, fronts, arcs);
    const Front parent = front_of(blocks.parent[tiles.block[i]], blocks, fronts, arcs);
    push_up<true>(child, panel_from(tiles.row[i], child.size), parent);
  }
}

// The tile on the diagonal comes first, and then those beside it.
TEAM_KERNEL void finish_tiles(Count size, Tiles tiles, Blocks blocks, Fronts fronts, Arcs arcs) {
  FOR_EACH_TEAM(i, size) {
    const Front front = front_of(tiles.block[i], blocks, fronts, arcs);
    const Count row = tiles.row[i], column = tiles.column[i];
    finish_rows(front, panel_from(row, front.own),
                panel_from(column, column == row ? front.own : front.size));
  }
}

// The tiles lie beyond the panel that starts at `via`.
TEAM_KERNEL void update_tiles(Count size, Tiles tiles, Count via, Blocks blocks, Fronts fronts,
                              Arcs arcs) {
  FOR_EACH_TEAM(i, size) {
    const Front front = front_of(tiles.block[i], blocks, fronts, arcs);
    pass_through(front, panel_from(via, front.own), panel_from(tiles.row[i], front.size),
                 panel_from(tiles.column[i], front.size));
  }
}

EXPORT(eliminate_subtrees)
EXPORT(assemble_rows)
EXPORT(push_rows)
EXPORT(finish_tiles)
EXPORT(update_tiles)
