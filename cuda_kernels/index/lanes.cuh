// The distances from several sources that one member carries side by side.
#pragma once
#include "support/quads.cuh"

// A team takes this many lanes of doubles, or one if the table has fewer. A slab of narrower
// lengths has as many bytes.
[[maybe_unused]] constexpr int kSlab = 16;

template <class T>
constexpr int kSlabOf = kSlab * sizeof(double) / sizeof(T);

template <class T>
struct OneLane {
  static constexpr int kWidth = 1;
  T value;

  INLINE void clear() { value = infinity<T>(); }
  INLINE void load(const T* lanes) { value = *lanes; }
  INLINE void relax(const T* lanes, T weight) { value = lesser(*lanes + weight, value); }
  INLINE void relax(const OneLane& other, T weight) { relax(&other.value, weight); }
  INLINE void store(T* lanes) const { *lanes = value; }
};

#ifdef __CUDACC__
// One, so that a warp reads adjacent memory.
template <class T, int = 0>
using ManyLanes = OneLane<T>;

// In a sweep, finding a row's arcs costs far more than taking them, so few members share a slab.
// Each has a quad in each half of it, so that adjacent members still read adjacent memory.
constexpr int kMembersOfASlab = 4;

template <class T>
struct SweptLanes {
  static constexpr int kWidth = kSlabOf<T> / kMembersOfASlab, kHalf = kSlabOf<T> / 2;
  Quad<T> part[2];

  INLINE void clear() {
    for (int j = 0; j < Quad<T>::kSize; ++j) part[0].entry[j] = part[1].entry[j] = infinity<T>();
  }
  INLINE void load(const T* lanes) {
    for (int i = 0; i < 2; ++i) part[i] = Quad<T>::at(lanes + i * kHalf);
  }
  INLINE void relax(const T* lanes, T weight) {
    for (int i = 0; i < 2; ++i) {
      const Quad<T> other = Quad<T>::at(lanes + i * kHalf);
      for (int j = 0; j < Quad<T>::kSize; ++j) {
        part[i].entry[j] = lesser(other.entry[j] + weight, part[i].entry[j]);
      }
    }
  }
  INLINE void store(T* lanes) const {
    for (int i = 0; i < 2; ++i) part[i].store(lanes + i * kHalf);
  }
};
#else
#include "host/vectors.h"

template <class T, int kCount = kSlabOf<T> >
struct ManyLanes {
  static constexpr int kWidth = kCount, kEach = host::kLanes<T>, kParts = kWidth / kEach;
  host::Vector<T> part[kParts];

  INLINE void clear() {
    for (auto& vector : part) vector = host::broadcast<kEach>(infinity<T>());
  }
  INLINE void load(const T* lanes) {
    for (int i = 0; i < kParts; ++i) part[i] = host::load<kEach>(lanes + i * kEach);
  }
  INLINE void relax(const T* lanes, T weight) {
    for (int i = 0; i < kParts; ++i) {
      part[i] = lesser(host::load<kEach>(lanes + i * kEach) + weight, part[i]);
    }
  }
  INLINE void relax(const ManyLanes& other, T weight) {
    for (int i = 0; i < kParts; ++i) part[i] = lesser(other.part[i] + weight, part[i]);
  }
  INLINE void store(T* lanes) const {
    for (int i = 0; i < kParts; ++i) host::store<kEach>(lanes + i * kEach, part[i]);
  }
};

template <class T>
using SweptLanes = ManyLanes<T>;
#endif
