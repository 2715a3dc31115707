// The best way to a place so far, from each of the sources that a member carries side by side. Of
// equal ways the first stays. Nothing here branches, as that would often be missed.
#pragma once
#include "support/portable.cuh"

// How many sources a host thread carries in its vectors.
[[maybe_unused]] constexpr int kHostArrivals = 8;

struct OneArrival {
  static constexpr int kWidth = 1;
  double distance = infinity();
  Count link = -1;

  INLINE void load(const double* distances, const Count* links) {
    distance = *distances, link = *links;
  }
  INLINE void store(double* distances, Count* links) const { *distances = distance, *links = link; }
  INLINE void relax(const double* from, double weight, Count by) {
    const double there = *from + weight;
    link ^= (link ^ by) & (bits_of(there) - bits_of(distance)) >> 63;
    distance = lesser(there, distance);
  }

  // The first of each run of `sharers` members gets their best: of equals, that of the lowest step.
  INLINE void share([[maybe_unused]] int sharers) {
#ifdef __CUDACC__
    for (int apart = sharers / 2; apart > 0; apart /= 2) {
      const double other = __shfl_down_sync(~0u, distance, apart);
      const Count by = __shfl_down_sync(~0u, link, apart);
      if (other < distance || (other == distance && Index(by) < Index(link)))
        distance = other, link = by;
    }
#endif
  }
};

#ifdef __CUDACC__
using Arrivals = OneArrival;
#else
#include "host/vectors.h"

struct Arrivals {
  static constexpr int kWidth = kHostArrivals, kEach = host::kLanes<double>,
                       kParts = kWidth / kEach;
  host::Vector<double> distance[kParts];
  host::Vector<Count> link[kParts];

  INLINE Arrivals() {
    for (int i = 0; i < kParts; ++i) {
      distance[i] = host::broadcast<kEach>(infinity()), link[i] = host::broadcast<kEach>(Count(-1));
    }
  }
  INLINE void load(const double* distances, const Count* links) {
    for (int i = 0; i < kParts; ++i) {
      distance[i] = host::load<kEach>(distances + i * kEach),
      link[i] = host::load<kEach>(links + i * kEach);
    }
  }
  INLINE void store(double* distances, Count* links) const {
    for (int i = 0; i < kParts; ++i) {
      host::store<kEach>(distances + i * kEach, distance[i]),
          host::store<kEach>(links + i * kEach, link[i]);
    }
  }
  INLINE void relax(const double* from, double weight, Count by) {
    for (int i = 0; i < kParts; ++i) {
      const host::Vector<double> there = host::load<kEach>(from + i * kEach) + weight;
      link[i] = there < distance[i] ? host::broadcast<kEach>(by) : link[i];
      distance[i] = lesser(there, distance[i]);
    }
  }
  INLINE void share(int) {}
};
#endif
