"""Simulated HF channels, from the test kit. They run at 8000 Hz, and the same seed gives the same samples.

An SNR is the signal's mean power over that of the noise in 2500 Hz. A path is two equal rays that fade apart. It is one of
the names in `PATHS`, or a pair: the second ray's delay in milliseconds, and the Doppler spread in hertz.
"""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import one_channel, to_array

__all__ = ["MISHAPS", "PATHS", "SAMPLE_RATE", "add_noise", "fade", "simulate"]

SAMPLE_RATE: int = 8000

PATHS: Mapping[str, tuple[float, float]] = MappingProxyType(dict(_native.paths()))
"""Those of Recommendation ITU-R F.1487, by latitude and conditions."""

MISHAPS: tuple[str, ...] = tuple(_native.mishaps())
"""What else can go wrong with an over, such as "drift", "static" or "overdrive"."""


def _path(path: str | tuple[float, float]) -> tuple[float, float]:
    if not isinstance(path, str):
        delay_ms, spread_hz = path
        return delay_ms, spread_hz
    if path not in PATHS:
        raise ValueError(f"no path is called {path!r}: there are {', '.join(PATHS)}")
    return PATHS[path]


def _analytic(audio: NDArray[Any]) -> NDArray[Any]:
    """The complex signal that has only positive frequencies, and whose real part is the audio."""
    spectrum = np.fft.rfft(audio)
    spectrum[1 : (len(audio) + 1) // 2] *= 2
    return np.fft.ifft(spectrum, len(audio))


def fade(samples: ArrayLike, path: str | tuple[float, float], *, seed: int = 0) -> NDArray[Any]:
    """Sends audio or I/Q over a path, which leaves its mean power about as it is."""
    signal = one_channel(samples)
    is_audio = not np.iscomplexobj(signal)
    sent = _analytic(signal) if is_audio and signal.size else signal
    faded = _native.fade(sent.astype(np.complex64), _path(path), seed)
    return faded.real.copy() if is_audio else faded


def add_noise(samples: ArrayLike, snr_db: float, *, seed: int = 0) -> NDArray[Any]:
    """Adds white noise to audio or I/Q. The signal's power is taken from its first sample that is not zero to its last."""
    signal = one_channel(samples)
    if not np.isfinite(snr_db):
        raise ValueError("the SNR must be finite")
    heard = np.flatnonzero(signal)
    if not heard.size:
        raise ValueError("the samples are silent, so they have no SNR")
    power = np.mean(np.abs(signal[heard[0] : heard[-1] + 1]) ** 2)
    if np.iscomplexobj(signal):
        noise: NDArray[Any] = _native.noise(2 * len(signal), SAMPLE_RATE, seed).view(np.complex64)
    else:
        noise = _native.noise(len(signal), SAMPLE_RATE, seed)
    noisy: NDArray[Any] = signal + noise * np.float32(np.sqrt(power / 10 ** (snr_db / 10)))
    return noisy


def simulate(
    text: str | bytes,
    mode: str = "bpsk31",
    carrier: float = 1000,
    *,
    snr_db: float,
    path: str | tuple[float, float] | None = None,
    mishaps: Iterable[str] = (),
    seed: int = 0,
) -> NDArray[np.float32]:
    """The audio of one over in plain BPSK or QPSK, with a few seconds of noise on each side.

    It comes from the kit's own modulator, so that a receiver need not be measured against this package's transmitter.
    """
    names = [mishaps] if isinstance(mishaps, str) else list(mishaps)
    pair = None if path is None else _path(path)
    return to_array(_native.simulate(text, mode, carrier, snr_db, pair, names, seed), np.dtype(np.float32))
