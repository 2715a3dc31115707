// The elimination tree, as searches go through it.
#pragma once
#include "support/portable.cuh"

// The forest of the first `rows` rows. Any greater parent ends a climb. Slots ascend on the way to
// the root, and are below `slots`.
struct Ancestry {
  const Index* row_of;
  const Index* parent;
  const Index* slot;
  Count rows;
  Count slots;
};
