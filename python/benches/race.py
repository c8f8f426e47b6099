"""What the benchmarks share: timing by turns, and tables."""

import time
from collections.abc import Callable, Iterable, Mapping

#: Measures something, and returns its seconds.
Timer = Callable[[], float]


def timer(call: Callable[[], object], calls: int = 1) -> Timer:
    """Times the fastest of a number of calls in a row, each with the freeing of its result."""

    def seconds() -> float:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return lambda: min(seconds() for _ in range(calls))


def race(timers: Mapping[str, Timer], rounds: int) -> dict[str, float]:
    """Each one's best time. They take turns, so that a slow spell of the machine hits them all."""
    times = [{name: measure() for name, measure in timers.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in timers}


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*titles: str) -> None:
    print()
    print_row(titles)
    print_row(["---"] + ["--:"] * (len(titles) - 1))
