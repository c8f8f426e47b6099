"""Views any buffer as a flat run of bytes, and finds out what its elements are.

Callers use each view in a `with` statement. A view that lived on in a traceback would keep its
owner from being closed or resized.
"""

import re
import sys
from typing import NamedTuple

from ._types import Buffer

_NUMBER_FORMAT = re.compile(r"(?P<order>[@=<>!]?)(?P<complex>Z?)[?bBhHiIlLqQnNefd]")
_FIELD_NAME = re.compile(r":[^:]*:")


class Layout(NamedTuple):
    """An array of numbers in C order, which the encoder takes as a hint."""

    element_size: int
    big_endian: bool
    dimensions: tuple[int, ...]


def readable(data: Buffer) -> memoryview:
    """The bytes of `data` in C order. They are copied only if they do not lie that way."""
    with _view(data) as view:
        return _flat(view) if view.c_contiguous else memoryview(view.tobytes())


def writable(out: Buffer) -> memoryview:
    """The memory of `out`, to decode into."""
    with _view(out) as view:
        if view.readonly:
            raise TypeError("`out` is read-only")
        if not view.c_contiguous:
            raise ValueError("`out` is not contiguous in C order")
        return _flat(view)


def layout(data: Buffer) -> Layout | None:
    """The layout of `data`. Plain bytes and records have none, and the encoder then searches."""
    with _view(data) as view:
        number = _NUMBER_FORMAT.fullmatch(view.format)
        if not number or (view.itemsize == 1 and view.ndim <= 1):
            return None
        native = number["order"] in ("", "@", "=")
        big_endian = sys.byteorder == "big" if native else number["order"] != "<"
        dimensions = view.shape or ()
        if number["complex"]:
            return Layout(view.itemsize // 2, big_endian, (*dimensions, 2))
        return Layout(view.itemsize, big_endian, dimensions)


def _view(data: Buffer) -> memoryview:
    try:
        view = memoryview(data)
    except ValueError:
        # NumPy has types that the buffer protocol cannot name, such as dates and bfloat16.
        dtype = getattr(data, "dtype", None)
        if dtype is None:
            raise
        if dtype.hasobject:
            raise _holds_objects() from None
        if dtype.names is None and dtype.itemsize in (1, 2, 4, 8):
            return memoryview(data.view(f"{dtype.byteorder}u{dtype.itemsize}"))
        return memoryview(data.view(f"V{dtype.itemsize}"))
    # Such bytes are pointers. They mean nothing in a file, and writing over them would crash.
    if "O" in view.format and "O" in _FIELD_NAME.sub("", view.format):
        view.release()
        raise _holds_objects()
    return view


def _holds_objects() -> TypeError:
    return TypeError("an array of Python objects holds pointers, not its data")


def _flat(view: memoryview) -> memoryview:
    # `cast` refuses a shape with a zero in it.
    return view.cast("B") if view.nbytes else memoryview(bytearray())
