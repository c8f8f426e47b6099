"""Times the package against the crate's own functions, and two Python threads against one.

python overhead.py FILE

The file is repeated or cut to each size. The crate's side is `baseline.rs`, which this builds.
Two processes of that against one show what the machine allows where there is no GIL.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import huffstream
from race import Timer, print_heading, print_row, race, timer

MIB = 1 << 20
ROUNDS = 20
#: The bytes in one measurement. They take long enough that waking the threads does not count.
WORK = 128 * MIB


def build_baseline() -> Path:
    if "BASELINE" in os.environ:
        return Path(os.environ["BASELINE"])
    package = Path(__file__).parents[1]
    build = ["cargo", "build", "--release", "--example", "baseline", "--target-dir", "target"]
    subprocess.run(build, cwd=package, check=True)
    return package / "target/release/examples/baseline"


def calls_on(plain: bytes) -> dict[str, Callable[[], object]]:
    """The Python call for each Rust function, with buffers of its own."""
    coded, out = huffstream.compress(plain), bytearray(len(plain))
    assert huffstream.decompress(coded) == huffstream.decompress(coded, out) == plain
    return {
        "compress": lambda: huffstream.compress(plain),
        "decompress": lambda: huffstream.decompress(coded),
        "decompress_into": lambda: huffstream.decompress(coded, out),
    }


def rust_timer(baseline: subprocess.Popen[str], function: str, calls: int) -> Timer:
    def measure() -> float:
        print(function, calls, file=baseline.stdin, flush=True)
        return float(baseline.stdout.readline())

    return measure


def threads_timer(
    pool: ThreadPoolExecutor, work: Sequence[Callable[[], object]], calls: int
) -> Timer:
    """Times one thread for each piece of work, which it repeats."""

    def repeat(call: Callable[[], object]) -> None:
        for _ in range(calls):
            call()

    return timer(lambda: list(pool.map(repeat, work)))


def compare(plain: bytes, baselines: list[subprocess.Popen[str]], pool: ThreadPoolExecutor) -> None:
    first, second, calls = calls_on(plain), calls_on(plain), WORK // len(plain)
    for function, call in first.items():
        in_rust = [rust_timer(baseline, function, calls) for baseline in baselines]
        timers = {
            "python": timer(call, calls),
            "rust": in_rust[0],
            "one": threads_timer(pool, [call], calls),
            "two": threads_timer(pool, [call, second[function]], calls),
            "one process": threads_timer(pool, in_rust[:1], 1),
            "two processes": threads_timer(pool, in_rust, 1),
        }
        seconds = race(timers, ROUNDS)
        speed = f"{len(plain) / seconds['python'] / 1e6:,.0f}"
        ratios = [
            seconds["rust"] / seconds["python"],
            2 * seconds["one"] / seconds["two"],
            2 * seconds["one process"] / seconds["two processes"],
        ]
        print_row([f"`{function}`, {len(plain) // MIB} MiB", speed, *(f"{r:.2f}" for r in ratios)])


def main() -> None:
    content, program = Path(sys.argv[1]).read_bytes(), build_baseline()
    print_heading("Function", "Python, MB/s", "Against Rust", "Two threads", "Two Rust processes")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        for size in [MIB, 8 * MIB, 64 * MIB]:
            plain, path = (content * (size // len(content) + 1))[:size], Path(folder, "plain")
            path.write_bytes(plain)
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            start = partial(subprocess.Popen, [program, path], **pipes)
            with start() as first, start() as second:
                compare(plain, [first, second], pool)


if __name__ == "__main__":
    main()
