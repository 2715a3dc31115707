// Scans and reductions over the members of a team, which has whole warps and at most eight.
#pragma once
#include "support/operators.cuh"

// A stretch of the input: its value since the last segment start, and whether it holds one.
template <class T>
struct Stretch {
  T value;
  bool restarts;
};

template <class Op, class T>
INLINE Stretch<T> join(Stretch<T> left, Stretch<T> right) {
  return {right.restarts ? right.value : Op::apply(right.value, left.value),
          left.restarts || right.restarts};
}

// A value and where it was found, or -1.
template <class T>
struct Best {
  T value;
  Index at;
};

#ifdef __CUDACC__

// These two give every member of a warp the same.
template <class T>
INLINE T least_of_warp(T own) {
  for (int bit = kWarp / 2; bit > 0; bit /= 2) own = lesser(__shfl_xor_sync(~0u, own, bit), own);
  return own;
}

INLINE Index from_first_lane(Index own) { return __shfl_sync(~0u, own, 0); }

template <class T>
INLINE Stretch<T> from_lower_lane(Stretch<T> own, int distance) {
  return {__shfl_up_sync(~0u, own.value, distance),
          __shfl_up_sync(~0u, int(own.restarts), distance) != 0};
}

// Returns `carry` joined with the items of all lower members, and adds the whole team's to `carry`.
template <class Op, class T>
INLINE Stretch<T> team_prefix(Stretch<T> item, Stretch<T>& carry) {
  SHARED Stretch<T> warp_total[8];
  const int lane = team_rank() % 32, warp = team_rank() / 32;
  for (int distance = 1; distance < 32; distance *= 2) {
    const Stretch<T> lower = from_lower_lane(item, distance);
    if (lane >= distance) item = join<Op>(lower, item);
  }
  if (lane == 31) warp_total[warp] = item;
  const Stretch<T> lower_lanes = from_lower_lane(item, 1);
  team_sync();
  Stretch<T> before = carry;
  for (int other = 0; other < team_size() / 32; ++other) {
    if (other == warp) before = carry;
    carry = join<Op>(carry, warp_total[other]);
  }
  team_sync();
  return lane == 0 ? before : join<Op>(before, lower_lanes);
}

// The best of all members, and among equals the one found earliest.
template <class Op, class T>
INLINE Best<T> team_best(Best<T> own) {
  SHARED Best<T> of_warp[8];
  const auto consider = [&](Best<T> other) {
    const bool is_earlier = other.value == own.value && unsigned(other.at) < unsigned(own.at);
    if (is_earlier || Op::improves(other.value, own.value)) own = other;
  };
  for (int distance = 16; distance > 0; distance /= 2) {
    consider({__shfl_down_sync(~0u, own.value, distance), __shfl_down_sync(~0u, own.at, distance)});
  }
  if (team_rank() % 32 == 0) of_warp[team_rank() / 32] = own;
  team_sync();
  for (int warp = 0; warp < team_size() / 32; ++warp) consider(of_warp[warp]);
  team_sync();
  return own;
}

// Joins what all members have, in an order that is always the same.
template <class T, class Join>
INLINE T team_total(T own, Join join) {
  SHARED T part[256];
  team_sync();
  part[team_rank()] = own;
  for (int distance = 1 << highest_bit(team_size() - 1);; distance /= 2) {
    team_sync();
    if (distance == 0) return part[0];
    if (team_rank() < distance && team_rank() + distance < team_size()) {
      part[team_rank()] = own = join(own, part[team_rank() + distance]);
    }
  }
}

#else

template <class T>
INLINE T least_of_warp(T own) {
  return own;
}

INLINE Index from_first_lane(Index own) { return own; }

template <class T, class Join>
INLINE T team_total(T own, Join) {
  return own;
}

template <class Op, class T>
INLINE Stretch<T> team_prefix(Stretch<T> item, Stretch<T>& carry) {
  const Stretch<T> before = carry;
  carry = join<Op>(carry, item);
  return before;
}

template <class Op, class T>
INLINE Best<T> team_best(Best<T> own) {
  return own;
}

#endif
