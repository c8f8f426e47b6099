"""Fast lossless compression for arrays of numbers and other skewed bytes.

`compress` and `decompress` work on whole buffers, and `open` on files. The codecs in
`huffstream.zarr` and `huffstream.numcodecs` are found by those packages without an import.

>>> import huffstream
>>> huffstream.decompress(huffstream.compress(b"abracadabra"))
b'abracadabra'
"""

from ._error import Error
from ._file import HuffstreamFile, open
from ._native import LATEST_REVISION, VERSION
from ._one_shot import compress, decompress, decompressed_len

__version__ = VERSION

__all__ = [
    "LATEST_REVISION",
    "Error",
    "HuffstreamFile",
    "compress",
    "decompress",
    "decompressed_len",
    "open",
]
