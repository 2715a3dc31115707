// True distances, from the top, which show the arcs that no shortest path needs.
//
// The fronts are shared out as in `eliminate.cu`. Their diagonals are infinite, so that the product
// of a row's arcs and the distances above it has only detours.
#include "index/fronts.cuh"

// Takes the distances among the boundary from the parent, and clears the block's own rows.
INLINE void pull_down(const Front& child, Span rows, const Front& parent) {
  const Index* const place = child.in_parent - child.own;
  child.clear({rows.begin, lesser(rows.end, child.own)});
  for (Count direction = 0; direction < child.arcs.directions; ++direction) {
    TEAM_FOR_ROWS(i, greater(rows.begin, child.own), rows.end) {
      const double* const from = &parent.forward(direction)(place[i], 0);
      double* const to = &child.forward(direction)(i, 0);
      WARP_FOR(j, child.own, child.size) to[j] = from[place[j]];
    }
  }
}

// Shortens a rectangle by the paths whose first arc leads to one of the vertices `via`.
INLINE void start_through(const Front& front, Span via, Span rows, Span columns) {
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    shorten({front.forward(direction).from(rows.begin, columns.begin),
             front.weight(direction).from(rows.begin, via.begin),
             front.forward(direction).from(via.begin, columns.begin), rows.size(), via.size(),
             columns.size()});
  }
}

// An arc is not needed if a strictly lighter one starts a path that is as short: "strictly" keeps
// two arcs from excusing each other across a cycle of weight zero. A detour that ties starts with a
// lighter arc, unless the lightest edge at its end adds nothing.
INLINE void settle_row(const Front& front, Count i, Span columns, const double* lightest) {
  for (Count direction = 0; direction < front.arcs.directions; ++direction) {
    const Matrix<double> forward = front.forward(direction), backward = front.backward(direction);
    const double* const weights = &front.weight(direction)(i, 0);
    bool* const needed = &front.needed(direction)(i, 0);
    TEAM_FOR(j, columns.begin, columns.end) {
      const double weight = weights[j], detour = forward(i, j);
      const bool ties = weight == detour && weight < infinity();
      needed[j] = ties ? weight + lightest[front.vertex(j)] == weight : weight < detour;
      forward(i, j) = backward(j, i) = lesser(weight, detour);
    }
  }
}

// Gives some columns of a panel's rows their true distances: its own, or those beyond it. All rows
// above the panel must be done, and for its own columns those beyond too.
INLINE void prune_columns(const Front& front, Span panel, Span columns, const double* lightest) {
  const bool is_own = columns.begin == panel.begin;
  if (!is_own || panel.size() > 1) start_through(front, {panel.end, front.size}, panel, columns);
  for (Count i = panel.end - 1; i >= panel.begin; --i) {
    const Span above = {greater(columns.begin, i + 1), columns.end};
    team_sync();
    start_through(front, {i + 1, panel.end}, {i, i + 1}, above);
    team_sync();
    settle_row(front, i, above, lightest);
    if (is_own && team_leader()) front.forward(0)(i, i) = front.backward(0)(i, i) = infinity();
  }
}

INLINE void prune_block(const Front& front, const double* lightest) {
  for (Count first = (front.own - 1) / kPanel * kPanel; first >= 0; first -= kPanel) {
    const Span panel = panel_from(first, front.own);
    prune_columns(front, panel, {panel.end, front.size}, lightest);
    team_sync();
    if (panel.size() == 1) continue;
    prune_columns(front, panel, panel, lightest);
    team_sync();
  }
}

// If the root has a parent, it has pulled its distances down.
INLINE void prune_subtree(Index root, const double* lightest, const Blocks& blocks,
                          const Fronts& fronts, const Arcs& arcs) {
  const Count team = team_id();
  for (Index block = root, lowest = blocks.lowest[root]; block >= lowest; --block) {
    const Front front = front_of(block, blocks, fronts, arcs, block == root ? 0 : team);
    const Index above = blocks.parent[block];
    if (above < 0) {
      front.clear({0, front.size});
    } else if (block != root) {
      const Front parent = front_of(above, blocks, fronts, arcs, above == root ? 0 : team);
      pull_down(front, {0, front.size}, parent);
    }
    team_sync();
    prune_block(front, lightest);
  }
}

TEAM_KERNEL void prune_subtrees(Count hands, Subtrees subtrees, const double* lightest,
                                Blocks blocks, Fronts fronts, Arcs arcs) {
  FOR_EACH_TEAM(hand, hands) {
    for (Count at = hand; at < subtrees.size; at += hands) {
      prune_subtree(subtrees.root[at], lightest, blocks, fronts, arcs);
    }
  }
}

TEAM_KERNEL void pull_rows(Count size, Tiles tiles, Blocks blocks, Fronts fronts, Arcs arcs) {
  FOR_EACH_TEAM(i, size) {
    const Index block = tiles.block[i], above = blocks.parent[block];
    const Front child = front_of(block, blocks, fronts, arcs);
    pull_down(child, panel_from(tiles.row[i], child.size),
              above < 0 ? child : front_of(above, blocks, fronts, arcs));
  }
}

// The tiles beside the diagonal come first, and then the one on it.
TEAM_KERNEL void prune_tiles(Count size, Tiles tiles, const double* lightest, Blocks blocks,
                             Fronts fronts, Arcs arcs) {
  FOR_EACH_TEAM(i, size) {
    const Front front = front_of(tiles.block[i], blocks, fronts, arcs);
    const Count row = tiles.row[i], column = tiles.column[i];
    prune_columns(front, panel_from(row, front.own),
                  panel_from(column, column == row ? front.own : front.size), lightest);
  }
}

// A CSR that is being made, in which vertex v is called `row[v]`. If `arc` is given, it gets each
// one's place in its plane.
struct Kept {
  const Index* row;
  Count* offsets;
  Index* head;
  double* weight;
  Index* arc;
};

// Lists each vertex's needed arcs of one direction. Without `head` it puts their number in
// `offsets`.
KERNEL void list_needed(Count vertices, Count num_blocks, Blocks blocks, Arcs arcs, Count direction,
                        Kept kept) {
  RowOf block = {blocks.first, num_blocks};
  FOR_EACH(v, vertices) {
    block.seek(v);
    const Front front = front_at(nullptr, Index(block.row), blocks, arcs);
    const Count i = v - front.first;
    const bool* const needed = &front.needed(direction)(i, 0);
    Count& offset = kept.offsets[kept.row[v]];
    if (!kept.head) {
      Index count = 0;
      for (Count j = i + 1; j < front.size; ++j) count += needed[j];
      offset = count;
      continue;
    }
    // Every arc is written, and the next one replaces it unless it is needed: no branch is missed.
    for (Count j = i + 1, at = offset, end = (&offset)[1]; at < end; at += needed[j++]) {
      kept.head[at] = kept.row[front.vertex(j)];
      kept.weight[at] = front.weight(direction)(i, j);
      if (kept.arc) kept.arc[at] = Index(blocks.first_arc[block.row] + i * front.size + j);
    }
  }
}

EXPORT(prune_subtrees)
EXPORT(pull_rows)
EXPORT(prune_tiles)
EXPORT(list_needed)
