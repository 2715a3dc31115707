// The order of the half-edges around each vertex.
#include "support/portable.cuh"

// Grows counterclockwise from the negative x axis. It needs no arctangent, whose last bit would
// differ among backends.
INLINE double pseudo_angle(double x, double y) {
  const double size = greater(x, -x) + greater(y, -y), lean = size > 0 ? x / size : 1;
  return y < 0 ? lean - 1 : 1 - lean;
}

// Sorts each vertex's half-edges by direction, and then by number, with Shell's method. It is for
// the host, where that is faster than one sort of all.
KERNEL void sort_by_angle(Count vertices, const Count* offsets, const Index* origin,
                          const double* coords, Count dimensions, double* angle, Index* half_edge) {
  FOR_EACH(v, vertices) {
    const Count begin = offsets[v], end = offsets[v + 1];
    const double* const here = coords + v * dimensions;
    for (Count i = begin; i < end; ++i) {
      const double* const there = coords + origin[half_edge[i] ^ 1] * dimensions;
      // Quarters, so that neither the differences nor their sum can overflow.
      angle[i] = pseudo_angle(there[0] / 4 - here[0] / 4, there[1] / 4 - here[1] / 4);
    }
    for (Count gap = end - begin; gap > 1;) {
      gap = gap < 14 ? 1 : gap * 5 / 11;
      for (Count i = begin + gap; i < end; ++i) {
        const double key = angle[i];
        const Index moved = half_edge[i];
        Count j = i;
        for (; j - gap >= begin; j -= gap) {
          if (angle[j - gap] < key || (angle[j - gap] == key && half_edge[j - gap] < moved)) break;
          angle[j] = angle[j - gap];
          half_edge[j] = half_edge[j - gap];
        }
        angle[j] = key;
        half_edge[j] = moved;
      }
    }
  }
}

// `rotation` lists each vertex's half-edges counterclockwise. With its face on the left, a
// half-edge is followed by the one that comes clockwise after its twin.
KERNEL void link_faces(Count half_edges, Count vertices, const Count* offsets,
                       const Index* rotation, Index* next) {
  RowOf around = {offsets, vertices};
  FOR_EACH(i, half_edges) {
    around.seek(i);
    next[rotation[i] ^ 1] = rotation[(i == around.begin ? around.end : i) - 1];
  }
}

EXPORT(sort_by_angle)
EXPORT(link_faces)
