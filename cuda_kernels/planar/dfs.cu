// The sequential depth-first search. It runs on the host for every backend.
#include "support/stints.cuh"
#include "support/views.cuh"

// `parent` and `preorder` start as -1. The path from the root is the stack, and `resume` holds the
// next arc of each vertex on it, by depth.
TEAM_KERNEL void search_depth_first(Count one, Index root, Csr arcs, Count* resume, Index* parent,
                                    Index* preorder, Stint stint) {
  struct Progress {
    Count arc;
    Index v, visited, depth;
  };
  FOR_EACH_TEAM(only, one) {
    auto [arc, v, visited, depth] = stint.progress<Progress>(0);
    if (visited == 0) v = root, arc = arcs.begin(root), preorder[root] = visited++;
    Count steps = stint.steps;
    for (; v >= 0 && steps > 0; --steps) {
      if (arc == arcs.end(v)) {
        v = parent[v];
        if (v >= 0) arc = resume[--depth];
      } else if (const Index u = arcs.head[arc++]; preorder[u] < 0) {
        resume[depth++] = arc;
        parent[u] = v;
        preorder[u] = visited++;
        v = u;
        arc = arcs.begin(v);
      }
    }
    stint.save(0, Progress{arc, v, visited, depth}, steps);
  }
}

EXPORT(search_depth_first)
