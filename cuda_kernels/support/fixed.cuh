// Sums that do not depend on the order of their terms, because they are taken in fixed point.
#pragma once
#include "support/atomics.cuh"

// The low word has room for the carries of all terms, so the two are added apart.
struct Fixed {
  Count high, low;

  INLINE bool is_zero() const { return (high | low) == 0; }

  INLINE void add_within_team(Fixed term) {
    team_atomic_add(&high, term.high);
    team_atomic_add(&low, term.low);
  }
};

// The factors are powers of two.
INLINE Fixed to_fixed(double value, double high_factor, double low_factor) {
  const double scaled = value * high_factor;
  const Count high = Count(scaled);
  return {high, Count((scaled - double(high)) * low_factor)};
}

INLINE double from_fixed(Fixed sum, double high_factor, double low_factor) {
  return (double(sum.high) + double(sum.low) / low_factor) / high_factor;
}

// Copies of `size` sums. On the host each team has its own; those of a GPU share one.
struct Tally {
  Count* words;
  Count size;
  Count copies;
  double high_factor;
  double low_factor;

  INLINE Fixed term(double value) const { return to_fixed(value, high_factor, low_factor); }
  INLINE double value(Fixed sum) const { return from_fixed(sum, high_factor, low_factor); }
  INLINE Fixed* of_team() const {
    return reinterpret_cast<Fixed*>(words) + team_id() % copies * size;
  }
};
