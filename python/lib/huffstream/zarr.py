"""The bytes-to-bytes codec for Zarr's format 3, which finds it by the name "huffstream"."""

import asyncio
import math
from dataclasses import asdict, dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer
from zarr.core.common import JSON, parse_named_configuration

from . import _native
from ._one_shot import compress, decompress
from ._types import UNLIMITED, Level, Method

__all__ = ["HuffstreamCodec"]

_NAME = "huffstream"


@dataclass(frozen=True, kw_only=True)
class HuffstreamCodec(BytesBytesCodec):
    """Compresses each chunk as one stream, with the chunk's type and shape as the hint.

    Args:
        level, method: As for `huffstream.compress`.
        revision: The revision of the format. It is stored with the array, so that chunks which a
            later release adds stay readable wherever the first ones are.
    """

    is_fixed_size = False

    level: Level = "default"
    method: Method = "huffman"
    revision: int = _native.LATEST_REVISION

    def __post_init__(self) -> None:
        # This refuses unknown values.
        _native.Encoding(self.level, self.method, self.revision, threads=1)

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        configuration: Any = parse_named_configuration(data, _NAME, require_configuration=False)[1]
        return cls(**(configuration or {}))

    def to_dict(self) -> dict[str, JSON]:
        return {"name": _NAME, "configuration": asdict(self)}

    def _encode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        plain: Any = chunk_bytes.as_numpy_array()
        # Zarr stores little-endian elements unless told otherwise. A wrong guess costs only size.
        dtype = chunk_spec.dtype.to_native_dtype()
        # After a codec for strings or another compressor, the bytes are no longer the elements.
        if dtype.kind in "biufcmM" and plain.nbytes == math.prod(chunk_spec.shape) * dtype.itemsize:
            plain = plain.view(dtype.newbyteorder("<")).reshape(chunk_spec.shape)
        coded = compress(plain, level=self.level, method=self.method, revision=self.revision)
        return chunk_spec.prototype.buffer.from_bytes(coded)

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        plain = decompress(chunk_bytes.as_numpy_array(), limit=UNLIMITED)
        return chunk_spec.prototype.buffer.from_bytes(plain)

    async def _encode_single(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_bytes, chunk_spec)

    async def _decode_single(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk_bytes, chunk_spec)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size depends on the data")
