// The widest vector register of the instruction set that this library is being built for.
#pragma once
#include <cstdint>
#include <cstring>

namespace host {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

template <class T>
constexpr int kLanes = kVectorBytes / sizeof(T);

template <class T, int kCount>
struct VectorOf {
  typedef T Type __attribute__((vector_size(kCount * sizeof(T))));
};

template <class T, int kCount = kLanes<T>>
using Vector = typename VectorOf<T, kCount>::Type;

template <int kCount, class T>
inline Vector<T, kCount> load(const T* address) {
  Vector<T, kCount> vector;
  std::memcpy(&vector, address, sizeof vector);
  return vector;
}

template <int kCount, class T>
inline void store(T* address, Vector<T, kCount> vector) {
  std::memcpy(address, &vector, sizeof vector);
}

// Subtracting zero changes no value, so the compiler keeps the broadcast alone.
template <int kCount, class T>
inline Vector<T, kCount> broadcast(T value) {
  return value - Vector<T, kCount>{};
}

template <int kCount, class T>
inline T least_lane(Vector<T, kCount> vector) {
  if constexpr (kCount == 2) {
    return vector[0] < vector[1] ? vector[0] : vector[1];
  } else {
    Vector<T, kCount / 2> half[2];
    std::memcpy(half, &vector, sizeof vector);
    return least_lane<kCount / 2, T>(half[0] < half[1] ? half[0] : half[1]);
  }
}

}  // namespace host
