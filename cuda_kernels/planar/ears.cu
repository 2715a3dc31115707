// Cutting polygons into triangles, by clipping their ears. It runs on the host for every backend.
#include "support/portable.cuh"

// A CSR of corners. Each has a position in its polygon's plane, counter-clockwise.
struct Outlines {
  const Count* offsets;
  const double* x;
  const double* y;

  INLINE double turn(Index a, Index b, Index c) const {
    return (x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a]);
  }
  INLINE bool coincide(Index a, Index b) const { return x[a] == x[b] && y[a] == y[b]; }
};

INLINE bool is_ear(const Outlines& outlines, const Index* next, Index a) {
  const Index b = next[a], c = next[b];
  if (!(outlines.turn(a, b, c) > 0)) return false;
  for (Index p = next[c]; p != a; p = next[p]) {
    if (outlines.coincide(p, a) || outlines.coincide(p, b) || outlines.coincide(p, c)) continue;
    if (outlines.turn(a, b, p) >= 0 && outlines.turn(b, c, p) >= 0 && outlines.turn(c, a, p) >= 0) {
      return false;
    }
  }
  return true;
}

// `next` has each corner's successor, and is used up. A polygon of k corners gives k - 2 triples of
// them. Clipping every other corner leaves few slivers. A polygon with no ear, which has no area or
// crosses itself, loses any corner.
KERNEL void clip_ears(Count polygons, Outlines outlines, Index* next, Index* triples) {
  FOR_EACH(i, polygons) {
    Index a = Index(outlines.offsets[i]);
    Index* out = triples + 3 * (a - 2 * i);
    for (Count left = outlines.offsets[i + 1] - a; left >= 3; --left) {
      for (Count tried = 0; left > 3 && tried < left && !is_ear(outlines, next, a); ++tried)
        a = next[a];
      *out++ = a, *out++ = next[a], *out++ = next[next[a]];
      next[a] = out[-1], a = out[-1];
    }
  }
}

EXPORT(clip_ears)
