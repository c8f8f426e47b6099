"""The codecs for numcodecs and Zarr, and the example that uses Dask."""

import json
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

import numcodecs
import numpy as np
import pytest
import zarr

import huffstream
from huffstream.numcodecs import Huffstream
from huffstream.zarr import HuffstreamCodec

DEFAULTS = {"level": "default", "method": "huffman", "revision": huffstream.LATEST_REVISION}


def test_numcodecs_finds_and_restores_the_codec() -> None:
    assert numcodecs.get_codec({"id": "huffstream"}).get_config() == {"id": "huffstream"} | DEFAULTS
    codec = Huffstream(level="best", method="arithmetic", revision=1)
    assert numcodecs.get_codec(json.loads(json.dumps(codec.get_config()))) == codec


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("dtype", ["i2", ">f4", "M8[s]"])
def test_numcodecs_keeps_memory_order(image: np.ndarray, order: Any, dtype: str) -> None:
    array = image.astype(dtype, order=order)
    coded, out = Huffstream().encode(array), np.zeros_like(array)
    assert Huffstream().decode(coded) == array.tobytes("A")
    assert Huffstream().decode(coded, out) is out
    np.testing.assert_array_equal(out, array)


@pytest.mark.parametrize("codec", [Huffstream, HuffstreamCodec])
def test_a_codec_can_be_pickled_and_refuses_unknown_options(codec: Any) -> None:
    assert pickle.loads(pickle.dumps(codec(level="best"))) == codec(level="best") != codec()
    with pytest.raises(ValueError, match="unknown revision"):
        codec(revision=99)


@pytest.mark.parametrize(("zarr_format", "codec"), [(2, Huffstream()), (3, HuffstreamCodec())])
def test_a_stored_array_has_the_hint_and_opens_with_no_import(
    image: np.ndarray, tmp_path: Path, zarr_format: Any, codec: Any
) -> None:
    zarr.create_array(
        tmp_path, data=image, chunks=(200, 300), compressors=codec, zarr_format=zarr_format
    )
    chunk = tmp_path / ("c/1/0" if zarr_format == 3 else "1.0")
    assert chunk.read_bytes() == huffstream.compress(image[200:])
    script = "import sys, zarr; sys.stdout.buffer.write(zarr.open_array('.')[:].tobytes())"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == image.tobytes()


def test_zarr_stores_the_revision_and_keeps_to_it(image: np.ndarray, tmp_path: Path) -> None:
    for given in [{}, {"revision": 1}]:
        store, codec = tmp_path / str(len(given)), {"name": "huffstream", "configuration": given}
        zarr.create_array(
            store, shape=image.shape, chunks=image.shape, dtype="i2", compressors=codec
        )
        stored = json.loads((store / "zarr.json").read_text())["codecs"][-1]
        assert stored == {"name": "huffstream", "configuration": DEFAULTS | given}
        zarr.open_array(store)[:] = image
        assert (store / "c/0/0").read_bytes() == huffstream.compress(image, **given)


@pytest.mark.parametrize(
    "options",
    [
        {"shards": (200, 140)},
        {"filters": zarr.codecs.TransposeCodec(order=(1, 0))},
        {"serializer": zarr.codecs.BytesCodec(endian="big")},
        {"compressors": [zarr.codecs.Crc32cCodec(), HuffstreamCodec()]},
    ],
    ids=lambda options: next(iter(options)),
)
def test_zarr_combines_it_with_other_codecs(image: np.ndarray, options: dict[str, Any]) -> None:
    options = {"compressors": HuffstreamCodec()} | options
    array = zarr.create_array({}, data=image, chunks=(100, 70), **options)
    array[5:7, 60:80] = image[5:7, 60:80]
    np.testing.assert_array_equal(array[:], image)


@pytest.mark.parametrize("dtype", ["?", "f2", ">i4", "c16", "M8[s]", "T"])
def test_zarr_takes_any_type(image: np.ndarray, dtype: str) -> None:
    data = image[:20].astype(dtype)
    array = zarr.create_array({}, data=data, chunks=(7, 100), compressors=HuffstreamCodec())
    np.testing.assert_array_equal(array[:], data)


def test_a_damaged_chunk_is_an_error(image: np.ndarray, tmp_path: Path) -> None:
    array = zarr.create_array(tmp_path, data=image, compressors=HuffstreamCodec())
    chunk = tmp_path / "c/0/0"
    chunk.write_bytes(chunk.read_bytes()[:-1])
    with pytest.raises(huffstream.Error, match="truncated"):
        array[:]


def test_dask_workers_write_an_array_that_another_process_reads(
    repository: Path, tmp_path: Path
) -> None:
    example, store = repository / "python/examples/dask_zarr.py", tmp_path / "array"
    output = subprocess.check_output([sys.executable, example, store], text=True, timeout=300)
    assert output.startswith("4,194,304 bytes read back intact")
    chunks = list(store.glob("c/*/*"))
    assert [len(huffstream.decompress(chunk.read_bytes())) for chunk in chunks] == [1 << 19] * 8
