"""The installed package as a whole: its documents, its needs, and the `huff` command."""

import doctest
import importlib.metadata
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import huffstream

Huff = Callable[..., subprocess.CompletedProcess[bytes]]


def examples(page: Path) -> str:
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    assert blocks
    return "\n".join(blocks)


@pytest.mark.parametrize("page", ["README.md", "python/README.md"])
def test_a_readme_runs_with_no_other_package(repository: Path, tmp_path: Path, page: str) -> None:
    shutil.copytree(Path(huffstream.__file__).parent, tmp_path / "huffstream")
    # -S hides every installed package, which leaves the copy in the working folder.
    command = [sys.executable, "-S", "-c", examples(repository / page)]
    subprocess.run(command, cwd=tmp_path, check=True)


def test_the_manual_runs(repository: Path, tmp_path: Path) -> None:
    command = [sys.executable, "-c", examples(repository / "docs/python.md")]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert doctest.testmod(huffstream) == (0, 2)


def test_the_metadata() -> None:
    package = importlib.metadata.distribution("huffstream")
    assert package.version == huffstream.__version__
    assert all("extra ==" in requirement for requirement in package.requires)
    assert "-abi3-" in package.read_text("WHEEL")
    assert {"py.typed", "_native.pyi", "LICENSE-MIT"} <= {file.name for file in package.files}


@pytest.mark.parametrize(
    ("flags", "options"),
    [([], {}), (["--best"], {"level": "best"}), (["--arithmetic=0"], {"method": "arithmetic=0"})],
)
def test_streams_pass_to_and_from_huff(
    huff: Huff, plain: bytes, image: np.ndarray, flags: list[str], options: dict[str, str]
) -> None:
    plain = plain[:1_100_000]
    assert huffstream.decompress(huff("-c", *flags, stdin=plain).stdout) == plain
    coded = huffstream.compress(plain, **options) + huffstream.compress(image, **options)
    result = huff("-dc", stdin=coded)
    assert (result.returncode, result.stdout == plain + image.tobytes()) == (0, True)
