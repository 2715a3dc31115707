// A concurrent union-find. A parent is always lower than its child, so whatever the order of the
// threads, the root of a set is its lowest member.
#include "support/atomics.cuh"

INLINE Index find_root(Index* parent, Index v) {
  for (Index above = atomic_load(parent + v); above != v;) {
    const Index next = atomic_load(parent + above);
    if (next != above) atomic_store(parent + v, next);
    v = above;
    above = next;
  }
  return v;
}

KERNEL void unite(Count edges, const Index* tail, const Index* head, Index* parent) {
  FOR_EACH(edge, edges) {
    Index u = find_root(parent, tail[edge]), v = find_root(parent, head[edge]);
    while (u != v) {
      const Index low = lesser(u, v), high = greater(u, v);
      const Index seen = atomic_replace(parent + high, high, low);
      u = low;
      v = seen == high ? low : find_root(parent, seen);
    }
  }
}

KERNEL void find_roots(Count vertices, Index* parent, Index* root) {
  FOR_EACH(v, vertices) root[v] = find_root(parent, Index(v));
}

EXPORT(unite)
EXPORT(find_roots)
