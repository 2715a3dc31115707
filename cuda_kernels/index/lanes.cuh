// The distances from several sources that one member carries side by side.
#pragma once
#include "support/portable.cuh"

// A team takes this many lanes, or one if the table has fewer.
[[maybe_unused]] constexpr int kSlab = 16;

struct OneLane {
  static constexpr int kWidth = 1;
  double value;

  INLINE void clear() { value = infinity(); }
  INLINE void load(const double* lanes) { value = *lanes; }
  INLINE void relax(const double* lanes, double weight) { value = lesser(*lanes + weight, value); }
  INLINE void relax(const OneLane& other, double weight) { relax(&other.value, weight); }
  INLINE void store(double* lanes) const { *lanes = value; }
};

#ifdef __CUDACC__
// One, so that a warp reads adjacent memory.
using ManyLanes = OneLane;

// In a sweep, finding a row's arcs costs far more than taking them, so a member has several lanes.
// It has a pair in each half of the slab, so that adjacent members still read adjacent memory.
constexpr int kSweptLanes = 4;

struct SweptLanes {
  static constexpr int kWidth = kSweptLanes;
  double2 part[2];

  static INLINE double2 pair(const double* lanes, int half) {
    return __ldca(reinterpret_cast<const double2*>(lanes + half * kSlab / 2));
  }
  INLINE void clear() { part[0] = part[1] = {infinity(), infinity()}; }
  INLINE void load(const double* lanes) { part[0] = pair(lanes, 0), part[1] = pair(lanes, 1); }
  INLINE void relax(const double* lanes, double weight) {
    for (int i = 0; i < 2; ++i) {
      const double2 other = pair(lanes, i);
      part[i] = {lesser(other.x + weight, part[i].x), lesser(other.y + weight, part[i].y)};
    }
  }
  INLINE void store(double* lanes) const {
    for (int i = 0; i < 2; ++i) __stwb(reinterpret_cast<double2*>(lanes + i * kSlab / 2), part[i]);
  }
};

// A warp writes a run of a large result, which is not read again soon.
template <class T, class Value>
INLINE void stream(T* line, Count count, Value value) {
  WARP_FOR(j, 0, count) line[j] = value(j);
}
INLINE void finish_streaming() {}
#else
#include "host/vectors.h"

using host::finish_streaming, host::stream;

struct ManyLanes {
  static constexpr int kWidth = kSlab, kEach = host::kLanes<double>, kParts = kWidth / kEach;
  host::Vector<double> part[kParts];

  INLINE void clear() {
    for (auto& vector : part) vector = host::broadcast<kEach>(infinity());
  }
  INLINE void load(const double* lanes) {
    for (int i = 0; i < kParts; ++i) part[i] = host::load<kEach>(lanes + i * kEach);
  }
  INLINE void relax(const double* lanes, double weight) {
    for (int i = 0; i < kParts; ++i) {
      part[i] = lesser(host::load<kEach>(lanes + i * kEach) + weight, part[i]);
    }
  }
  INLINE void relax(const ManyLanes& other, double weight) {
    for (int i = 0; i < kParts; ++i) part[i] = lesser(other.part[i] + weight, part[i]);
  }
  INLINE void store(double* lanes) const {
    for (int i = 0; i < kParts; ++i) host::store<kEach>(lanes + i * kEach, part[i]);
  }
};

using SweptLanes = ManyLanes;
#endif
