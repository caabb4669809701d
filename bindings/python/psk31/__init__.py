"""A modem for PSK31 and the 52 other PSK modes of fldigi.

`encode`, `decode` and `scan` work on whole recordings. `Transmitter`, `Receiver`, `Skimmer` and `Waterfall` work on
streams. Frequencies are in hertz, and a setting that is out of range raises `ValueError`.
"""

from . import _native
from ._events import Backspace, Event, Found, Full, Lost, Meters, Over, Rsid, Spectrum, Symbol, Text
from ._listen import Receiver, Skimmer, Waterfall, decode, scan
from ._send import Transmitter, encode

__all__ = [
    "Backspace",
    "Event",
    "Found",
    "Full",
    "Lost",
    "Meters",
    "Over",
    "Receiver",
    "Rsid",
    "Skimmer",
    "Spectrum",
    "Symbol",
    "Text",
    "Transmitter",
    "Waterfall",
    "decode",
    "encode",
    "modes",
    "scan",
]


def modes() -> list[str]:
    """The names of the standard modes. A custom baud rate is named like `bpsk@10.5` or `qpsk@40`."""
    return _native.modes()
