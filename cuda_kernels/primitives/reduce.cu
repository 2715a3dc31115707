// Reductions by key and over ranges.
#include "support/fixed.cuh"
#include "support/team.cuh"

// Combines each value into `out` at its key; a negative key is skipped. For integers, and for the
// least of doubles that are not negative: their results do not depend on the order.
template <class T, class Op>
KERNEL void reduce_by_key(Count size, const Index* keys, const T* values, T* out) {
  // Equal keys often come in runs, which then cost one atomic operation.
  Index key = -1;
  T total = 0;
  FOR_EACH(i, size) {
    if (keys[i] == key) {
      total = Op::apply(values[i], total);
      continue;
    }
    if (key >= 0) atomic_apply(Op{}, out + key, total);
    key = keys[i];
    total = values[i];
  }
  if (key >= 0) atomic_apply(Op{}, out + key, total);
}

// Reduces each range of `leaves` values. They are the second half of `tree`, in which node i
// combines nodes 2i and 2i + 1.
template <class T, class Op>
KERNEL void reduce_ranges(Count ranges, const Index* begin, const Index* end, Count leaves,
                          const T* tree, T* out) {
  FOR_EACH(i, ranges) {
    T total = Op::template identity<T>();
    for (Count low = leaves + begin[i], high = leaves + end[i]; low < high; low /= 2, high /= 2) {
      if (low % 2) total = Op::apply(tree[low++], total);
      if (high % 2) total = Op::apply(tree[--high], total);
    }
    out[i] = total;
  }
}

// The sum of each run, whatever the order of its terms: it is taken in fixed point, at the scale of
// the greatest.
TEAM_KERNEL void sum_runs(Count runs, const Count* offsets, const double* terms, double* out) {
  struct Partial {
    Count high, low;
    double not_finite;
  };
  const auto power_of_two = [](Count exponent) { return from_bits((exponent + 1023) << 52); };
  const auto exponent_of = [](double term) { return (bits_of(term) >> 52 & 2047) - 1022; };
  constexpr Count kLeast = -900, kNotFinite = 1025;
  FOR_EACH_TEAM(run, runs) {
    const Count begin = offsets[run], end = offsets[run + 1],
                bits = 61 - highest_bit((end - begin) | 1);
    Count top = kLeast;
    TEAM_FOR(i, begin, end) top = greater(exponent_of(terms[i]), top);
    top = team_total(top, [](Count a, Count b) { return greater(a, b); });
    const double high_factor = power_of_two(bits - top), low_factor = power_of_two(bits);
    Partial sum = {0, 0, 0};
    TEAM_FOR(i, begin, end) {
      if (exponent_of(terms[i]) == kNotFinite) {
        sum.not_finite += terms[i];
        continue;
      }
      const Fixed term = to_fixed(terms[i], high_factor, low_factor);
      sum.high += term.high, sum.low += term.low;
    }
    sum = team_total(sum, [](Partial a, Partial b) {
      return Partial{a.high + b.high, a.low + b.low, a.not_finite + b.not_finite};
    });
    const double finite = from_fixed({sum.high, sum.low}, high_factor, low_factor);
    if (team_leader()) out[run] = top == kNotFinite ? sum.not_finite : finite;
  }
}

EXPORT(sum_runs)
EXPORT(reduce_by_key<Index, Min>)
EXPORT(reduce_by_key<Index, Max>)
EXPORT(reduce_by_key<Count, Add>)
EXPORT(reduce_by_key<Count, Min>)
EXPORT(reduce_by_key<Count, Max>)
EXPORT(reduce_by_key<double, Min>)
EXPORT(reduce_ranges<Index, Min>)
EXPORT(reduce_ranges<Index, Max>)
EXPORT(reduce_ranges<Count, Add>)
EXPORT(reduce_ranges<double, Add>)
