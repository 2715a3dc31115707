// The cpu backend: every kernel file, and the C interface that Python loads with ctypes.
#include "dags/alignment.cu"
#include "dags/chains.cu"
#include "dags/dag.cu"
#include "dags/diagonals.cu"
#include "dags/joins.cu"
#include "dags/layered.cu"
#include "dags/windows.cu"
#include "index/climb.cu"
#include "index/eliminate.cu"
#include "index/parents.cu"
#include "index/prune.cu"
#include "index/shortcuts.cu"
#include "index/sweep.cu"
#include "index/symbolic.cu"
#include "index/tables.cu"
#include "index/transpose.cu"
#include "planar/dfs.cu"
#include "planar/ears.cu"
#include "planar/embedding.cu"
#include "planar/levels.cu"
#include "planar/line_cuts.cu"
#include "planar/unfolding.cu"
#include "primitives/adjacency.cu"
#include "primitives/components.cu"
#include "primitives/lists.cu"
#include "primitives/monge.cu"
#include "primitives/reduce.cu"
#include "primitives/scan.cu"
#include "primitives/segments.cu"
#include "primitives/tropical.cu"
#include "search/brandes.cu"
#include "search/cells.cu"
#include "search/dijkstra.cu"
#include "search/explore.cu"
#include "search/frontier.cu"
#include "search/regions.cu"
#include "search/steering.cu"
#include "search/tight.cu"
#include "search/tiles.cu"

#define PUBLIC extern "C" __attribute__((visibility("default")))

// The widest build that this processor and its operating system can run.
PUBLIC const char* gpuplanar_instruction_set() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    return "avx512";
  }
  if (__builtin_cpu_supports("avx2")) return "avx2";
#endif
  return "baseline";
}

PUBLIC host::Entry gpuplanar_find(const char* name) { return host::find_export(name); }

// Has the system clear the large pages of new memory on all threads. Threads that write side by
// side would each wait for the same page, or clear one that is then thrown away.
static void touch_pages(const host::Slot* arguments) {
  char* const bytes = host::unpack<char*>(arguments);
  FOR_EACH(page, 0) atomic_store(bytes + page * host::unpack<Count>(arguments + 1), char(0));
}

PUBLIC host::Entry gpuplanar_touch_pages() { return touch_pages; }

// Runs the items from `first` on for a while, and returns the first that it has not run.
PUBLIC Count gpuplanar_launch(host::Entry kernel, const host::Slot* arguments, Count first,
                              Count items, Count slice_size, int threads) {
  host::Job job{kernel, arguments, items, slice_size, first};
  if (threads == 1 || items - first <= slice_size) {
    job.work(0);
  } else {
    host::ThreadPool::instance().run(job, threads);
  }
  return job.next;
}
