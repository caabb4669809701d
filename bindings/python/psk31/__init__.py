"""A modem for PSK31 and the 52 other PSK modes of fldigi.

`encode`, `decode`, `scan`, `spots` and `check` work on whole recordings. `Transmitter`, `Receiver`, `Skimmer` and `Waterfall`
work on streams. `soft_bits`, `varicode` and `fec` are the layers beneath those, and `channel` simulates the air.
Frequencies are in hertz, and a setting that is out of range raises `ValueError`.
"""

from . import _native, channel, fec, varicode
from ._check import Finding, Grade, check
from ._events import Backspace, Byte, Event, Found, Full, Lost, Meters, Over, Rsid, SoftBits, Spectrum, Spot, Symbol, Text
from ._listen import Receiver, Skimmer, Waterfall, decode, scan, soft_bits, spots
from ._send import Transmitter, encode

__all__ = [
    "Backspace",
    "Byte",
    "Event",
    "Finding",
    "Found",
    "Full",
    "Grade",
    "Lost",
    "Meters",
    "Over",
    "Receiver",
    "Rsid",
    "Skimmer",
    "SoftBits",
    "Spectrum",
    "Spot",
    "Symbol",
    "Text",
    "Transmitter",
    "Waterfall",
    "channel",
    "check",
    "decode",
    "encode",
    "fec",
    "modes",
    "scan",
    "soft_bits",
    "spots",
    "varicode",
]


def modes() -> list[str]:
    """The names of the standard modes. A custom baud rate is named like `bpsk@10.5` or `qpsk@40`."""
    return _native.modes()
