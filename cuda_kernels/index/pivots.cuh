// A product of climbs that leaves out the middle vertices which no pair needs.
//
// The sources of a tile are near each other, and so are its targets. So nearly all pairs cross a
// separator at about one place, and a vertex there, the pivot, beats most others for every pair.
// That holds if a vertex's least loss to the pivot over the sources, and its least over the
// targets, add up to no gain. Every entry is the same as without this.
#pragma once
#include "primitives/tropical.cuh"
#include "support/team.cuh"

// A tile has at most so many sources, and as many targets.
#ifdef __CUDACC__
constexpr int kDeviceTableSide = 32, kTableSide = kDeviceTableSide;
#else
constexpr int kHostTableSide = 64, kTableSide = kHostTableSide;
#endif

template <class T>
struct SignedType {
  using Type = T;
};
template <>
struct SignedType<Whole> {
  using Type = Index;
};
template <class T>
using Signed = typename SignedType<T>::Type;

// The least of `line[j] - pivot[j]`, for every member of a warp. It passes over NaN.
template <class T>
INLINE Signed<T> least_loss(const T* line, const T* pivot, Count size) {
  using S = Signed<T>;
  S least = S(infinity<T>());
#ifndef __CUDACC__
  if (constexpr int kEach = host::kLanes<T>; size >= kEach) {
    auto each = host::broadcast<kEach>(least);
    for (Count first = 0; first < size; first += kEach) {
      const Count j = lesser(first, size - kEach);
      each =
          lesser(host::Vector<S>(host::load<kEach>(line + j) - host::load<kEach>(pivot + j)), each);
    }
    return host::least_lane<kEach, S>(each);
  }
#endif
  WARP_FOR(j, 0, size) least = lesser(S(line[j] - pivot[j]), least);
  return least_of_warp(least);
}

// Rounding keeps the order of two floats only if it leaves them different.
template <class T>
INLINE bool is_beaten(const Product<T>& tile, Count k, Count pivot) {
  const Signed<T> before = least_loss(&tile.a(0, k), &tile.a(0, pivot), tile.rows);
  const Signed<T> after = least_loss(&tile.b(k, 0), &tile.b(pivot, 0), tile.columns);
  if constexpr (kIsWhole<T>) return before >= -after;
  return before > -after || greater(before, after) == infinity();
}

template <class T>
INLINE Index best_middle(const Product<T>& tile, Count i, Count j) {
  Best<T> best = {infinity<T>(), 0};
  TEAM_FOR(k, 0, tile.inner) {
    const T through = tile.a(i, k) + tile.b(k, j);
    if (through < best.value) best = {through, Index(k)};
  }
  return team_best<Min>(best).at;
}

// `a` is transposed. A barrier comes before the first access to `c`.
template <class T>
INLINE void shorten_by_the_unbeaten(const Product<T>& tile) {
  constexpr int kRound = 16, kRoom = kTableSide;
  if (tile.inner < 8 || lesser(tile.rows, tile.columns) < 8) return shorten(tile);
  // The pivots are the best vertices for two pairs, one in each half of the tile.
  const Index first_pivot = best_middle(tile, tile.rows / 4, tile.columns / 4);
  const Index second_pivot = best_middle(tile, 3 * tile.rows / 4, 3 * tile.columns / 4);
  SHARED T a[kRoom][kTableSide], b[kRoom][kTableSide];
  SHARED Index size;
  if (team_leader()) size = 0;
  for (Count first = 0; first < tile.inner; first += kRound) {
    team_sync();
    TEAM_FOR_ROWS(k, first, lesser(first + kRound, tile.inner)) {
      const bool is_pivot = k == first_pivot || k == second_pivot;
      if (!is_pivot && (is_beaten(tile, k, first_pivot) || is_beaten(tile, k, second_pivot)))
        continue;
      const Index at = from_first_lane(team_rank() % kWarp ? 0 : team_atomic_add(&size, 1));
      WARP_FOR(i, 0, tile.rows) a[at][i] = tile.a.entries[k * tile.a.across + i];
      WARP_FOR(j, 0, tile.columns) b[at][j] = tile.b.entries[k * tile.b.down + j];
    }
    team_sync();
    const Index kept = size;
    if (kept + kRound <= kRoom && first + kRound < tile.inner) continue;
    team_sync();
    if (team_leader()) size = 0;
    shorten<T>({tile.c, {a[0], 1, kTableSide}, {b[0], kTableSide}, tile.rows, kept, tile.columns});
  }
}
