// The distances from several sources that one member carries side by side.
#pragma once
#include "support/quads.cuh"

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
  Quad<double> part[2];

  INLINE void clear() { part[0] = part[1] = {{infinity(), infinity()}}; }
  INLINE void load(const double* lanes) {
    for (int i = 0; i < 2; ++i) part[i] = Quad<double>::at(lanes + i * kSlab / 2);
  }
  INLINE void relax(const double* lanes, double weight) {
    for (int i = 0; i < 2; ++i) {
      const auto other = Quad<double>::at(lanes + i * kSlab / 2);
      for (int j = 0; j < 2; ++j)
        part[i].entry[j] = lesser(other.entry[j] + weight, part[i].entry[j]);
    }
  }
  INLINE void store(double* lanes) const {
    for (int i = 0; i < 2; ++i) part[i].store(lanes + i * kSlab / 2);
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
