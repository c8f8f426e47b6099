"""`compress`, `decompress` and `decompressed_len`."""

import array
import ctypes
import gzip
import mmap
import pickle
import tracemalloc
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import huffstream
from huffstream import compress, decompress

METHODS = ["huffman", "arithmetic", "arithmetic=0", "arithmetic=2"]


@pytest.mark.parametrize("size", [0, 1, 1000, 1 << 20, (1 << 20) + 1, 3_500_001])
@pytest.mark.parametrize("threads", [0, 1, 3])
def test_any_length_comes_back_on_any_threads(plain: bytes, size: int, threads: int) -> None:
    coded = compress(plain[:size], threads=threads)
    assert type(coded) is bytes
    assert coded == compress(plain[:size])
    assert huffstream.decompressed_len(coded) == size
    assert decompress(coded, threads=threads) == plain[:size]
    assert decompress(coded, bytearray(size), threads=threads) == plain[:size]


def test_each_option_takes_effect(plain: bytes, image: np.ndarray) -> None:
    drifting = plain[:50_000] + bytes(byte ^ 0x80 for byte in plain[:50_000])
    streams = [compress(drifting, method=method) for method in METHODS]
    streams.append(compress(drifting, level="best"))
    assert len(set(streams)) == len(streams)
    assert all(decompress(stream) == drifting for stream in streams)
    assert compress(image) == compress(image, revision=huffstream.LATEST_REVISION)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": "fast"}, "default, best"),
        ({"method": "lz"}, "huffman, arithmetic=0"),
        ({"revision": 0}, "unknown revision"),
        ({"revision": huffstream.LATEST_REVISION + 1}, "unknown revision"),
        ({"threads": -1}, "negative"),
    ],
)
def test_a_bad_option_is_named(options: dict[str, Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        compress(b"", **options)


def test_every_kind_of_buffer_is_read_and_filled(plain: bytes, tmp_path: Path) -> None:
    data = plain[:4000]
    (tmp_path / "file").write_bytes(data)
    with (tmp_path / "file").open("r+b") as file, mmap.mmap(file.fileno(), 0) as mapped:
        ctypes_array = (ctypes.c_int32 * 1000).from_buffer_copy(data)
        for buffer in [bytearray(data), array.array("d", data), ctypes_array, mapped]:
            assert decompress(compress(buffer)) == data
            assert decompress(compress(data[::-1]), out=buffer) is buffer
            assert bytes(buffer) == data[::-1]
    assert decompress(memoryview(b"xx" + compress(memoryview(data)[1:]))[2:]) == data[1:]


@pytest.mark.parametrize(
    "dtype",
    ["?", "u1", "<i2", ">i2", "f2", ">f4", "i8", "c8", "g", "M8[s]", "U3", "i2,f4", "M8[D],u1"],
)
@pytest.mark.parametrize("shape", [(), (0,), (3, 0), (999,), (50, 3), (20, 100), (9, 1, 20, 3)])
def test_any_array_comes_back(plain: bytes, dtype: str, shape: tuple[int, ...]) -> None:
    data = np.ndarray(shape, dtype, buffer=plain)
    out = np.zeros_like(data)
    assert decompress(compress(data)) == data.tobytes()
    assert decompress(compress(data), out).tobytes() == data.tobytes()


def test_an_array_that_is_not_contiguous_is_read_in_c_order(image: np.ndarray) -> None:
    for view in [image.T, image[::2], image[::-1, 5:9], np.broadcast_to(image[0], (9, 300))]:
        assert decompress(compress(view)) == view.tobytes()
    dates = image.astype("M8[s]").T
    assert decompress(compress(dates)) == dates.tobytes()
    assert decompress(compress(memoryview(b"abcdef")[::2])) == b"ace"


def test_an_unsuitable_out_is_refused_and_left_alone() -> None:
    coded = compress(b"\1" * 64)
    unsuitable = [
        (np.zeros(63, "u1"), "has 64 bytes, but `out` has 63"),
        (np.zeros(65, "u1"), "has 64 bytes, but `out` has 65"),
        (np.zeros(128, "u1")[::2], "contiguous"),
        (np.zeros((8, 8), "u1", order="F"), "contiguous"),
    ]
    for out, message in unsuitable:
        with pytest.raises(ValueError, match=message):
            decompress(coded, out)
        assert not out.any()
    with pytest.raises(TypeError, match="read-only"):
        decompress(coded, bytes(64))
    both = memoryview(bytearray(coded + bytes(64)))
    with pytest.raises(ValueError, match="overlaps"):
        decompress(both[: len(coded)], both[len(coded) - 1 : -1])
    assert decompress(both[: len(coded)], both[len(coded) :]) == b"\1" * 64


@pytest.mark.parametrize("dtype", ["O", "T", [("n", "i8"), ("o", "O")], "M8[s],O"], ids=str)
def test_pointers_are_neither_read_nor_overwritten(dtype: Any) -> None:
    objects = np.zeros(4, dtype)
    with pytest.raises(TypeError, match="Python objects"):
        compress(objects)
    with pytest.raises(TypeError, match="Python objects"):
        decompress(compress(b"\1" * objects.nbytes), objects)


def test_a_field_may_be_named_like_the_object_type() -> None:
    assert decompress(compress(np.zeros(2, [("O", "i2")]))) == bytes(4)


def test_text_is_refused() -> None:
    with pytest.raises(TypeError, match="bytes-like"):
        compress("text")


def test_no_buffer_is_copied(plain: bytes) -> None:
    data = np.frombuffer(plain, "u1").copy()
    tracemalloc.start()
    try:
        coded = compress(data)
        assert tracemalloc.get_traced_memory()[1] < 1.1 * len(plain)  # The output at its longest.
        tracemalloc.reset_peak()
        decompress(coded, data)
        assert tracemalloc.get_traced_memory()[1] < len(coded) + 100_000
    finally:
        tracemalloc.stop()


def test_an_exception_keeps_no_buffer_exported() -> None:
    data, out = bytearray(compress(b"abc")[:-1]), bytearray(3)
    with pytest.raises(huffstream.Error) as caught:
        decompress(data, out)
    data.clear()
    out.clear()
    assert caught.value.truncated


def test_concatenated_streams_decode_as_one() -> None:
    assert decompress(compress(b"abra") + compress(b"") + compress(b"cadabra")) == b"abracadabra"


@pytest.mark.parametrize("threads", [1, 2])
def test_all_damage_is_an_error_with_its_offset(plain: bytes, threads: int) -> None:
    coded = compress(plain[:300])
    for at in range(len(coded)):
        flipped = coded[:at] + bytes([coded[at] ^ 0x10]) + coded[at + 1 :]
        with pytest.raises(huffstream.Error) as caught:
            decompress(flipped, threads=threads)
        assert caught.value.offset <= len(coded)
        with pytest.raises(huffstream.Error) as caught:
            decompress(coded[:at], threads=threads)
        assert (caught.value.truncated, caught.value.offset) == (True, at)

    first, damaged = compress(plain), bytearray(coded)
    damaged[100] ^= 1
    with pytest.raises(huffstream.Error) as caught:
        decompress(first + damaged, threads=threads)
    assert (caught.value.truncated, caught.value.offset) == (False, len(first) + 6)


def test_an_error_names_the_cause_and_can_be_pickled() -> None:
    with pytest.raises(huffstream.Error, match=r"^gzip data, not huffstream \(at byte 0\)$"):
        decompress(gzip.compress(b"abc"))
    with pytest.raises(huffstream.Error, match="other data follows") as caught:
        decompress(compress(b"") + b"junk")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.offset) == (str(caught.value), len(compress(b"")))


def test_the_limit_is_exact_and_is_1_gib_by_default() -> None:
    coded = compress(bytes(1 << 20))
    assert len(decompress(coded, limit=1 << 20)) == 1 << 20
    for out in [None, bytearray(1 << 20)]:
        with pytest.raises(huffstream.Error, match="limit of 1048575 bytes"):
            decompress(coded, out, limit=(1 << 20) - 1)
    with pytest.raises(huffstream.Error, match="limit of 1073741824 bytes"):
        decompress(coded * 1025)
