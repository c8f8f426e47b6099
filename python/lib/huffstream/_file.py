"""Compressed files, after `gzip.open` and `gzip.GzipFile`."""

import builtins
import contextlib
import io
import os
from types import TracebackType
from typing import IO, Any, Literal, TypeAlias, TypedDict, Unpack, cast, overload

from . import _buffers, _native
from ._streams import RawReader, StreamWriter
from ._types import UNLIMITED, Buffer, Level, Method, Readable, Writable

File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | Readable | Writable
BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"]
TextMode: TypeAlias = Literal["rt", "wt", "at", "xt"]

#: Lines and other short reads are served from a buffer of this size, without a call into Rust.
_BUFFER_SIZE = 64 << 10


class Options(TypedDict, total=False):
    """The keywords of `HuffstreamFile`."""

    level: Level
    method: Method
    revision: int | None
    index: bool
    limit: int | None
    threads: int


class HuffstreamFile(io.BufferedIOBase):
    """A binary file object that compresses what is written, or decompresses what is read.

    Closing it finishes the stream. If a `with` block ends in an exception, the stream is left
    unfinished instead, and reads as truncated after the bytes that were written.

    Damage raises `Error`, and exceptions from the wrapped file pass through unchanged. It has no
    `fileno`, which other libraries would take as leave to bypass the compression.

    Args:
        file: A path, or a binary file object, which is used from its current position and is
            left open.
        mode: "r" reads all the streams in the file as one. "w" overwrites the file, "x" creates
            it, and "a" appends a stream to it. A "b" may follow.
        level, method, revision, threads: As for `compress`. Threads serve reading too, until the
            first seek.
        index: Whether to end a long stream with an index, which makes seeking in it cheaper.
        limit: The most bytes to read. By default there is no limit.
    """

    __module__ = "huffstream"

    _file: Any
    _reader: io.BufferedReader | None = None
    _writer: StreamWriter | None = None
    _own_file: IO[bytes] | None = None

    def __init__(
        self,
        file: File,
        mode: BinaryMode = "rb",
        *,
        level: Level = "default",
        method: Method = "huffman",
        revision: int | None = None,
        index: bool = False,
        limit: int | None = None,
        threads: int = 1,
    ) -> None:
        # Every argument is checked before a file is opened, since that may empty it.
        if mode.removesuffix("b") not in ("r", "w", "a", "x"):
            raise ValueError(f"invalid mode: {mode!r}")
        self.mode = mode[0] + "b"
        encoding = _native.Encoding(level, method, revision, threads, index=index)
        needed = "read" if self.mode == "rb" else "write"
        if isinstance(file, str | bytes | os.PathLike):
            self._own_file = builtins.open(file, self.mode)  # noqa: SIM115
        elif isinstance(file, io.TextIOBase) or not hasattr(file, needed):
            raise TypeError(f"file must be a path, or a binary file object with `{needed}`")
        self._file = self._own_file or cast(Any, file)
        if self.mode == "rb":
            raw = RawReader(self._file, UNLIMITED if limit is None else limit, threads)
            self._reader = io.BufferedReader(raw, _BUFFER_SIZE)
        else:
            self._writer = StreamWriter(self._file, encoding)

    @property
    def name(self) -> object:
        """The name of the wrapped file, if it has one."""
        return self._file.name

    def readable(self) -> bool:
        self._check_open()
        return self._reader is not None

    def writable(self) -> bool:
        self._check_open()
        return self._writer is not None

    def seekable(self) -> bool:
        """Whether it is open for reading, and the wrapped file can seek."""
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1, /) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1, /) -> bytes:
        return self._reading().read1(size)

    def readinto(self, buffer: Buffer, /) -> int:
        with _buffers.writable(buffer) as out:
            return self._reading().readinto(out)

    def readline(self, size: int | None = -1, /) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = 0, /) -> bytes:
        """Some of the next bytes, without moving past them."""
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        """Moves to a position in the decompressed bytes, without decoding all before it."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        """The position in the decompressed bytes. When writing, it counts this stream alone."""
        return self._reading().tell() if self.readable() else self._writing().tell()

    def write(self, data: Buffer, /) -> int:
        """Takes all the bytes of any buffer, and returns their number."""
        return self._writing().write(data)

    def flush(self) -> None:
        """Flushes the wrapped file too, after which a reader can get every byte so far."""
        if self.writable():
            self._writing().flush()

    def close(self) -> None:
        """Finishes the stream, and closes the file if it was opened from a path."""
        writer, self._writer, self._reader = self._writer, None, None
        with self._own_file or contextlib.nullcontext():
            try:
                if writer:
                    writer.finish()
            finally:
                self._own_file = None
                super().close()

    def abort(self) -> None:
        """Closes it and leaves the stream unfinished, so that it reads as truncated."""
        writer, self._writer = self._writer, None
        try:
            if writer:
                writer.abort()
        finally:
            with contextlib.suppress(OSError):
                self.close()

    def __exit__(
        self,
        kind: type[BaseException] | None,
        exception: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is None:
            self.close()
        else:
            self.abort()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def _writing(self) -> StreamWriter:
        if self._writer is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._writer


class _TextFile(io.TextIOWrapper):
    """Its base class would finish the stream even when a `with` block ends in an exception."""

    def __exit__(
        self,
        kind: type[BaseException] | None,
        exception: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is None:
            self.close()
            return
        try:
            with contextlib.suppress(Exception):
                self.flush()
        finally:
            cast(HuffstreamFile, self.buffer).abort()


@overload
def open(file: File, mode: BinaryMode = "rb", **options: Unpack[Options]) -> HuffstreamFile: ...
@overload
def open(
    file: File,
    mode: TextMode,
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> io.TextIOWrapper: ...
def open(
    file: File,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[Options],
) -> HuffstreamFile | io.TextIOWrapper:
    """Opens a compressed file, as `gzip.open` does.

    Args:
        file: A path or a binary file object.
        mode: "r", "w", "a" or "x", and then "t" for text. The default is binary.
        encoding, errors, newline: As for the built-in `open`, in text mode only.
        options: `level`, `method`, `revision`, `index`, `limit` and `threads`, as for
            `HuffstreamFile`.
    """
    if not mode.endswith("t"):
        if (encoding, errors, newline) != (None, None, None):
            raise ValueError("encoding, errors and newline need a text mode")
        return HuffstreamFile(file, cast(BinaryMode, mode), **options)
    if len(mode) != 2:
        raise ValueError(f"invalid mode: {mode!r}")
    encoding = io.text_encoding(encoding)
    # A trial run, so that an unknown encoding or newline leaves the file untouched.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    binary = HuffstreamFile(file, cast(BinaryMode, mode[0]), **options)
    return _TextFile(binary, encoding, errors, newline)
