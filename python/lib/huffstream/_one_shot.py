"""A whole buffer in, and a whole buffer out."""

from typing import TypeVar, overload

from . import _buffers, _native
from ._types import UNLIMITED, Buffer, Level, Method

#: The most that `decompress` allocates unless told otherwise. A few bytes can hold gigabytes.
DEFAULT_LIMIT = 1 << 30

Out = TypeVar("Out")


def compress(
    data: Buffer,
    *,
    level: Level = "default",
    method: Method = "huffman",
    revision: int | None = None,
    threads: int = 1,
) -> bytes:
    """Compresses a buffer as one stream, with the GIL released.

    An array's element type and shape guide the encoder, but are not stored. If another thread
    writes to `data` during the call, the call may fail, or the stream may fail its checksum.

    Args:
        data: Bytes, a `memoryview`, an `mmap`, a NumPy array or any other buffer. Its bytes are
            taken in C order, and are copied first only if they do not lie that way.
        level: "best" is smaller and slower than "default".
        method: "huffman" runs at gigabytes a second. "arithmetic=N" is much slower, and predicts
            each byte from the N before it, up to 2. "arithmetic" is "arithmetic=1".
        revision: The newest revision of the format to use, so that older releases can read the
            stream. By default, `LATEST_REVISION`.
        threads: How many threads work on it, or 0 for one on each core. The result is the same.
    """
    layout = _buffers.layout(data)
    encoding = _native.Encoding(level, method, revision, threads, layout=layout)
    with _buffers.readable(data) as plain:
        return _native.compress(plain, encoding)


@overload
def decompress(
    data: Buffer, out: None = None, *, limit: int | None = None, threads: int = 1
) -> bytes: ...
@overload
def decompress(data: Buffer, out: Out, *, limit: int | None = None, threads: int = 1) -> Out: ...
def decompress(
    data: Buffer, out: Buffer = None, *, limit: int | None = None, threads: int = 1
) -> Buffer:
    """Decompresses one or more concatenated streams, with the GIL released.

    Args:
        data: Any buffer that holds the streams and nothing else.
        out: A writable buffer to decode straight into, contiguous in C order and of exactly the
            right size. After an exception its contents are unspecified.
        limit: The most bytes to produce. By default 1 GiB, or with `out`, no limit but its size.
        threads: How many threads work on it, or 0 for one on each core.

    Returns:
        `out` if it was given, and otherwise new `bytes`.

    Raises:
        Error: `data` is not valid, or holds more than `limit`.
        ValueError: `out` has the wrong size, is not contiguous, or overlaps `data`.
    """
    if limit is None:
        limit = DEFAULT_LIMIT if out is None else UNLIMITED
    with _buffers.readable(data) as coded:
        if out is None:
            return _native.decompress(coded, limit, threads)
        with _buffers.writable(out) as plain:
            _native.decompress_into(coded, plain, limit, threads)
        return out


def decompressed_len(data: Buffer) -> int:
    """The number of bytes that `decompress` would give, found without decoding them.

    Raises:
        Error: `data` is truncated, or its framing is damaged.
    """
    with _buffers.readable(data) as coded:
        return _native.decompressed_len(coded)
