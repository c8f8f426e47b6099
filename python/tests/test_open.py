"""`open`, and the libraries that work through it."""

import contextlib
import gc
import io
import os
import pickle
import random
import shutil
import tarfile
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import huffstream
from huffstream import compress, decompress


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "file.huf"


class Trickle(io.RawIOBase):
    """A pipe that moves a few bytes at a time, and raises `failure` once, at byte `fails_at`."""

    def __init__(self, data: bytes = b"", failure: Any = None, fails_at: int = 0) -> None:
        self.data, self.failure, self.fails_at = io.BytesIO(data), failure, fails_at

    def _check(self) -> None:
        if self.failure and self.data.tell() >= self.fails_at:
            failure, self.failure = self.failure, None
            raise failure

    def readinto(self, buffer: Any) -> int:
        self._check()
        return self.data.readinto(memoryview(buffer)[:777])

    def write(self, data: Any) -> int:
        self._check()
        return self.data.write(data[:777])


def read_until_truncated(coded: bytes) -> bytes:
    file, plain = huffstream.open(io.BytesIO(coded)), bytearray()
    with pytest.raises(huffstream.Error) as caught:  # noqa: PT012
        while piece := file.read1():
            plain += piece
    assert caught.value.truncated
    return bytes(plain)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("as_path", [Path, str, os.fsencode])
def test_a_file_holds_what_compress_gives(
    plain: bytes, path: Path, as_path: Any, threads: int
) -> None:
    with huffstream.open(as_path(path), "wb", threads=threads) as file:
        assert file.write(plain[:5]) == 5
        assert file.write(np.frombuffer(plain[5:], "i4")) == len(plain) - 5
        assert file.tell() == len(plain)
    assert path.read_bytes() == compress(plain)
    with huffstream.open(as_path(path), threads=threads) as file:
        assert (file.read(3), file.peek()[:1], file.read()) == (plain[:3], plain[3:4], plain[3:])
        assert (file.read(), os.fsdecode(file.name)) == (b"", str(path))


def test_appending_adds_a_stream_and_x_refuses_an_existing_file(path: Path) -> None:
    for mode, line in [("x", b"one\n"), ("a", b"two\n"), ("ab", b"three")]:
        with huffstream.open(path, mode) as file:
            file.write(line)
    with huffstream.open(path) as file:
        assert list(file) == [b"one\n", b"two\n", b"three"]
    with pytest.raises(FileExistsError):
        huffstream.open(path, "x")


def test_text_modes(path: Path) -> None:
    with huffstream.open(path, "wt", encoding="latin-1", newline="\r\n") as file:
        print("größe", file=file)
    with huffstream.open(path, "at", encoding="ascii", errors="replace", newline="") as file:
        file.write("é\n")
    assert decompress(path.read_bytes()) == b"gr\xf6\xdfe\r\n?\n"
    with huffstream.open(path, "rt", encoding="latin-1") as file:
        assert list(file) == ["größe\n", "?\n"]
        file.seek(0)
        assert file.read(2) == "gr"


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        *[(mode, {}) for mode in ["", "w+", "rw", "wbt", "wbb", "t"]],
        ("w", {"encoding": "utf-8"}),
        ("w", {"level": "fast"}),
        ("wt", {"encoding": "no such encoding"}),
        ("wt", {"newline": "x"}),
    ],
)
def test_bad_arguments_leave_the_file_alone(path: Path, mode: Any, options: Any) -> None:
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, LookupError)):
        huffstream.open(path, mode, **options)
    assert path.read_bytes() == b"precious"


def test_misuse_raises_what_other_files_do() -> None:
    sink = io.BytesIO()
    writer, reader = huffstream.open(sink, "w"), huffstream.open(io.BytesIO(compress(b"a")))
    for call in [writer.read, lambda: writer.seek(0), lambda: reader.write(b""), reader.fileno]:
        with pytest.raises(io.UnsupportedOperation):
            call()
    for file in [writer, reader, writer]:
        file.close()
    for call in [reader.read, reader.tell, writer.flush, lambda: writer.write(b"")]:
        with pytest.raises(ValueError, match="closed file"):
            call()
    assert decompress(sink.getvalue()) == b""
    for not_a_file in [3, io.StringIO()]:
        with pytest.raises(TypeError, match="binary file object"):
            huffstream.open(not_a_file)


def test_a_file_that_is_never_closed_is_finished(path: Path) -> None:
    huffstream.open(path, "w").write(b"abc")
    gc.collect()
    assert decompress(path.read_bytes()) == b"abc"


@pytest.mark.parametrize("threads", [1, 2])
def test_a_flushed_line_crosses_a_pipe_at_once(threads: int) -> None:
    read_end, write_end = os.pipe()
    # A read that asks for too much then fails, and does not hang.
    os.set_blocking(read_end, False)
    with open(read_end, "rb") as source, open(write_end, "wb") as sink:
        reader = huffstream.open(source, threads=threads)
        assert not reader.seekable()
        with huffstream.open(sink, "wt", encoding="ascii", threads=threads) as writer:
            for number in range(3):
                print(number, file=writer, flush=True)
                assert reader.readline() == b"%d\n" % number


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("threads", [1, 2])
def test_seeking_agrees_with_a_plain_file(plain: bytes, index: bool, threads: int) -> None:
    store = io.BytesIO()
    store.write(b"other data")
    for part in [plain, b"a second stream"]:
        with huffstream.open(store, "a", index=index) as file:
            file.write(part)
    assert (compress(plain) not in store.getvalue()) == index
    store.seek(10)
    file, model = huffstream.open(store, threads=threads), io.BytesIO(plain + b"a second stream")
    assert file.read(200_000) == model.read(200_000)
    with pytest.raises(ValueError, match="negative"):
        file.seek(-(1 << 30), io.SEEK_END)
    assert file.read(200_000) == model.read(200_000)
    rng = random.Random(1)
    for whence in [0, 1, 2] * 20:
        target = rng.randrange(len(plain) + 100)
        offset = target - [0, model.tell(), len(plain) + 15][whence]
        assert file.seek(offset, whence) == model.seek(offset, whence)
        assert (file.read(5000), file.tell()) == (model.read(5000), model.tell())


def test_numpy_and_pickle(image: np.ndarray, path: Path) -> None:
    with huffstream.open(path, "w") as file:
        np.save(file, image)
        np.save(file, image.T)
        pickle.dump([image, image.T], file, protocol=5)
    with huffstream.open(path) as file:
        arrays = [np.load(file), np.load(file), *pickle.load(file)]
    for array, expected in zip(arrays, [image, image.T] * 2, strict=True):
        np.testing.assert_array_equal(array, expected, strict=True)


@pytest.mark.parametrize("kind", [":", "|"])
def test_tarfile(plain: bytes, path: Path, kind: str) -> None:
    members = {"big": plain, "small": b"abc"}
    with huffstream.open(path, "w") as file, tarfile.open(fileobj=file, mode="w" + kind) as tar:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            tar.addfile(info, io.BytesIO(content))
    with huffstream.open(path) as file, tarfile.open(fileobj=file, mode=f"r{kind}*") as tar:
        assert {info.name: tar.extractfile(info).read() for info in tar} == members


def test_copyfileobj_through_short_reads_and_writes(plain: bytes) -> None:
    sink, copy = Trickle(), io.BytesIO()
    with huffstream.open(sink, "w") as file:
        shutil.copyfileobj(io.BytesIO(plain), file)
    shutil.copyfileobj(huffstream.open(Trickle(sink.data.getvalue())), copy)
    assert copy.getvalue() == plain
    assert not sink.closed


def test_a_file_object_needs_only_one_method() -> None:
    pieces: list[bytes] = []
    with huffstream.open(type("Sink", (), {"write": pieces.append})(), "w") as file:
        file.write(b"abc")
    source = type("Source", (io.BufferedIOBase,), {"read": io.BytesIO(b"".join(pieces)).read})()
    assert huffstream.open(source).read() == b"abc"


@pytest.mark.parametrize("mode", ["w", "a", "wt", "at"])
@pytest.mark.parametrize("text", ["", "some text"])
def test_an_exception_leaves_a_truncated_stream(path: Path, mode: Any, text: str) -> None:
    path.write_bytes(compress(b"old "))
    with pytest.raises(KeyError), huffstream.open(path, mode) as file:  # noqa: PT012
        file.write(text if "t" in mode else text.encode())
        raise KeyError
    assert file.closed
    assert read_until_truncated(path.read_bytes()) == b"old " * ("a" in mode) + text.encode()


FAILURES = [OSError(28, "full"), InterruptedError(), EOFError(), KeyboardInterrupt()]


@pytest.mark.parametrize("failure", FAILURES, ids=repr)
@pytest.mark.parametrize("threads", [1, 2])
def test_the_files_own_errors_pass_through(plain: bytes, failure: Any, threads: int) -> None:
    with pytest.raises(type(failure)) as caught:
        huffstream.open(Trickle(compress(plain), failure, 5000), threads=threads).read()
    assert caught.value is failure
    for data in [plain, plain[:20_000]]:  # These fail in `write` and in `close`.
        sink = Trickle(b"", failure, 5000)
        with pytest.raises(type(failure)) as caught, huffstream.open(sink, "w") as file:
            file.write(data)
        assert caught.value is failure
        assert file.closed
        assert data.startswith(read_until_truncated(sink.data.getvalue()))


def test_a_failed_write_never_ends_in_a_stream_that_looks_whole(plain: bytes) -> None:
    sink = Trickle(b"", TimeoutError(), 5000)
    file = huffstream.open(sink, "w")
    with contextlib.suppress(TimeoutError):
        file.write(plain)
    for call in [lambda: file.write(b"more"), file.close]:
        with pytest.raises(OSError, match="an earlier write failed"):
            call()
    assert plain.startswith(read_until_truncated(sink.data.getvalue()))


def test_damage_comes_after_the_good_bytes_and_stays(plain: bytes) -> None:
    first, second = compress(plain), bytearray(compress(plain[:300]))
    second[100] ^= 1
    file = huffstream.open(io.BytesIO(first + second))
    assert file.read(len(plain)) == plain
    for _ in range(2):
        with pytest.raises(huffstream.Error) as caught:
            file.read()
        assert caught.value.offset == len(first) + 6


def test_the_limit_holds_when_reading_and_after_a_seek(plain: bytes) -> None:
    file = huffstream.open(io.BytesIO(compress(plain)), limit=1000)
    assert file.read(1000) == plain[:1000]
    for position in [1000, 2_000_000]:
        file.seek(position)
        with pytest.raises(huffstream.Error, match="limit of 1000"):
            file.read(1)
