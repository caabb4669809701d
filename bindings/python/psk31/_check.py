"""Grading a recording of a transmitter against ITU-R M.2034."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import one_channel

_SAMPLE_RATES = range(4000, 384_001)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """How an over stands with one clause of the standard."""

    clause: str
    conforms: bool | None
    """`None` if it could not be judged, for the reason in `cause`."""
    measured: float | None
    least: float | None
    most: float | None
    unit: str
    cause: str | None


@dataclass(frozen=True, kw_only=True)
class Grade:
    """What was measured of one over."""

    conforms: bool | None
    """`False` if any clause fails, or else `None` if one could not be judged."""
    start_s: float
    end_s: float
    freq_hz: float
    is_qpsk: bool
    reverse: bool
    baud: float
    imd_db: float | None
    snr_db: float
    raw: bytes = field(repr=False)
    """The bytes that were sent."""
    findings: tuple[Finding, ...]


def check(
    samples: ArrayLike, sample_rate: float, *, mode: str | None = None, carrier: float | None = None
) -> list[Grade]:
    """Grades each over in one channel of audio, as `psk31 check` does. It is for plain BPSK and QPSK.

    `mode` is the one whose rate it is meant to have, and the default is the nearest. `carrier` is needed only if another
    signal is stronger.
    """
    audio = one_channel(samples)
    if np.iscomplexobj(audio):
        raise ValueError("check takes audio, not I/Q")
    if sample_rate not in _SAMPLE_RATES:
        raise ValueError(f"the sample rate must be a whole number from {_SAMPLE_RATES[0]} to {_SAMPLE_RATES[-1]}")
    grades = _native.check(audio, int(sample_rate), mode, carrier)
    return [Grade(findings=tuple(Finding(**own) for own in fields.pop("findings")), **fields) for fields in grades]
