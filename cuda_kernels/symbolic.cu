// Symbolic elimination: which arcs exist once the vertices are eliminated in the order 0, 1, ...
// These steps are sequential, and run on the host for every backend.
// The graph is given by the lower neighbours of each vertex.
#include "views.cuh"

struct Measures {
  Index* size;
  Index* level;
  Index* depth;
  Index* postorder;
};

// How many arcs, and pairs of arcs with one tail, a graph may get; and whether it kept within both.
struct Budget {
  Count arcs;
  Count triangles;
  bool* is_kept;
};

// The parent of a vertex is its lowest neighbour at the time that it is eliminated (Liu).
TEAM_KERNEL void elimination_tree(Count one, Count vertices, Csr lower, Index* shortcut,
                                  Index* parent) {
  FOR_EACH_TEAM(only, one) {
    for (Index v = 0; v < vertices; ++v) {
      parent[v] = shortcut[v] = -1;
      for (Count at = lower.begin(v); at < lower.end(v); ++at) {
        for (Index u = lower.head[at]; u != v;) {
          const Index above = shortcut[u];
          shortcut[u] = v;
          if (above < 0) parent[u] = v;
          u = above < 0 ? v : above;
        }
      }
    }
  }
}

// Subtrees of at most `region_size` vertices form level 0. Above them a vertex continues the level
// of its highest child, and starts a new one where two children tie, so that there are at most
// log2(vertices) levels. `scratch` starts as zeros, as `level` does, and `size` as ones.
TEAM_KERNEL void measure_tree(Count one, Count vertices, const Index* parent, Index region_size,
                              Index* scratch, Measures measures) {
  const auto [size, level, depth, postorder] = measures;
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
      size[above] += size[v];
      if (level[v] > level[above]) highest_children[above] = 0;
      if (level[v] >= level[above]) ++highest_children[above], level[above] = level[v];
    }
    Index* const last_free = scratch;
    Index last_free_for_roots = Index(vertices) - 1;
    for (Index v = Index(vertices) - 1; v >= 0; --v) {
      Index& last = parent[v] < 0 ? last_free_for_roots : last_free[parent[v]];
      postorder[v] = last;
      last -= size[v];
      last_free[v] = postorder[v] - 1;
      depth[v] = parent[v] < 0 ? 0 : depth[parent[v]] + 1;
    }
  }
}

// Visits each arc u -> v of the eliminated graph: those u lie on the tree paths from the lower
// neighbours of v up to v. A visit advances `cursor[u]`, and records v there if `head` is given.
// It gives up once it is over its budget.
TEAM_KERNEL void visit_arcs(Count one, Count vertices, Csr lower, const Index* parent,
                            Budget budget, Index* seen_from, Count* cursor, Index* head) {
  FOR_EACH_TEAM(only, one) {
    Count arcs = 0, triangles = 0;
    *budget.is_kept = true;
    for (Index v = 0; v < vertices && *budget.is_kept; ++v) {
      seen_from[v] = v;
      for (Count at = lower.begin(v); at < lower.end(v); ++at) {
        for (Index u = lower.head[at]; seen_from[u] != v; u = parent[u]) {
          seen_from[u] = v;
          if (head) {
            head[cursor[u]++] = v;
          } else {
            triangles += cursor[u]++;
            ++arcs;
          }
        }
      }
      *budget.is_kept = arcs <= budget.arcs && triangles <= budget.triangles;
    }
  }
}

EXPORT(elimination_tree)
EXPORT(measure_tree)
EXPORT(visit_arcs)
