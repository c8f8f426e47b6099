import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def repository() -> Path:
    return REPOSITORY


@pytest.fixture(scope="session")
def plain() -> bytes:
    """Skewed bytes that fill three restart spans and a part of a fourth."""
    return np.random.default_rng(1).geometric(0.1, 3_500_001).astype("u1").tobytes()


@pytest.fixture(scope="session")
def image() -> np.ndarray:
    """Rough along each row and much like the row above, so that its shape is worth knowing."""
    rng = np.random.default_rng(2)
    return (rng.integers(0, 20_000, 300) + rng.integers(-2, 3, (400, 300)).cumsum(0)).astype("<i2")


@pytest.fixture(scope="session")
def huff() -> Callable[..., subprocess.CompletedProcess[bytes]]:
    """Runs the `huff` command: the one that HUFF names, or else one built from this checkout."""
    built = ["cargo", "run", "--quiet", "--profile", "test", "--features", "cli", "--"]
    command = [os.environ["HUFF"]] if "HUFF" in os.environ else built

    def run(*arguments: str, stdin: bytes) -> subprocess.CompletedProcess[bytes]:
        return subprocess.run(
            [*command, *arguments], input=stdin, capture_output=True, cwd=REPOSITORY
        )

    return run
