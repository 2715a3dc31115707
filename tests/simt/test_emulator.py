"""The emulator runs right kernels rightly, and catches each kind of wrong one."""

import re

import numpy as np
import pytest

from tests.simt import cupy
from tests.simt.emulator import KernelFault

pytestmark = pytest.mark.usefixtures("gpu")

KERNELS = """
template <bool kBarrier>
__global__ void reverse(int* out) {
  __shared__ int tile[64];
  tile[threadIdx.x] = threadIdx.x;
  if (kBarrier) __syncthreads();
  out[threadIdx.x] = tile[63 - threadIdx.x];
}
__global__ void read_fresh_shared(int* out) {
  __shared__ int tile[64];
  out[blockIdx.x] = tile[blockDim.x];
  tile[blockDim.x] = 0;
}
__global__ void fill(int* out, int last) {
  if (threadIdx.x <= last) out[threadIdx.x] = 1;
}
__global__ void leave_early(int* out) {
  if (threadIdx.x == 5) return;
  __syncthreads();
}
__global__ void shuffle_early(int* out) {
  if (threadIdx.x != 5) out[threadIdx.x] = __shfl_sync(~0u, 1, 0);
}
__global__ void follow_block(int* out) { out[blockIdx.x + 1] = out[blockIdx.x] + 1; }
__global__ void take_tickets(int* out, int* next) {
  out[atomicAdd(next, 1)] = blockIdx.x * blockDim.x + threadIdx.x;
}
__global__ void warp_sum_and_vote(int* out) {
  int sum = threadIdx.x;
  for (int distance = 16; distance > 0; distance /= 2) sum += __shfl_down_sync(~0u, sum, distance);
  const unsigned low = __ballot_sync(~0u, threadIdx.x < 35);
  const int verdicts = 2 * __any_sync(~0u, threadIdx.x == 3) + __all_sync(~0u, threadIdx.x > 3);
  int* const own = out + threadIdx.x / 32 * 3;
  if (threadIdx.x % 32 == 0) own[0] = sum, own[1] = low, own[2] = verdicts;
}
struct Span { int* first; long long size; };
__global__ void fill_span(int* out, Span span) {
  if (threadIdx.x < span.size) span.first[threadIdx.x] = 1;
}
__global__ void strided(int* out, int stride) { out[threadIdx.x * stride] = 0; }
"""
NAMES = ["reverse<true>", "reverse<false>", *re.findall(r"void (\w+)", KERNELS)[1:]]


def run(name, *extra, blocks=1, threads=64, out=None):
    out = cupy.zeros(64, np.int32) if out is None else out
    module = cupy.RawModule(code=KERNELS, name_expressions=NAMES)
    module.get_function(name)((blocks,), (threads,), (out, *extra))
    return cupy.asnumpy(out).tolist()


def test_barriers_shuffles_and_votes():
    assert run("reverse<true>") == list(range(63, -1, -1))
    assert run("warp_sum_and_vote")[:6] == [sum(range(32)), -1, 2, sum(range(32, 64)), 0b111, 1]


def test_the_order_is_random_and_seeded(gpu):
    def order(seed):
        gpu.settings.seed = seed
        return run("take_tickets", cupy.zeros(1, np.int32), blocks=8, threads=8)

    assert sorted(order(1)) == list(range(64))
    assert order(1) == order(1) != order(2)
    assert [thread // 8 for thread in order(1)] != sorted(thread // 8 for thread in order(1))


def test_a_missing_barrier_is_reported_and_gives_a_wrong_answer(gpu):
    with pytest.raises(KernelFault, match="race on shared memory"):
        run("reverse<false>")
    gpu.settings.detect_races = False
    assert run("reverse<false>") != list(range(63, -1, -1))


def test_fresh_memory_is_poisoned():
    poison = int(np.frombuffer(b"\xa5" * 4, np.int32)[0])
    assert run("read_fresh_shared", blocks=64, threads=1) == [poison] * 64
    assert run("fill", np.int32(0), out=cupy.empty(2, np.int32)) == [1, poison]


def test_a_write_out_of_bounds():
    with pytest.raises(KernelFault, match="write out of bounds in thread 64"):
        run("fill", np.int32(64), threads=128)


def test_a_struct_is_checked_as_loose_arguments_are():
    def span(array, *rest):
        return np.array([(array.data.ptr, *rest)], "u8" + ",i8" * len(rest))

    inner = cupy.zeros(3, np.int32)
    run("fill_span", span(inner, 2))
    assert cupy.asnumpy(inner).tolist() == [1, 1, 0]
    with pytest.raises(KernelFault, match="write out of bounds in thread 3"):
        run("fill_span", span(inner, 4))
    with pytest.raises(KernelFault, match="wrong width"):
        run("fill_span", span(inner, 2, 2))


@pytest.mark.parametrize("name", ["leave_early", "shuffle_early"])
def test_a_barrier_that_some_threads_never_reach(name):
    with pytest.raises(KernelFault, match="some threads never reach"):
        run(name)
    assert run("reverse<true>")[0] == 63


def test_depending_on_the_order_of_blocks():
    with pytest.raises(KernelFault, match="race on device memory"):
        run("follow_block", blocks=8, threads=1)


@pytest.mark.parametrize("scalar", [3, np.int64(3), np.float32(3)])
def test_a_wrong_scalar_width(scalar):
    with pytest.raises(KernelFault, match="wrong width"):
        run("fill", scalar)


def test_a_host_array():
    with pytest.raises(TypeError, match=r"numpy\.ndarray"):
        run("fill", np.int32(3), out=np.zeros(64, np.int32))


def test_strides_are_ignored():
    assert run("fill", np.int32(3), out=cupy.zeros(8, np.int32)[::2]) == [1, 1, 0, 0]


@pytest.mark.parametrize("shape", [{"blocks": 0}, {"threads": 1025}])
def test_launch_limits(shape):
    with pytest.raises(RuntimeError, match="INVALID_VALUE"):
        run("leave_early", **shape)


@pytest.mark.parametrize(("stride", "share"), [(1, 1), (8, 1 / 8)])
def test_coalescing_is_measured(gpu, stride, share):
    gpu.settings.measure_traffic = True
    run("strided", np.int32(stride), out=cupy.zeros(512, np.int32))
    assert gpu.bytes_used["strided"] / gpu.bytes_moved["strided"] == share


def test_work_and_span_are_counted(gpu):
    run("reverse<true>")  # A write, a barrier, a read and a write.
    assert (gpu.work, gpu.span) == (3 * 64, 4)
    run("take_tickets", cupy.zeros(1, np.int32), blocks=8, threads=8)
    assert (gpu.work, gpu.span, gpu.longest_launch) == (5 * 64, 4 + 2, 4)


def test_the_number_of_multiprocessors_is_a_setting(gpu):
    gpu.multiprocessors = 108
    assert cupy.cuda.Device(0).attributes["MultiProcessorCount"] == 108
