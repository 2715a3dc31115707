// Reductions by key and over ranges.
#include "atomics.cuh"

// Combines each value into `out` at its key; a negative key is skipped. For integers, and for the
// least of doubles that are not negative: their results do not depend on the order.
template <class T, class Op>
KERNEL void reduce_by_key(Count size, const Index* keys, const T* values, T* out) {
  // Equal keys often come in runs, which then cost one atomic operation.
  Index key = -1;
  T total = 0;
  FOR_EACH(i, size) {
    if (keys[i] == key) {
      total = Op::apply(values[i], total);
      continue;
    }
    if (key >= 0) atomic_apply(Op{}, out + key, total);
    key = keys[i];
    total = values[i];
  }
  if (key >= 0) atomic_apply(Op{}, out + key, total);
}

// Reduces each range of `leaves` values. They are the second half of `tree`, in which node i
// combines nodes 2i and 2i + 1.
template <class T, class Op>
KERNEL void reduce_ranges(Count ranges, const Index* begin, const Index* end, Count leaves,
                          const T* tree, T* out) {
  FOR_EACH(i, ranges) {
    T total = Op::template identity<T>();
    for (Count low = leaves + begin[i], high = leaves + end[i]; low < high; low /= 2, high /= 2) {
      if (low % 2) total = Op::apply(tree[low++], total);
      if (high % 2) total = Op::apply(tree[--high], total);
    }
    out[i] = total;
  }
}

EXPORT(reduce_by_key<Index, Min>)
EXPORT(reduce_by_key<Index, Max>)
EXPORT(reduce_by_key<Count, Add>)
EXPORT(reduce_by_key<Count, Min>)
EXPORT(reduce_by_key<Count, Max>)
EXPORT(reduce_by_key<double, Min>)
EXPORT(reduce_ranges<Index, Min>)
EXPORT(reduce_ranges<Index, Max>)
EXPORT(reduce_ranges<Count, Add>)
EXPORT(reduce_ranges<double, Add>)
