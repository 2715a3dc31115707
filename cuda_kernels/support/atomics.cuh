// Access to memory that other threads use in the same launch. Only `publish_bit` orders others.
#pragma once
#include "support/operators.cuh"

#ifdef __CUDACC__

template <class T>
INLINE T atomic_load(const T* address) {
  return *static_cast<const volatile T*>(address);
}

template <class T>
INLINE void atomic_store(T* address, T value) {
  *static_cast<volatile T*>(address) = value;
}

INLINE Index atomic_exchange(Index* address, Index value) { return atomicExch(address, value); }
INLINE Index atomic_add(Index* address, Index value) { return atomicAdd(address, value); }
INLINE Index atomic_min(Index* address, Index value) { return atomicMin(address, value); }
INLINE Whole atomic_min(Whole* address, Whole value) { return atomicMin(address, value); }
INLINE Count atomic_min(Count* address, Count value) { return atomicMin(address, value); }
INLINE Index atomic_max(Index* address, Index value) { return atomicMax(address, value); }
INLINE Count atomic_max(Count* address, Count value) { return atomicMax(address, value); }

INLINE Count atomic_add(Count* address, Count value) {
  using Bits = unsigned long long;
  return Count(atomicAdd(reinterpret_cast<Bits*>(address), Bits(value)));
}

// Returns what was there, and so `expected` if it has been replaced.
INLINE Index atomic_replace(Index* address, Index expected, Index value) {
  return atomicCAS(address, expected, value);
}

// Floats that are not negative order as their bit patterns do.
INLINE double atomic_min(double* address, double value) {
  return __longlong_as_double(
      atomicMin(reinterpret_cast<Count*>(address), __double_as_longlong(value)));
}

INLINE float atomic_min(float* address, float value) {
  return __int_as_float(atomicMin(reinterpret_cast<Index*>(address), __float_as_int(value)));
}

// For memory that only the caller's team uses.
template <class T>
INLINE T team_atomic_add(T* address, T value) {
  return atomic_add(address, value);
}

template <class T>
INLINE T team_atomic_min(T* address, T value) {
  return atomic_min(address, value);
}

#else

template <class T>
INLINE T atomic_load(const T* address) {
  T value;
  __atomic_load(address, &value, __ATOMIC_RELAXED);
  return value;
}

template <class T>
INLINE void atomic_store(T* address, T value) {
  __atomic_store(address, &value, __ATOMIC_RELAXED);
}

INLINE Index atomic_exchange(Index* address, Index value) {
  return __atomic_exchange_n(address, value, __ATOMIC_RELAXED);
}

template <class T>
INLINE T atomic_add(T* address, T value) {
  return __atomic_fetch_add(address, value, __ATOMIC_RELAXED);
}

template <class T>
INLINE T atomic_replace(T* address, T expected, T value) {
  __atomic_compare_exchange(address, &expected, &value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  return expected;
}

template <class Op, class T>
INLINE T atomic_improve(T* address, T value) {
  for (T old = atomic_load(address), seen;; old = seen) {
    if (!Op::improves(value, old) || (seen = atomic_replace(address, old, value)) == old)
      return old;
  }
}

template <class T>
INLINE T atomic_min(T* address, T value) {
  return atomic_improve<Min>(address, value);
}

template <class T>
INLINE T atomic_max(T* address, T value) {
  return atomic_improve<Max>(address, value);
}

// Whoever takes a bit sees all that was written before it was published.
INLINE void publish_bit(Count* word, int bit) {
  __atomic_fetch_or(word, Count(1ULL << bit), __ATOMIC_RELEASE);
}

template <class Visit>
INLINE void take_bits(Count* word, Visit visit) {
  unsigned long long bits = __atomic_exchange_n(word, 0, __ATOMIC_ACQUIRE);
  for (; bits; bits &= bits - 1) visit(highest_bit(Count(bits & -bits)));
}

template <class T>
INLINE T team_atomic_add(T* address, T value) {
  return (*address += value) - value;
}

template <class T>
INLINE T team_atomic_min(T* address, T value) {
  const T old = *address;
  *address = lesser(value, old);
  return old;
}

#endif

template <class T>
INLINE void atomic_apply(Add, T* address, T value) {
  atomic_add(address, value);
}

template <class T>
INLINE void atomic_apply(Min, T* address, T value) {
  atomic_min(address, value);
}

template <class T>
INLINE void atomic_apply(Max, T* address, T value) {
  atomic_max(address, value);
}
