"""The types of the package's arguments."""

from typing import Any, Literal, Protocol, TypeAlias

Level: TypeAlias = Literal["default", "best"]
Method: TypeAlias = Literal["huffman", "arithmetic", "arithmetic=0", "arithmetic=1", "arithmetic=2"]

#: Any object with the buffer protocol. Before Python 3.12 no type covers those, NumPy's included.
Buffer: TypeAlias = Any

#: Stands for no limit on the output.
UNLIMITED = 2**64 - 1


class Readable(Protocol):
    """A binary file object to read from."""

    def read(self, size: int, /) -> Buffer: ...


class Writable(Protocol):
    """A binary file object to write to."""

    def write(self, data: bytes, /) -> int | None: ...
