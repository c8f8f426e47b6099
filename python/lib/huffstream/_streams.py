"""The two directions of a `HuffstreamFile`, over a file object that they do not own."""

import contextlib
import io
import threading

from . import _buffers, _native
from ._one_shot import compress
from ._types import Buffer, Readable, Writable

#: What `readall` asks for at a time. Any block fits, so it is decoded in place.
_READ_SIZE = 1 << 20


class RawReader(io.RawIOBase):
    """Decompressed bytes, for a `BufferedReader` to add lines, peeking and a lock to."""

    def __init__(self, file: Readable, limit: int, threads: int) -> None:
        self._file = file
        self._reader = _native.Reader(file, limit, threads)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        if hasattr(self._file, "seekable"):
            return bool(self._file.seekable())
        return hasattr(self._file, "seek")

    def readinto(self, buffer: Buffer, /) -> int:
        with _buffers.writable(buffer) as out:
            return self._reader.readinto(out)

    def readall(self) -> bytes:
        plain = io.BytesIO()
        with memoryview(bytearray(_READ_SIZE)) as piece:
            while size := self._reader.readinto(piece):
                plain.write(piece[:size])
        return plain.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._reader.seek(offset, whence)

    def tell(self) -> int:
        return self._reader.tell()


class StreamWriter:
    """One stream, which gets its end mark only if all that was written went into it."""

    def __init__(self, file: Writable, encoding: _native.Encoding) -> None:
        self._file = file
        self._writer = _native.Writer(file, encoding)
        self._lock = threading.RLock()
        self._write_failed = False

    def write(self, data: Buffer) -> int:
        with self._lock, _buffers.readable(data) as plain:
            if self._write_failed:
                raise OSError("an earlier write failed, so the stream cannot be continued")
            # After a failure, nobody can tell how much of `data` is in the stream.
            self._write_failed = True
            self._writer.write(plain)
            self._write_failed = False
            return plain.nbytes

    def flush(self) -> None:
        with self._lock:
            if not self._write_failed:
                self._writer.flush()

    def tell(self) -> int:
        with self._lock:
            return self._writer.total_in()

    def finish(self) -> None:
        with self._lock:
            if self._write_failed:
                self.abort()
                raise OSError("an earlier write failed, so the stream is left unfinished")
            self._writer.finish()

    def abort(self) -> None:
        """Sends what it can of the data so far, and no end mark."""
        # The caller has an exception on its way, which one from the file must not replace.
        with self._lock, contextlib.suppress(Exception):
            self.flush()
            if self._writer.total_out() == 0:
                # Without a byte of this stream, a file that was appended to would look whole.
                self._file.write(compress(b"")[:-1])
