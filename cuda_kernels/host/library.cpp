// The cpu backend: every kernel file, and the C interface that Python loads with ctypes.
#include "../adjacency.cu"
#include "../brandes.cu"
#include "../cells.cu"
#include "../chains.cu"
#include "../climb.cu"
#include "../components.cu"
#include "../dag.cu"
#include "../dfs.cu"
#include "../dijkstra.cu"
#include "../eliminate.cu"
#include "../embedding.cu"
#include "../emit.cu"
#include "../explore.cu"
#include "../frontier.cu"
#include "../joins.cu"
#include "../layered.cu"
#include "../levels.cu"
#include "../lists.cu"
#include "../monge.cu"
#include "../parents.cu"
#include "../prune.cu"
#include "../reduce.cu"
#include "../regions.cu"
#include "../scan.cu"
#include "../segments.cu"
#include "../shortcuts.cu"
#include "../straight.cu"
#include "../sweep.cu"
#include "../symbolic.cu"
#include "../tables.cu"
#include "../tight.cu"
#include "../tropical.cu"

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
