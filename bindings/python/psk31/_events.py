"""What is heard. Times count from the first sample. `station` is a number that all the events of one over share."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True)
class Over:
    """What one station sent in one turn, with the fields of `psk31 scan --json`."""

    start_s: float
    end_s: float
    freq_hz: float
    rf_hz: float | None = None
    """The radio frequency, if `dial` was given."""
    channel: int | None = None
    """Counted from 1, if there are several."""
    mode: str
    reverse: bool
    """Whether it is on the other sideband."""
    snr_db: float
    """Signal over the noise in 2500 Hz."""
    imd_db: float | None = None
    """The third-order tones of idle against the main ones, if they could be measured."""
    text: str
    """UTF-8 or else Windows-1252, with backspaces obeyed, and no control character but new line and tab."""
    raw: bytes = field(repr=False)
    """The bytes as they came, for other character sets. They may hold anything."""
    confidences: bytes = field(default=b"", repr=False)
    """For each of those bytes, about the chance that it is right, in percent."""


@dataclass(frozen=True, kw_only=True)
class Spot:
    """A station that is on the air, with the fields of `psk31 spots --json`."""

    call: str
    time_s: float
    freq_hz: float
    rf_hz: float | None = None
    channel: int | None = None
    mode: str
    reverse: bool
    snr_db: float
    confidence: float
    """About the chance that the call sign is right, from 0 to 1."""
    locator: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class SoftBits:
    """Bits that follow one another with none missing. In BPSK, a one is a symbol without a reversal."""

    times_s: NDArray[np.float64]
    """The centre of each one's symbol."""
    llrs: NDArray[np.float32]
    """ln(P(one) / P(zero)) for each, up to 7.75 in size. So the bits are `llrs > 0`."""


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that a stream heard. Later releases may add kinds and fields."""


@dataclass(frozen=True, kw_only=True)
class Found(Event):
    """An over has begun."""

    station: int
    time_s: float
    freq_hz: float
    mode: str
    reverse: bool
    channel: int | None = None


@dataclass(frozen=True, kw_only=True)
class Text(Event):
    """One character. It is no control character but new line or tab."""

    station: int
    time_s: float
    text: str
    confidence: int
    """About the chance that it is right, in percent."""


@dataclass(frozen=True, kw_only=True)
class Backspace(Event):
    """The sender has rubbed out the last character, unless that was a new line."""

    station: int
    time_s: float


@dataclass(frozen=True, kw_only=True)
class Byte(Event):
    """One byte as it came, if `raw=True` was given. It comes before the `Text` that it completes, and may be anything."""

    station: int
    time_s: float
    byte: int
    confidence: int


@dataclass(frozen=True, kw_only=True)
class Meters(Event):
    """A station's meters, two to five times a second."""

    station: int
    freq_hz: float
    snr_db: float
    quality: int
    """How clean the phases are, in percent."""
    imd_db: float | None = None
    """The sender's third-order distortion, once it has idled for long enough."""


@dataclass(frozen=True, kw_only=True)
class Lost(Event):
    """An over has ended."""

    station: int
    over: Over
    ending: Literal["sign_off", "fade", "flush"] = "sign_off"
    """Why: the station sent its postamble, or its signal went without one, or the receiver was flushed or tuned away."""


@dataclass(frozen=True, kw_only=True)
class Symbol(Event):
    """A point for a phase scope. Its angle is the phase shift, and a clean point's size is 1."""

    time_s: float
    i: float
    q: float


@dataclass(frozen=True, kw_only=True)
class Rsid(Event):
    """An RSID burst, which names the mode of the over that follows, has ended."""

    time_s: float
    freq_hz: float
    mode: str
    reverse: bool


@dataclass(frozen=True, kw_only=True)
class Full(Event):
    """There are too many stations, so the weakest, at this frequency, is left out."""

    freq_hz: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Spectrum:
    """A row of a waterfall."""

    time_s: float
    low_hz: float
    """The frequency of the first bin."""
    bin_hz: float
    decibels: NDArray[np.float32]
    """A full-scale I/Q tone is 0 dB, and a real one -6 dB."""


_KINDS: dict[str, type[Event]] = {
    kind.__name__.lower(): kind for kind in (Found, Text, Backspace, Byte, Meters, Lost, Symbol, Rsid, Full)
}


def to_event(fields: dict[str, Any]) -> Event:
    if "over" in fields:
        fields["over"] = Over(**fields["over"])
    return _KINDS[fields.pop("type")](**fields)


def to_spectrum(fields: dict[str, Any]) -> Spectrum:
    del fields["type"]
    return Spectrum(decibels=np.array(fields.pop("decibels"), np.float32), **fields)
