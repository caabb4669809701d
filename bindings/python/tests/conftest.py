import os
import subprocess

import numpy as np
import psk31
import pytest


@pytest.fixture
def command():
    """Runs the `psk31` command, which `PSK31` names."""
    return lambda *words, given=b"": subprocess.run(
        [os.environ["PSK31"], *map(str, words)], input=given, capture_output=True, check=True
    ).stdout


@pytest.fixture(scope="session")
def band():
    """Three stations in noise. The one at 1500 Hz is the strongest."""
    audio = np.random.default_rng(5).normal(0, 0.02, 12 * 8000)
    for start, text, mode, carrier, amplitude in [
        (2000, "the first to start", "bpsk31", 700, 0.05),
        (12_000, "the strongest\nof three", "qpsk63", 1500, 0.3),
        (30_000, "a fast and robust one", "psk250r", 2600, 0.1),
    ]:
        over = psk31.encode(text, mode, 8000, carrier, amplitude=amplitude)
        audio[start : start + len(over)] += over
    return audio
