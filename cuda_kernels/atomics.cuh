// Access to memory that other threads use in the same launch. Nothing here orders other accesses.
#pragma once
#include "portable.cuh"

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
INLINE Count atomic_min(Count* address, Count value) { return atomicMin(address, value); }

// Doubles that are not negative order as their bit patterns do.
INLINE double atomic_min(double* address, double value) {
  return __longlong_as_double(
      atomicMin(reinterpret_cast<Count*>(address), __double_as_longlong(value)));
}

// For memory that only the caller's team uses.
INLINE Index team_atomic_add(Index* address, Index value) { return atomicAdd(address, value); }
INLINE Index team_atomic_min(Index* address, Index value) { return atomicMin(address, value); }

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

INLINE Index atomic_add(Index* address, Index value) {
  return __atomic_fetch_add(address, value, __ATOMIC_RELAXED);
}

template <class T>
INLINE T atomic_min(T* address, T value) {
  T old = atomic_load(address);
  while (value < old && !__atomic_compare_exchange(address, &old, &value, true, __ATOMIC_RELAXED,
                                                   __ATOMIC_RELAXED)) {
  }
  return old;
}

INLINE Index team_atomic_add(Index* address, Index value) { return (*address += value) - value; }

INLINE Index team_atomic_min(Index* address, Index value) {
  const Index old = *address;
  *address = lesser(value, old);
  return old;
}

#endif
