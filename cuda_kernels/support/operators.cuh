// The associative operators that scans and tropical products are instantiated with.
#pragma once
#include "support/portable.cuh"

template <class T>
constexpr bool kIsInteger = T(0.5) == T(0);

template <class T>
INLINE T highest() {
  if constexpr (kIsInteger<T>) {
    return T(~0ULL >> (65 - 8 * sizeof(T)));
  } else {
    return T(infinity());
  }
}

struct Add {
  template <class T>
  static INLINE T identity() {
    return 0;
  }
  // Integers wrap, as NumPy's do; signed overflow would be undefined.
  static INLINE Count apply(Count a, Count b) { return Count(0ULL + a + b); }
  template <class T>
  static INLINE T apply(T a, T b) {
    return a + b;
  }
};

struct Min {
  template <class T>
  static INLINE T identity() {
    return highest<T>();
  }
  template <class T>
  static INLINE auto improves(T candidate, T best) {
    return candidate < best;
  }
  template <class T>
  static INLINE T apply(T candidate, T best) {
    return lesser(candidate, best);
  }
};

struct Max {
  template <class T>
  static INLINE T identity() {
    return -highest<T>() - T(kIsInteger<T>);
  }
  template <class T>
  static INLINE auto improves(T candidate, T best) {
    return candidate > best;
  }
  template <class T>
  static INLINE T apply(T candidate, T best) {
    return greater(candidate, best);
  }
};
