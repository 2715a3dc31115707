// Symbolic elimination: which arcs exist once the vertices are eliminated in order.
// These steps are sequential, and run on the host for every backend.
#include "support/views.cuh"

// A vertex is called by its position in the order. `lower` has each edge at its higher end, and
// `higher` at its lower end.
template <class Visit>
INLINE void for_neighbours(const Csr& edges, Index v, Visit visit) {
  for (Count at = edges.begin(v), end = edges.end(v); at < end; ++at) visit(edges.head[at], at);
}

// The parent of a vertex is its lowest neighbour at the time that it is eliminated (Liu).
TEAM_KERNEL void elimination_tree(Count one, Count vertices, Csr lower, Index* shortcut,
                                  Index* parent) {
  FOR_EACH_TEAM(only, one) {
    for (Index v = 0; v < vertices; ++v) {
      parent[v] = shortcut[v] = -1;
      for_neighbours(lower, v, [&](Index u, Count) {
        while (u < v) {
          const Index above = shortcut[u];
          shortcut[u] = v;
          if (above < 0) parent[u] = v;
          u = above < 0 ? v : above;
        }
      });
    }
  }
}

// `size` starts as ones, and the others as zeros.
struct Measures {
  Index* size;
  Index* level;
  Index* postorder;
  Index* largest_child;
};

// Subtrees of at most `region_size` vertices form level 0. Above them a vertex continues the level
// of its highest child, and starts a new one where two children tie, so that there are at most
// log2(vertices) levels. In the postorder a vertex follows its largest child.
TEAM_KERNEL void measure_tree(Count one, Count vertices, const Index* parent, Index region_size,
                              Index* scratch, Measures measures) {
  const auto [size, level, postorder, largest_child] = measures;
  FOR_EACH_TEAM(only, one) {
    Index* const highest_children = scratch;
    for (Index v = 0; v < vertices; ++v) {
      if (size[v] <= region_size) {
        level[v] = 0;
      } else if (level[v] == 0 || highest_children[v] > 1) {
        ++level[v];
      }
      const Index above = parent[v];
      if (above < 0) continue;
      if (size[above] == 1 || size[v] >= size[largest_child[above]]) largest_child[above] = v;
      size[above] += size[v];
      if (level[v] > level[above]) highest_children[above] = 0;
      if (level[v] >= level[above]) ++highest_children[above], level[above] = level[v];
    }
    Index* const last_free = scratch;
    Index last_free_for_roots = Index(vertices) - 1;
    for (Index v = Index(vertices) - 1; v >= 0; --v) {
      const Index above = parent[v];
      if (above >= 0 && largest_child[above] == v) {
        postorder[v] = postorder[above] - 1;
      } else {
        Index& last = above < 0 ? last_free_for_roots : last_free[above];
        postorder[v] = last;
        last -= size[v];
      }
      last_free[v] = postorder[v] - 1 - (size[v] > 1 ? size[largest_child[v]] : 0);
    }
  }
}

// How many vertices above each it is joined to: in the eliminated graph, and in the given one. Both
// start as zeros, and `last_seen` as -1.
struct Degrees {
  Index* filled;
  Index* given;
  Index* last_seen;
  Index* shortcut;
};

// The order is a postorder. The vertices that get an arc to v are those on the tree's paths from
// its lower neighbours up to it. So each path counts one at its start, and takes that back where it
// meets the one before (Gilbert, Ng and Peyton). No arc is visited.
TEAM_KERNEL void count_arcs(Count one, Count vertices, Csr higher, const Index* parent,
                            Degrees degrees) {
  Index* const shortcut = degrees.shortcut;
  FOR_EACH_TEAM(only, one) {
    for (Index u = 0; u < vertices; ++u) {
      for_neighbours(higher, u, [&](Index v, Count) {
        Index& before = degrees.last_seen[v];
        if (v <= u || before == u) return;
        Index meeting = before < 0 ? v : before;
        while (meeting < u) {
          if (shortcut[meeting] < u) shortcut[meeting] = shortcut[shortcut[meeting]];
          meeting = shortcut[meeting];
        }
        ++degrees.given[u], ++degrees.filled[u], --degrees.filled[meeting];
        before = u;
      });
      shortcut[u] = parent[u];
      if (parent[u] >= 0) degrees.filled[parent[u]] += degrees.filled[u];
    }
  }
}

// A vertex joins the block of its last child if that widens the block's front by little. The arcs
// that this invents stay infinite, and cost less than a front of its own would.
TEAM_KERNEL void start_blocks(Count one, Count vertices, const Index* parent, const Index* degree,
                              Index slack, bool* starts) {
  FOR_EACH_TEAM(only, one) {
    for (Index v = 0, first = 0; v < vertices; ++v) {
      const Index invented = v - first + degree[v] - degree[first];
      starts[v] = v == 0 || parent[v - 1] != v || invented > 1 + degree[first] / slack;
      if (starts[v]) first = v;
    }
  }
}

// What `fronts.cuh` calls Blocks, while their boundaries are listed. `end` starts as `offsets`.
struct Draft {
  const Index* block_of;
  const Count* first;
  const Index* parent;
  const Count* offsets;
  Count* end;
  Index* boundary;
  Index* in_parent;

  // Lists v in the block unless it is there, and says whether it was new.
  INLINE bool add(Index block, Index v) const {
    if (v < first[block + 1]) return false;
    if (end[block] > offsets[block] && boundary[end[block] - 1] == v) return false;
    boundary[end[block]++] = v;
    return true;
  }

  // In the front, of the vertex that was added last.
  INLINE Index column(Index block, Index v) const {
    const Count own = first[block + 1] - first[block];
    return Index(v < first[block + 1] ? v - first[block] : own + end[block] - 1 - offsets[block]);
  }
};

// The pairs of vertices that edges join, by their lower ends. `end` starts as `offsets`.
struct Links {
  const Count* offsets;
  Count* end;
  Index* column;
  Index* of_edge;
};

// Lists each vertex in the blocks on the paths from its lower neighbours, and so in ascending
// order.
TEAM_KERNEL void list_boundaries(Count one, Count vertices, Csr lower, Draft blocks, Links links) {
  FOR_EACH_TEAM(only, one) {
    for (Index v = 0; v < vertices; ++v) {
      for_neighbours(lower, v, [&](Index u, Count at) {
        if (u >= v) return;
        Index block = blocks.block_of[u];
        bool is_new = blocks.add(block, v);
        const Index column = blocks.column(block, v);
        Count& end = links.end[u];
        if (end == links.offsets[u] || links.column[end - 1] != column)
          links.column[end++] = column;
        links.of_edge[lower.edge[at]] = Index(end - 1);
        for (; is_new; block = blocks.parent[block]) {
          is_new = blocks.add(blocks.parent[block], v);
          blocks.in_parent[blocks.end[block] - 1] = blocks.column(blocks.parent[block], v);
        }
      });
    }
  }
}

EXPORT(elimination_tree)
EXPORT(measure_tree)
EXPORT(count_arcs)
EXPORT(start_blocks)
EXPORT(list_boundaries)
