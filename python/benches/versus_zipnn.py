"""Races ZipNN on a model's weights, as 32-bit floats and cut to bfloat16, on one thread each.

    pip install zipnn huggingface_hub
    python versus_zipnn.py [MODEL]

MODEL is a safetensors file, or the name of a model on Hugging Face.
"""

import json
import struct
import sys
from pathlib import Path

import numpy as np
import torch
from huggingface_hub import hf_hub_download

import huffstream
from race import print_heading, print_row, race, timer

DEFAULT_MODEL = "sentence-transformers/all-MiniLM-L6-v2"
ROUNDS = 7

# ZipNN 0.5 cannot be imported without this decorator, which new versions of PyTorch lack. It uses
# it only on tensors, and here it gets bytes.
if not hasattr(torch.jit, "script"):
    torch.jit.script = lambda function: function
from zipnn import ZipNN  # noqa: E402


def weights(path: Path) -> np.ndarray:
    """All the 32-bit floats of a safetensors file, one tensor after another."""
    content = path.read_bytes()
    start = 8 + struct.unpack_from("<Q", content)[0]
    tensors = json.loads(content[8:start]).values()
    spans = sorted(tensor["data_offsets"] for tensor in tensors if tensor.get("dtype") == "F32")
    return np.frombuffer(b"".join(content[start + a : start + b] for a, b in spans), "<f4")


def compare(dtype: str, array: np.ndarray) -> None:
    plain, zipnn = array.tobytes(), ZipNN(bytearray_dtype=dtype, threads=1)
    ours, theirs = huffstream.compress(array), bytes(zipnn.compress(bytearray(plain)))
    assert huffstream.decompress(ours) == plain == zipnn.decompress(theirs)

    def time_zipnn_compress() -> float:
        # It reorders the bits of its input in place, so it gets a copy, which is not timed.
        copy = bytearray(plain)
        return timer(lambda: zipnn.compress(copy))()

    timers = {
        "huffstream compress": timer(lambda: huffstream.compress(array)),
        "huffstream decompress": timer(lambda: huffstream.decompress(ours)),
        "ZipNN compress": time_zipnn_compress,
        "ZipNN decompress": timer(lambda: zipnn.decompress(theirs)),
    }
    seconds = race(timers, ROUNDS)
    for name, coded in [("huffstream", ours), ("ZipNN", theirs)]:
        speeds = (len(plain) / seconds[f"{name} {way}"] / 1e6 for way in ["compress", "decompress"])
        size = f"{100 * len(coded) / len(plain):.2f}"
        print_row([f"{name}, {dtype}", size, *(f"{speed:,.0f}" for speed in speeds)])


def main() -> None:
    model = sys.argv[1] if len(sys.argv) > 1 else DEFAULT_MODEL
    is_file = Path(model).is_file()
    floats = weights(Path(model if is_file else hf_hub_download(model, "model.safetensors")))
    print_heading("Coder and type", "Size, %", "Compress, MB/s", "Decompress, MB/s")
    compare("float32", floats)
    compare("bfloat16", (floats.view("<u4") >> 16).astype("<u2"))


if __name__ == "__main__":
    main()
