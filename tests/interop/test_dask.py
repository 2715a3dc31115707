import os
import signal

import dask.array
import numpy as np
import pytest
import zarr
from dask.distributed import Client, LocalCluster
from scipy import sparse

import gpuplanar as gp
from tests.oracles import assert_close, assert_equal


def die_once(block, marker, block_id=None):
    """Kills the worker that reaches the middle block first."""
    if block_id[0] == 10 and not os.path.exists(marker):
        with open(marker, "w"):
            os.kill(os.getpid(), signal.SIGKILL)
    return block


def test_the_index_is_one_task():
    index = gp.PathIndex(gp.generators.grid(5, 5))
    lazy = gp.dask.distance_matrix(index, range(20), [3, 1], dtype="f4", chunk_rows=6)
    assert (lazy.chunks, lazy.dtype) == (((6, 6, 6, 2), (2,)), np.float32)
    assert sum(str(key).startswith("index-") for key in lazy.__dask_graph__()) == 1
    assert_equal(lazy.compute(), index.distance_matrix(range(20), [3, 1]))
    assert gp.dask.distance_matrix(index, []).compute().shape == (0, 25)


def test_sums_over_sources():
    index, ends = gp.PathIndex(gp.generators.grid(5, 5, weights=(1, 2))), (range(20), [3, 1, 24])
    demand, options = np.arange(60).reshape(20, 3), {"limit": 4, "decay": lambda d: 1 / (1 + d)}
    for given in (demand, sparse.coo_array(demand), dask.array.from_array(demand, chunks=2)):
        lazy = gp.dask.edge_loads(index, given, *ends, chunk_rows=6)
        assert_equal(lazy.compute(), index.edge_loads(demand, *ends))
    lazy = gp.dask.accessibility(index, [1, 2, 3], *ends, **options, chunk_rows=6)
    assert_equal(lazy.compute(), gp.accessibility(index, [1, 2, 3], *ends, **options))
    lazy, expected = gp.dask.betweenness(index, chunk_rows=6), gp.betweenness(index)
    assert_close(lazy.vertex.compute(), expected.vertex)
    assert_close(lazy.edge.compute(), expected.edge)
    assert not gp.dask.betweenness(index, []).edge.compute().any()


def test_lost_demand_is_added_up():
    index = gp.PathIndex(gp.Graph.from_edges([0, 1], [1, 2]))
    with pytest.warns(gp.GpuplanarWarning, match="demand of 3 in all"):
        assert_equal(gp.dask.edge_loads(index, np.ones((3, 3)), chunk_rows=1).compute(), [2, 2])


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_writes_to_zarr_and_loses_nothing_with_a_worker(tmp_path):
    index = gp.PathIndex(gp.generators.delaunay(2000))
    lazy = gp.dask.distance_matrix(index, range(640), chunk_rows=32)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, local_directory=tmp_path, **local
        ) as cluster,
        Client(cluster),
    ):
        lazy.map_blocks(die_once, str(tmp_path / "killed"), meta=lazy._meta).to_zarr(
            str(tmp_path / "out.zarr")
        )
        loads = gp.dask.edge_loads(index, np.ones((9, 2000)), range(9), chunk_rows=2).compute()
    assert_equal(loads, index.edge_loads(np.ones((9, 2000)), range(9)))
    assert (tmp_path / "killed").exists()
    assert_equal(zarr.open_array(tmp_path / "out.zarr")[:], index.distance_matrix(range(640)))
