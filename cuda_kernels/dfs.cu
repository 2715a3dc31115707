// The sequential depth-first search. It runs on the host for every backend.
#include "portable.cuh"

// `parent` and `preorder` start as -1. The path from the root is the stack, and `resume` holds the
// next arc of each vertex on it, by depth.
TEAM_KERNEL void search_depth_first(Count one, Index root, const Count* offsets, const Index* head,
                                    Count* resume, Index* parent, Index* preorder) {
  FOR_EACH_TEAM(only, one) {
    Index visited = 0, depth = 0;
    preorder[root] = visited++;
    Count arc = offsets[root];
    for (Index v = root; v >= 0;) {
      if (arc == offsets[v + 1]) {
        v = parent[v];
        if (v >= 0) arc = resume[--depth];
      } else if (const Index u = head[arc++]; preorder[u] < 0) {
        resume[depth++] = arc;
        parent[u] = v;
        preorder[u] = visited++;
        v = u;
        arc = offsets[v];
      }
    }
  }
}

EXPORT(search_depth_first)
