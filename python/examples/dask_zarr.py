"""Dask workers write one Zarr array through the codec, and another process checks it.

    python dask_zarr.py                                      # two worker processes on loopback
    python dask_zarr.py STORE --scheduler tcp://HOST:8786    # a cluster

On a cluster, every worker needs huffstream installed and must be able to reach STORE.
"""

import argparse
import contextlib
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import dask.array
import numpy as np
import zarr
from distributed import Client, LocalCluster

SHAPE = (2048, 1024)
CHUNKS = (256, 1024)


def terrain(row: Any, column: Any) -> Any:
    """Smooth hills with a little roughness, in integers so that every machine agrees."""
    hills = (row % 512) * (512 - row % 512) // 16 + (column % 256) * (256 - column % 256) // 8
    return (hills + (row * 7919 + column * column * 104_729) % 251 % 5).astype("int16")


def write(store: str, client: Client) -> None:
    array = zarr.create_array(
        store, shape=SHAPE, chunks=CHUNKS, dtype="int16", compressors={"name": "huffstream"}
    )
    # Dask's chunks are Zarr's, so no two workers write the same file and none needs a lock.
    rows, columns = dask.array.indices(SHAPE, dtype="int64", chunks=CHUNKS)
    writes = dask.array.store(terrain(rows, columns), array, lock=False, compute=False)
    client.gather(client.compute(writes))


def check(store: str) -> str:
    """Nothing here imports huffstream. Zarr finds the codec by its name."""
    array = zarr.open_array(store, mode="r")
    np.testing.assert_array_equal(array[:], terrain(*np.indices(SHAPE, dtype="int64")))
    return f"{array.nbytes:,} bytes read back intact, from {array.nbytes_stored():,} stored"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("store", nargs="?", help="a new path or URL; by default a temporary folder")
    parser.add_argument("--scheduler", help="the address of a running Dask scheduler")
    arguments = parser.parse_args()
    if arguments.scheduler and not arguments.store:
        parser.error("a cluster needs a store that all its workers can reach")

    with contextlib.ExitStack() as stack:
        store = arguments.store or stack.enter_context(tempfile.TemporaryDirectory())
        scheduler = arguments.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=2,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
            )
        )
        write(store, stack.enter_context(Client(scheduler)))
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as reader:
            print(reader.submit(check, store).result())


if __name__ == "__main__":
    main()
