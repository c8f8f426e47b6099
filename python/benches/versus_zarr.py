"""Races Zarr's default compressor, writing and reading each array as one chunk in memory.

    python versus_zarr.py FOLDER

FOLDER has the files, and `shapes.tsv` with each one's name, header, element, columns and row.
"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import zarr

from race import print_heading, print_row, race, timer

COMPRESSORS = {"huffstream": {"name": "huffstream"}, "Zarr": "auto"}
ROUNDS = 5


def arrays(folder: Path) -> Iterator[tuple[str, np.ndarray]]:
    with (folder / "shapes.tsv").open(encoding="utf-8", newline="") as table:
        for entry in csv.DictReader(table, delimiter="\t"):
            content = (folder / entry["name"]).read_bytes()[int(entry["header"]) :]
            if entry["element"].endswith("3"):
                continue  # NumPy has no 24-bit integers.
            dtype = np.dtype(entry["element"])
            shape = [int(entry[key]) for key in ["row", "columns"] if int(entry[key]) > 1]
            count = len(content) // dtype.itemsize
            whole = count - count % int(np.prod(shape))
            yield entry["name"], np.frombuffer(content, dtype, whole).reshape(-1, *shape)


def measure(data: np.ndarray) -> list[float]:
    """Each compressor's size in percent, then their speeds of writing, and of reading, in MB/s."""
    sizes, writes, reads = [], {}, {}
    for name, compressor in COMPRESSORS.items():
        store: dict[str, zarr.core.buffer.Buffer] = {}
        array = zarr.create_array(store, data=data, chunks=data.shape, compressors=compressor)
        assert array[:].astype(data.dtype).tobytes() == data.tobytes()
        sizes.append(sum(len(value) for key, value in store.items() if key != "zarr.json"))
        writes[f"{name} write"] = timer(lambda array=array: array.set_basic_selection(..., data))
        reads[f"{name} read"] = timer(array.get_basic_selection)
    speeds = [data.nbytes / seconds / 1e6 for seconds in race(writes | reads, ROUNDS).values()]
    return [100 * size / data.nbytes for size in sizes] + speeds


def print_figures(name: str, figures: list[float]) -> None:
    sizes, speeds = figures[: len(COMPRESSORS)], figures[len(COMPRESSORS) :]
    print_row([name, *(f"{size:.1f}" for size in sizes), *(f"{speed:,.0f}" for speed in speeds)])


def main() -> None:
    measures = ["size, %", "write, MB/s", "read, MB/s"]
    print_heading("Array", *(f"{name} {what}" for what in measures for name in COMPRESSORS))
    rows = []
    for name, data in arrays(Path(sys.argv[1])):
        rows.append(measure(data))
        print_figures(name, rows[-1])
    print_figures("Geometric mean", [geometric_mean(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    main()
