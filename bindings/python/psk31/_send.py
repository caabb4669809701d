"""From text to samples."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._arrays import options, output_type, to_array


def encode(
    text: str | bytes,
    mode: str = "bpsk31",
    sample_rate: float = 8000,
    carrier: float = 1000,
    *,
    reverse: bool = False,
    rsid: bool = False,
    amplitude: float = 0.8,
    morse: str | None = None,
    dtype: DTypeLike = np.float32,
) -> NDArray[Any]:
    """The samples of one whole over.

    A `str` is sent as UTF-8 with CR LF for each new line, and `bytes` as they are. `reverse` is for the other sideband,
    `rsid` announces the mode first, and `amplitude` is the peak as a share of full scale. `morse` is sent in Morse
    afterwards. A complex `dtype` gives I/Q.
    """
    dtype = output_type(dtype)
    signal = options(mode=mode, sample_rate=sample_rate, carrier=carrier, iq=dtype.kind == "c")
    habits = options(reverse=reverse, rsid=rsid, amplitude=amplitude, morse=morse)
    return to_array(_native.encode(text, signal | habits), dtype)


class Transmitter:
    """Takes text as it is typed, and gives blocks of samples. The options are those of `encode`.

    One thread may `write` while another does `read`.
    """

    def __init__(
        self,
        mode: str = "bpsk31",
        sample_rate: float = 8000,
        carrier: float = 1000,
        *,
        reverse: bool = False,
        rsid: bool = False,
        amplitude: float = 0.8,
        dtype: DTypeLike = np.float32,
    ) -> None:
        self._dtype = output_type(dtype)
        signal = options(mode=mode, sample_rate=sample_rate, carrier=carrier, iq=self._dtype.kind == "c")
        self._sender = _native.Sender(signal | options(reverse=reverse, rsid=rsid, amplitude=amplitude))

    def write(self, text: str | bytes) -> None:
        """Adds text of any length, and starts an over if none is under way. It then idles until `finish`."""
        self._sender.write(text)

    @property
    def queued(self) -> int:
        """The bytes that have not begun to be sent."""
        return self._sender.queued()

    def rub_out(self) -> str | None:
        """Takes back the last character, and returns it. If it has begun to be sent, this is `None`: write "\\b" instead."""
        return self._sender.rub_out()

    def air_time_s(self, text: str | bytes) -> float:
        """The seconds that a whole over of this text takes."""
        return self._sender.air_time_s(text)

    def finish(self, *, morse: str | None = None) -> None:
        """Ends the over when all that has been written is sent. `morse`, such as a call sign, is then sent in Morse."""
        self._sender.finish(morse)

    def tune(self) -> None:
        """Sends a steady carrier, after any over. `write`, `finish` or `abort` ends it."""
        self._sender.tune()

    def abort(self) -> None:
        """Drops what has not been sent, and goes off within a symbol or two."""
        self._sender.abort()

    def retune(self, carrier: float) -> None:
        """Moves the carrier, without a jump in phase."""
        self._sender.retune(carrier)

    @property
    def is_active(self) -> bool:
        """Whether there are samples left."""
        return self._sender.is_active()

    def read(self, frames: int) -> NDArray[Any]:
        """The next samples: as many as were asked for, or fewer once the over has ended."""
        if frames < 0:
            raise ValueError("the count of frames must not be negative")
        return to_array(self._sender.read(frames), self._dtype)
