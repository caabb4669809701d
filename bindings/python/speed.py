"""Times `decode` on an hour of audio beside the command: speed.py COMMAND. It fails if Python is over 1.2 times slower.

Run it with `python -I`, so that the installed package is taken and not this folder's source.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psk31

RATE_HZ = 8000
LIMIT = 1.2
TEXT = Path(__file__).parents[2] / "benches/text/english.txt"


def best_seconds(jobs: list[Callable[[], object]], rounds: int) -> list[float]:
    """The jobs take turns, so that they meet the same load."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def main(command: str) -> int:
    clean = psk31.encode(TEXT.read_bytes() * 9, amplitude=0.2)[: 3600 * RATE_HZ]
    assert len(clean) == 3600 * RATE_HZ
    floats = clean + 0.05 * np.random.default_rng(1).standard_normal(len(clean), np.float32)
    shorts = (floats * 32768).astype(np.int16)
    tuned: dict[str, Any] = {"mode": "bpsk31", "carrier": 1000}
    flags = ["--mode", "bpsk31", "--freq", "1000"]
    worst = 0.0
    for name, audio, raw, options, rounds in [
        ("int16, tuned", shorts, "s16", tuned, 9),
        ("float32, tuned", floats, "f32", tuned, 9),
        ("int16, sought", shorts, "s16", {}, 5),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "hour")
            audio.tofile(path)
            line = [command, "decode", str(path), "--raw", raw, "--rate", str(RATE_HZ), *(flags if options else [])]
            theirs = partial(subprocess.run, line, check=True, capture_output=True)
            ours_s, theirs_s = best_seconds([partial(psk31.decode, audio, RATE_HZ, **options), theirs], rounds)
        print(f"{name}: {ours_s:.3f} s, {ours_s / theirs_s:.2f} of the command's time")
        worst = max(worst, ours_s / theirs_s)
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
