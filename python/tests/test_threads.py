"""Other threads and signals during a call."""

import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator

import numpy as np
import pytest

import huffstream
from huffstream import compress, decompress


@contextlib.contextmanager
def meanwhile(action: Callable[[], object]) -> Iterator[None]:
    """Repeats `action` on another thread, which gets the GIL only when this one gives it up."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(0.0002):
            action()

    interval, thread = sys.getswitchinterval(), threading.Thread(target=repeat)
    sys.setswitchinterval(1000)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("call", ["compress", "decompress", "out"])
def test_the_gil_is_released_and_the_buffer_cannot_be_resized(plain: bytes, call: str) -> None:
    coded = compress(plain, method="arithmetic")
    buffer = bytearray(coded if call == "decompress" else plain)
    refusals = []

    def resize() -> None:
        try:
            buffer.append(0)
            buffer.pop()
        except BufferError as refusal:
            refusals.append(refusal)

    with meanwhile(resize):
        for _ in range(20):
            if call == "compress":
                assert compress(buffer, method="arithmetic") == coded
            else:
                assert (decompress(coded, buffer) if call == "out" else decompress(buffer)) == plain
            if refusals:
                break
    assert refusals


@pytest.mark.parametrize("dtype", ["u1", "i2", "f4"])
@pytest.mark.parametrize("level", ["default", "best"])
def test_writing_to_the_input_of_compress_is_harmless(plain: bytes, dtype: str, level: str) -> None:
    data = np.frombuffer(bytearray(plain[:1_000_000]), "u1")
    steady = data[1::2].copy()
    with meanwhile(lambda: np.add(data[::2], 77, out=data[::2])):
        for _ in range(20):
            with contextlib.suppress(RuntimeError, huffstream.Error):
                result = decompress(compress(data.view(dtype), level=level))
                assert result[1::2] == steady.tobytes()


def test_writing_to_the_input_of_decompress_gives_no_wrong_byte(plain: bytes) -> None:
    coded = np.frombuffer(bytearray(compress(plain)), "u1")
    some = coded[1000::5003]

    def flip_and_restore() -> None:
        np.invert(some, out=some)
        np.invert(some, out=some)

    with meanwhile(flip_and_restore):
        for _ in range(30):
            with contextlib.suppress(RuntimeError, huffstream.Error):
                assert decompress(coded) == plain


def test_threads_can_share_a_file() -> None:
    lines, sink = [bytes([letter]) * 10_000 + b"\n" for letter in b"abcd"], io.BytesIO()
    with huffstream.open(sink, "w") as file:
        threads = [threading.Thread(target=file.writelines, args=([x] * 100,)) for x in lines]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    assert sorted(decompress(sink.getvalue()).splitlines(keepends=True)) == sorted(lines * 100)


@pytest.mark.skipif(os.name != "posix", reason="needs setitimer")
@pytest.mark.parametrize("call", ["compress", "decompress", "write", "read"])
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_interrupts_long_work(call: str, threads: int) -> None:
    """Each call would take several seconds."""
    size, options = 1 << 29, {"method": "arithmetic=2", "threads": threads}
    coded = compress(b"\1" * (4 << 20), method="arithmetic=2") * (size >> 22)
    zeros, file = np.zeros(size, "u1"), io.BytesIO(coded if call == "read" else b"")
    calls: dict[str, Callable[[], object]] = {
        "compress": lambda: compress(zeros, **options),
        "decompress": lambda: decompress(coded, zeros, threads=threads),
        "write": lambda: huffstream.open(file, "w", **options).write(zeros),
        "read": lambda: huffstream.open(file, threads=threads).readinto(zeros),
    }
    handled = 0

    def interrupt_the_third_time(*_: object) -> None:
        # Signals that arrive while none is handled count as one. So the third call shows that
        # handlers ran during the work, and not just after it.
        nonlocal handled
        handled += 1
        if handled == 3:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt_the_third_time)
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            calls[call]()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert zeros[-1] == 0
