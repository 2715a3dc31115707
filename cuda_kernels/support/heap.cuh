// The priority queue of the Dijkstra kernels.
#pragma once
#include "support/portable.cuh"

// A binary heap that holds a vertex again each time its distance falls: skipping stale entries is
// cheaper than tracking positions. Keys are the bits of distances, which order as those do and
// compare faster.
template <class Key>
struct HeapOf {
  Key* key;
  Index* vertex;
  Count size;

  INLINE void sift_up(Count hole, Key new_key, Index new_vertex) {
    for (; hole > 1 && new_key < key[hole / 2]; hole /= 2) {
      key[hole] = key[hole / 2];
      vertex[hole] = vertex[hole / 2];
    }
    key[hole] = new_key;
    vertex[hole] = new_vertex;
  }

  INLINE void push(Key new_key, Index new_vertex) { sift_up(++size, new_key, new_vertex); }

  // The hole sinks to the bottom with no branch to mispredict, and the last entry rises from there.
  INLINE void pop() {
    const Count last = size--;
    Count hole = 1;
    for (Count child = 2; child < last; child = 2 * hole) {
      child += key[child + 1] < key[child];
      key[hole] = key[child];
      vertex[hole] = vertex[child];
      hole = child;
    }
    if (size > 0) sift_up(hole, key[last], vertex[last]);
  }
};

using Heap = HeapOf<Count>;

// Room for heaps of `capacity` entries each.
struct Heaps {
  Count* key;
  Index* vertex;
  Count capacity;

  INLINE Heap heap_at(Count first, Count size) const { return {key + first, vertex + first, size}; }
};
