// Straight paths on a mesh, found by unfolding its triangles into the plane.
#include "support/atomics.cuh"

constexpr int kDeepest = 32;
// Where many faces share their edges, the ways through them multiply, so a corner has a limit.
constexpr int kMostTriangles = 4096;

// Triangle t has the corners from 3t on. A corner's side is the one opposite to it, from the next
// corner to the one before. Its vertex lies `along` that side, at a `height` above it. `twin` is
// the next corner that has the same side, in a ring.
struct Triangles {
  const Index* vertex;
  const Index* twin;
  const double* side;
  const double* along;
  const double* height;
};

struct Point {
  double x, y;
};

// Whether b is to the left of a, by more than rounding could make it.
INLINE bool turns_left(Point a, Point b) {
  const double dot = a.x * b.x + a.y * b.y;
  return a.x * b.y - a.y * b.x > 0x1p-32 * (dot < 0 ? -dot : dot);
}

// The origin sees the side of `corner` between the rays `right` and `left`. That side starts on the
// left, with `start_vertex` at `start`, and `ahead` is its unit vector. The triangle of `beyond` is
// the next to be unfolded across it, as the one at that `depth`.
struct Opening {
  Point left, right, start, ahead;
  Index corner, beyond, start_vertex, depth;
};

// Calls seen(vertex, squared distance) for all that a corner sees across up to `depth` sides.
template <class Seen>
INLINE void look_from(Index corner, const Triangles& mesh, int depth, Seen seen) {
  const auto next = [](Index c) { return c % 3 == 2 ? c - 2 : c + 1; };
  Opening stack[2 * kDeepest + 1];
  int size = 0;
  const auto open = [&](Point left, Point right, Point start, Point along, Index through,
                        Index start_vertex, Index reached) {
    const double side = mesh.side[through];
    if (mesh.twin[through] == through || !(side > 0) || !turns_left(right, left)) return;
    const Point ahead = {along.x / side, along.y / side};
    stack[size++] = {left, right, start, ahead, through, mesh.twin[through], start_vertex, reached};
  };
  const Point first = {-mesh.along[corner], mesh.height[corner]};
  const Point second = {mesh.side[corner] + first.x, first.y};
  // A corner that lies within its side sees a half plane, and the rays must say which.
  const double lift = first.x < 0 && second.x > 0 ? 0x1p-30 * lesser(-first.x, second.x) : 0;
  open({first.x, greater(first.y, lift)}, {second.x, greater(first.y, lift)}, first,
       {mesh.side[corner], 0}, corner, mesh.vertex[next(corner)], 1);
  for (int unfolded = 0; size > 0 && unfolded < kMostTriangles; ++unfolded) {
    const Opening at = stack[size - 1];
    const Index tip = at.beyond;
    if ((stack[size - 1].beyond = mesh.twin[tip]) == at.corner) --size;
    const bool is_along = mesh.vertex[next(tip)] == at.start_vertex;
    const double side = mesh.side[tip], height = mesh.height[tip];
    const double along = is_along ? mesh.along[tip] : side - mesh.along[tip];
    const auto turned = [&](double forward, double outward) {
      return Point{forward * at.ahead.x - outward * at.ahead.y,
                   forward * at.ahead.y + outward * at.ahead.x};
    };
    const Point to_tip = turned(along, height),
                place = {at.start.x + to_tip.x, at.start.y + to_tip.y};
    const bool is_right_of_left = turns_left(place, at.left),
               is_left_of_right = turns_left(at.right, place);
    if (is_right_of_left && is_left_of_right)
      seen(mesh.vertex[tip], place.x * place.x + place.y * place.y);
    if (at.depth == depth) continue;
    const Index of_start = is_along ? next(tip) : next(next(tip)),
                of_end = is_along ? next(next(tip)) : next(tip);
    if (is_left_of_right) {
      open(is_right_of_left ? place : at.left, at.right, place, turned(side - along, -height),
           of_start, mesh.vertex[tip], at.depth + 1);
    }
    if (is_right_of_left) {
      open(at.left, is_left_of_right ? place : at.right, at.start, to_tip, of_end, at.start_vertex,
           at.depth + 1);
    }
  }
}

// Pairs of vertices that see each other, the lower first, in no order. `size` counts them all, even
// if they pass the `capacity`.
struct Sights {
  Index* tail;
  Index* head;
  double* squared;
  Count* size;
  Count capacity;
};

KERNEL void list_sights(Count corners, Triangles mesh, Index depth, Sights sights) {
  // A thread collects some first, or all would contend for the size.
  constexpr int kCollected = kWarp > 1 ? 8 : 512;
  struct {
    Index tail, head;
    double squared;
  } collected[kCollected];
  int count = 0;
  const auto hand_in = [&] {
    const Count first = count ? atomic_add(sights.size, Count(count)) : 0;
    for (int i = 0; i < count && first + i < sights.capacity; ++i) {
      sights.tail[first + i] = collected[i].tail, sights.head[first + i] = collected[i].head;
      sights.squared[first + i] = collected[i].squared;
    }
    count = 0;
  };
  FOR_EACH(corner, corners) {
    const Index own = mesh.vertex[corner];
    look_from(Index(corner), mesh, depth, [&](Index vertex, double squared) {
      collected[count] = {own, vertex, squared};
      if ((count += vertex > own) == kCollected) hand_in();
    });
  }
  hand_in();
}

EXPORT(list_sights)
