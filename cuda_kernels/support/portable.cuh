// The vocabulary that lets one kernel text run on a GPU and on the host.
//
// The first parameter of a kernel is its number of items.
//   KERNEL with FOR_EACH            an item is light work for one thread.
//   TEAM_KERNEL with FOR_EACH_TEAM  an item is heavy work for a team: a thread block on a GPU, one
//                                   thread on the host. TEAM_FOR shares a loop among the members.
// Arrays that belong together are passed as a view: a struct with one pointer, Count or double to a
// line. EXPORT names each instantiation that Python may launch.
#pragma once

using Index = int;        // A vertex or edge id.
using Count = long long;  // A size, or an offset into an array.
// A length in 32 bits. Half of its range is infinite, so a sum of two cannot wrap.
using Whole = unsigned;

template <class T>
constexpr bool kIsWhole = T(-1) > T(0);

#ifdef __CUDACC__

#define KERNEL __global__
// Asking for one resident block keeps the assembler from spilling to fit in more.
#define TEAM_KERNEL __global__ __launch_bounds__(256, 1)
// Pure arithmetic leaves a multiprocessor waiting unless several `blocks` are resident.
#define DENSE_TEAM_KERNEL(blocks) __global__ __launch_bounds__(256, blocks)
#define INLINE __device__ __forceinline__
#define INLINED
#define SHARED __shared__
#define AS_VECTOR
#define UNROLLED _Pragma("unroll")
#ifndef EXPORT
#define EXPORT(...)
#endif

#define FOR_EACH(i, n)                                                  \
  for (Count i = Count(blockIdx.x) * blockDim.x + threadIdx.x; i < (n); \
       i += Count(gridDim.x) * blockDim.x)
#define FOR_EACH_TEAM(i, n) for (Count i = blockIdx.x; i < (n); i += gridDim.x)

[[maybe_unused]] constexpr int kWarp = 32;

INLINE int team_rank() { return threadIdx.x; }
INLINE int team_size() { return blockDim.x; }
INLINE Count team_id() { return blockIdx.x; }
INLINE void team_sync() { __syncthreads(); }
INLINE void prefetch(const void*) {}
INLINE int highest_bit(Count bits) { return 63 - __clzll(bits); }
INLINE Count bits_of(double value) { return __double_as_longlong(value); }
INLINE double from_bits(Count bits) { return __longlong_as_double(bits); }

#else

#include "host/exports.h"
#include "host/thread_pool.h"

#define KERNEL static
#define TEAM_KERNEL static
#define DENSE_TEAM_KERNEL(blocks) static
#define INLINE inline __attribute__((always_inline))
// After the parameters of a lambda that is too long to be inlined unasked.
#define INLINED __attribute__((always_inline))
#define SHARED
// Before a short loop of fixed length: unrolled first, it would not be vectorised.
#define AS_VECTOR _Pragma("GCC unroll 1")
#define UNROLLED _Pragma("GCC unroll 8")

// The pool calls a kernel once for each slice of its items.
#define FOR_EACH(i, n) \
  for (Count i = host::slice.begin, i##_end = ((void)(n), host::slice.end); i < i##_end; ++i)
#define FOR_EACH_TEAM(i, n) FOR_EACH(i, n)

[[maybe_unused]] constexpr int kWarp = 1;

INLINE int team_rank() { return 0; }
INLINE int team_size() { return 1; }
INLINE Count team_id() { return host::slice.worker; }
INLINE void team_sync() {}
INLINE void prefetch(const void* address) { __builtin_prefetch(address); }
INLINE int highest_bit(Count bits) { return 63 - __builtin_clzll(bits); }
INLINE Count bits_of(double value) {
  Count bits;
  __builtin_memcpy(&bits, &value, sizeof bits);
  return bits;
}
INLINE double from_bits(Count bits) {
  double value;
  __builtin_memcpy(&value, &bits, sizeof value);
  return value;
}

#endif

template <class T = double>
INLINE T infinity() {
  if constexpr (kIsWhole<T>) {
    return 0x7fffffff;
  } else {
    return T(from_bits(0x7ff0000000000000LL));
  }
}

// A length as a distance of a result. Both ways round once, and so alike.
template <class Out, class T>
INLINE Out as_distance(T length) {
  if constexpr (kIsWhole<T>) {
    // Adding, unlike choosing, can be vectorised.
    return Out(Index(length)) + Out(length == infinity<T>() ? infinity<float>() : 0.0f);
  } else {
    return Out(length);
  }
}

#define TEAM_FOR(j, begin, end) \
  for (Count j = (begin) + team_rank(), j##_end = (end); j < j##_end; j += team_size())

// Nested, these share a matrix: a row goes to a warp, and its adjacent entries to adjacent members.
#define TEAM_FOR_ROWS(i, begin, end)                                          \
  for (Count i = (begin) + team_rank() / kWarp, i##_end = (end); i < i##_end; \
       i += team_size() / kWarp)
#define WARP_FOR(j, begin, end) \
  for (Count j = (begin) + team_rank() % kWarp, j##_end = (end); j < j##_end; j += kWarp)

INLINE bool team_leader() { return team_rank() == 0; }

// Both keep `best` when `candidate` is NaN, and are one instruction on x86.
template <class T>
INLINE T lesser(T candidate, T best) {
  return candidate < best ? candidate : best;
}

template <class T>
INLINE T greater(T candidate, T best) {
  return candidate > best ? candidate : best;
}

// The last position at or after `from`, and before `end`, whose value is at most `key`.
// It costs the logarithm of the distance moved, so ascending keys are found almost for free.
template <class T>
INLINE Count gallop(const T* sorted, Count from, Count end, T key) {
  Count step = 1;
  for (; from + step < end && sorted[from + step] <= key; step *= 2) from += step;
  for (step /= 2; step > 0; step /= 2) {
    if (from + step < end && sorted[from + step] <= key) from += step;
  }
  return from;
}

// The row of a CSR that holds an entry, for entries that ascend. A kernel whose items are entries
// has an even load, however long some rows are.
struct RowOf {
  const Count* offsets;
  Count rows;
  Count row = -1, begin = 0, end = 0;

  INLINE void seek(Count entry) {
    if (entry < end) return;
    begin = end;
    end = offsets[++row + 1];
    if (entry < end) return;
    row = gallop(offsets, row, rows, entry);
    begin = offsets[row];
    end = offsets[row + 1];
  }
};
