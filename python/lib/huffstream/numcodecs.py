"""The codec for numcodecs and for Zarr's format 2. Both find it by the id "huffstream"."""

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from . import _native
from ._one_shot import compress, decompress
from ._types import UNLIMITED, Buffer, Level, Method

__all__ = ["Huffstream"]


class Huffstream(Codec):  # type: ignore[misc]  # numcodecs has no type annotations.
    """Compresses each chunk as one stream, with the chunk's type and shape as the hint.

    Args:
        level, method: As for `huffstream.compress`.
        revision: The revision of the format. It is stored with the array, so that chunks which a
            later release adds stay readable wherever the first ones are.
    """

    codec_id = "huffstream"

    def __init__(
        self,
        level: Level = "default",
        method: Method = "huffman",
        revision: int = _native.LATEST_REVISION,
    ) -> None:
        _native.Encoding(level, method, revision, threads=1)  # Refuses unknown values.
        self.level = level
        self.method = method
        self.revision = revision

    def encode(self, buf: Buffer) -> bytes:
        """Compresses a contiguous buffer. As in all of numcodecs, bytes go in memory order."""
        array = ensure_contiguous_ndarray(buf, flatten=False)
        in_memory_order = array if array.flags.c_contiguous else array.T
        return compress(
            in_memory_order, level=self.level, method=self.method, revision=self.revision
        )

    def decode(self, buf: Buffer, out: Buffer = None) -> Buffer:
        """Decompresses into `out`, which has exactly the right size, or else into new bytes."""
        if out is None:
            return decompress(buf, limit=UNLIMITED)
        decompress(buf, ensure_contiguous_ndarray(out))
        return out
