// Long searches return to the host now and then. A display's watchdog would end a launch that runs
// for seconds, and Python sees to Ctrl-C only between launches.
#pragma once
#include "support/atomics.cuh"

[[maybe_unused]] constexpr int kSavedWords = 10;

// A launch takes about `steps` for each item, where a step is one vertex for each member. It saves
// every item's progress, which starts as zeros, and sets `paused` if any has more to do. A search
// that is known to be short has neither array.
struct Stint {
  Count steps;
  Count* saved;
  Index* paused;

  template <class Progress>
  INLINE Progress progress(Count item) const {
    static_assert(sizeof(Progress) <= kSavedWords * sizeof(Count));
    return saved ? *reinterpret_cast<const Progress*>(saved + item * kSavedWords) : Progress{};
  }

  template <class Progress>
  INLINE void save(Count item, const Progress& now, Count steps_left) const {
    if (!saved) return;
    *reinterpret_cast<Progress*>(saved + item * kSavedWords) = now;
    if (steps_left <= 0) atomic_max(paused, 1);
  }

  // Scratch is a team's, unless it must last from one launch to the next.
  INLINE Count slot(Count item) const { return saved ? item : team_id(); }
};
