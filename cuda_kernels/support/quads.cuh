// Sixteen aligned bytes, which a GPU moves in one access.
#pragma once
#include "support/portable.cuh"

#ifdef __CUDACC__
template <class T>
struct Quad {
  static constexpr int kSize = 16 / sizeof(T);
  T entry[kSize];

  static INLINE Quad at(const T* address) {
    const uint4 bits = *reinterpret_cast<const uint4*>(address);
    Quad quad;
    memcpy(quad.entry, &bits.x, sizeof bits);
    return quad;
  }

  INLINE void store(T* address) const {
    uint4 bits;
    memcpy(&bits.x, entry, sizeof bits);
    *reinterpret_cast<uint4*>(address) = bits;
  }
};
#endif
