// Heaviest rising chains. Points are numbered from left to right, and `height` is a permutation.
#include "support/stints.cuh"

// A set of heights, as bits, in which each word has a bit in the tier above if it is not empty.
struct HeightSet {
  using Word = unsigned long long;
  static constexpr int kMostTiers = 6;
  Word* tier[kMostTiers];
  int tiers = 0;

  INLINE HeightSet(Count* words, Count size, bool is_new) {
    do {
      size = size / 64 + 1;
      tier[tiers++] = reinterpret_cast<Word*>(words);
      for (Count i = 0; is_new && i < size; ++i) words[i] = 0;
      words += size;
    } while (size > 1);
  }

  INLINE void insert(Index at) const {
    for (int t = 0; t < tiers; ++t, at /= 64) tier[t][at / 64] |= Word(1) << at % 64;
  }

  INLINE void erase(Index at) const {
    for (int t = 0; t < tiers && (tier[t][at / 64] &= ~(Word(1) << at % 64)) == 0; ++t) at /= 64;
  }

  // The nearest member above or below `at`, or -1.
  template <bool kAbove>
  INLINE Index nearest(Index at) const {
    const auto first_of = [](Word bits) {
      return highest_bit(Count(kAbove ? bits & -bits : bits));
    };
    for (int t = 0; t < tiers; ++t, at /= 64) {
      const Word side = kAbove ? ~Word(1) << at % 64 : (Word(1) << at % 64) - 1;
      if (const Word bits = tier[t][at / 64] & side) {
        for (at = at / 64 * 64 + first_of(bits); t > 0;) at = at * 64 + first_of(tier[--t][at]);
        return at;
      }
    }
    return -1;
  }
};

// Slots of scratch: the words of a HeightSet, and the point at each height.
struct Staircases {
  Count* words;
  Count words_each;
  Index* point_at;
};

// The points so far whose chains are heavier than all below them.
struct Staircase {
  HeightSet heights;
  Index* point;
  const double* length;

  INLINE Staircase(const Staircases& scratch, Count slot, Count points, const double* length,
                   bool is_new)
      : heights(scratch.words + slot * scratch.words_each, points, is_new),
        point(scratch.point_at + slot * points),
        length(length) {}

  INLINE Index best_below(Index height) const {
    const Index below = heights.nearest<false>(height);
    return below < 0 ? -1 : point[below];
  }

  // No point below may have a heavier chain than `p`.
  INLINE void add(Index p, Index height) const {
    for (Index above;
         (above = heights.nearest<true>(height)) >= 0 && length[point[above]] <= length[p];) {
      heights.erase(above);
    }
    heights.insert(height);
    point[height] = p;
  }
};

// One thread sweeps from the left. Search i fills row i of `length` with the chains that start at
// `sources[i]`, or anywhere without `sources`.
TEAM_KERNEL void sweep_chains(Count searches, Count points, const Index* height,
                              const double* weight, const Index* sources, Staircases scratch,
                              double* length, Index* parent, Stint stint) {
  FOR_EACH_TEAM(search, searches) {
    const Count begin = stint.progress<Count>(search), end = lesser(begin + stint.steps, points);
    double* const best = length + search * points;
    const Staircase stairs(scratch, stint.slot(search), points, best, begin == 0);
    const Index first = sources ? sources[search] : 0, lowest = sources ? height[first] : 0;
    for (Index p = Index(begin); p < end; ++p) {
      if (p + 8 < points) prefetch(stairs.point + height[p + 8]);
      if (p < first || height[p] < lowest) {
        best[p] = -infinity();
        if (parent) parent[p] = -1;
        continue;
      }
      const Index before = stairs.best_below(height[p]);
      best[p] = (before < 0 ? 0 : best[before]) + weight[p];
      if (parent) parent[p] = before;
      stairs.add(p, height[p]);
    }
    stint.save(search, end, begin + stint.steps - end);
  }
}

// The two corners of each match, from left to right. A match finds its chain at its start, and
// offers it to others from its end on.
struct MatchCorners {
  const Index* match;
  const Index* height;
  const bool* is_end;
  Count size;
};

// With a `source` that is not -1, only the chains that start with that match count.
TEAM_KERNEL void sweep_matches(Count one, MatchCorners corners, const double* weight, Index source,
                               Staircases scratch, double* length, Index* parent, Stint stint) {
  FOR_EACH_TEAM(only, one) {
    const Count begin = stint.progress<Count>(0), end = lesser(begin + stint.steps, corners.size);
    const Staircase stairs(scratch, 0, corners.size, length, begin == 0);
    for (Count corner = begin; corner < end; ++corner) {
      const Index own = corners.match[corner], height = corners.height[corner];
      const Index below = stairs.best_below(height);
      const double before = below >= 0                    ? length[below]
                            : source < 0 || own == source ? 0
                                                          : -infinity();
      if (!corners.is_end[corner]) {
        length[own] = before + weight[own], parent[own] = below;
      } else if (length[own] >= greater(before, 0.0)) {
        stairs.add(own, height);
      }
    }
    stint.save(0, end, begin + stint.steps - end);
  }
}

// The empty chain joins each point to those that dominate it.
TEAM_KERNEL void join_dominating(Count points, const Index* height, double* table) {
  FOR_EACH_TEAM(p, points) {
    double* const row = table + p * points;
    const Index own = height[p];
    TEAM_FOR(q, 0, p + 1) row[q] = -infinity();
    TEAM_FOR(q, p + 1, points) row[q] = own < height[q] ? 0 : -infinity();
  }
}

// With equal weights the staircase has a step for each length, so it is an array: `tops` holds the
// lowest `y` in each layer so far, and `y` need not be ranked.
TEAM_KERNEL void sweep_layers(Count one, Count points, const Count* y, const bool* is_copy,
                              Count* tops, Index* layer, Stint stint) {
  struct Progress {
    Count p, layers;
  };
  FOR_EACH_TEAM(only, one) {
    auto [p, layers] = stint.progress<Progress>(0);
    Count steps = stint.steps;
    for (; p < points && steps > 0; ++p, --steps) {
      Count at = 0;
      for (Count size = layers + 1; size > 1; size -= size / 2) {
        at += (size / 2) & -Count(tops[at + size / 2 - 1] <= y[p]);
      }
      layer[p] = is_copy[p] ? layer[p - 1] : Index(at);
      tops[layer[p]] = y[p];
      layers += layer[p] == layers;
    }
    stint.save(0, Progress{p, layers}, steps);
  }
}

EXPORT(sweep_chains)
EXPORT(sweep_matches)
EXPORT(join_dominating)
EXPORT(sweep_layers)
