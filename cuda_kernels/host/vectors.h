// The widest vector register of the instruction set that this library is being built for.
#pragma once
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
struct VectorOf {
  typedef T Type __attribute__((vector_size(kVectorBytes)));
};

template <class T>
using Vector = typename VectorOf<T>::Type;

template <class T>
constexpr int kLanes = kVectorBytes / sizeof(T);

template <class T>
inline Vector<T> load(const T* address) {
  Vector<T> vector;
  std::memcpy(&vector, address, sizeof vector);
  return vector;
}

template <class T>
inline void store(T* address, Vector<T> vector) {
  std::memcpy(address, &vector, sizeof vector);
}

// Subtracting zero changes no value, so the compiler keeps the broadcast alone.
template <class T>
inline Vector<T> broadcast(T value) {
  return value - Vector<T>{};
}

}  // namespace host
