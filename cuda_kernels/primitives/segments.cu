// Ragged arrays, given by CSR offsets.
#include "support/portable.cuh"

// Gives each element its segment and its position there. A thread's share is the same however
// uneven the segments are.
KERNEL void locate_elements(Count size, Count segments, const Count* offsets, Index* segment,
                            Count* position) {
  RowOf found = {offsets, segments};
  FOR_EACH(i, size) {
    found.seek(i);
    segment[i] = Index(found.row);
    position[i] = i - found.begin;
  }
}

// A stable counting sort by one thread, which on the host is faster than a parallel sort.
TEAM_KERNEL void counting_sort(Count one, Count size, Count groups, const Index* keys,
                               Count* offsets, Index* order) {
  FOR_EACH_TEAM(only, one) {
    for (Count group = 0; group <= groups; ++group) offsets[group] = 0;
    for (Count i = 0; i < size; ++i) ++offsets[keys[i]];
    for (Count group = 0; group < groups; ++group) offsets[group + 1] += offsets[group];
    for (Count i = size - 1; i >= 0; --i) order[--offsets[keys[i]]] = Index(i);
  }
}

EXPORT(locate_elements)
EXPORT(counting_sort)
