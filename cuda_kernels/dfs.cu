// The sequential depth-first search. It runs on the host for every backend.
#include "views.cuh"

// `parent` and `preorder` start as -1. The path from the root is the stack, and `resume` holds the
// next arc of each vertex on it, by depth.
TEAM_KERNEL void search_depth_first(Count one, Index root, Csr arcs, Count* resume, Index* parent,
                                    Index* preorder) {
  FOR_EACH_TEAM(only, one) {
    Index visited = 0, depth = 0;
    preorder[root] = visited++;
    Count arc = arcs.begin(root);
    for (Index v = root; v >= 0;) {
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
  }
}

EXPORT(search_depth_first)
