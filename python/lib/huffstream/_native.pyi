"""The Rust module. Every `memoryview` is one contiguous dimension of unsigned bytes."""

from typing import Self, final

from ._buffers import Layout
from ._types import Readable, Writable

__all__ = [
    "LATEST_REVISION",
    "VERSION",
    "Encoding",
    "Reader",
    "Writer",
    "compress",
    "decompress",
    "decompress_into",
    "decompressed_len",
]

LATEST_REVISION: int
VERSION: str

@final
class Encoding:
    """The encoder's options. A value that it does not know raises `ValueError`."""

    def __new__(
        cls,
        level: str,
        method: str,
        revision: int | None,
        threads: int,
        *,
        index: bool = False,
        layout: Layout | None = None,
    ) -> Self: ...

def compress(data: memoryview, encoding: Encoding) -> bytes: ...
def decompress(data: memoryview, limit: int, threads: int) -> bytes: ...
def decompress_into(data: memoryview, out: memoryview, limit: int, threads: int) -> None: ...
def decompressed_len(data: memoryview) -> int: ...

@final
class Writer:
    """One stream, which stays unfinished unless `finish` is called. Not for several threads."""

    def __new__(cls, file: Writable, encoding: Encoding) -> Self: ...
    def write(self, data: memoryview) -> None: ...
    def flush(self) -> None: ...
    def finish(self) -> None: ...
    def total_in(self) -> int: ...
    def total_out(self) -> int: ...

@final
class Reader:
    """The streams from the file's current position on. Not for several threads."""

    def __new__(cls, file: Readable, limit: int, threads: int) -> Self: ...
    def readinto(self, out: memoryview) -> int: ...
    def seek(self, offset: int, whence: int) -> int: ...
    def tell(self) -> int: ...
