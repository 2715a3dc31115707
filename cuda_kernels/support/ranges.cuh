// Many searches of ranges, of which a few may be far wider than the rest.
#pragma once
#include "support/atomics.cuh"
#include "support/team.cuh"

// The indices from `low` to `high`, both included.
struct Range {
  Index low, high;
};

// Part `part` of `parts` of the entries of a grid, taken row by row.
struct Share {
  Count part, parts;

  INLINE Count begin(Count size) const { return parts == 1 ? 0 : size * part / parts; }
  INLINE Count end(Count size) const { return parts == 1 ? size : size * (part + 1) / parts; }

#ifdef __CUDACC__

  // For each entry (i, j): answer(i, j, best), where the best is that of probe(i, j, range, step)
  // over ask(i, j). A member probes a narrow range alone, and the team reduces each wide one
  // together. No range has more than `widest` indices; if that is large, a barrier comes last.
  template <class Op, class Ask, class Probe, class Answer>
  INLINE void search(Index rows, Index columns, Index widest, Ask ask, Probe probe,
                     Answer answer) const {
    // A reduction takes as long as about this many probes.
    constexpr Index kProbesPerReduction = 8;
    SHARED Index wide[256];
    SHARED Index num_wide;
    const Count size = Count(rows) * columns, last = end(size);
    for (Count base = begin(size); base < last; base += team_size()) {
      const Index count = Index(lesser<Count>(last - base, team_size()));
      const Index narrow = kProbesPerReduction * count;
      if (widest > narrow) {
        if (team_leader()) num_wide = 0;
        team_sync();
      }
      if (team_rank() < count) {
        const Index i = Index((base + team_rank()) / columns), j = (base + team_rank()) % columns;
        const Range range = ask(i, j);
        if (range.high - range.low < narrow) {
          answer(i, j, probe(i, j, range, 1));
        } else {
          wide[team_atomic_add(&num_wide, 1)] = team_rank();
        }
      }
      if (widest <= narrow) continue;
      team_sync();
      for (Index nth = 0, all = num_wide; nth < all; ++nth) {
        const Count entry = base + wide[nth];
        const Index i = Index(entry / columns), j = entry % columns;
        const Range range = ask(i, j);
        const auto own = probe(i, j, {range.low + team_rank(), range.high}, team_size());
        const auto best = team_best<Op>(own);
        if (team_leader()) answer(i, j, best);
      }
      team_sync();
    }
  }

#else

  template <class Visit>
  INLINE void for_each(Index rows, Index columns, Visit visit) const {
    const Count size = Count(rows) * columns, first = begin(size);
    Index i = first == 0 ? 0 : Index(first / columns), j = Index(first - Count(i) * columns);
    for (Count left = end(size) - first; left > 0; --left) {
      visit(i, j);
      if (++j == columns) j = 0, ++i;
    }
  }

  template <class Op, class Ask, class Probe, class Answer>
  INLINE void search(Index rows, Index columns, Index, Ask ask, Probe probe, Answer answer) const {
    for_each(rows, columns, [&](Index i, Index j) { answer(i, j, probe(i, j, ask(i, j), 1)); });
  }

#endif
};
