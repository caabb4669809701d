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
    dtype: DTypeLike = np.float32,
) -> NDArray[Any]:
    """The samples of one whole over.

    A `str` is sent as UTF-8 with CR LF for each new line, and `bytes` as they are. `reverse` is for the other sideband,
    `rsid` announces the mode first, and `amplitude` is the peak as a share of full scale. A complex `dtype` gives I/Q.
    """
    dtype = output_type(dtype)
    signal = options(mode=mode, sample_rate=sample_rate, carrier=carrier, iq=dtype.kind == "c")
    return to_array(_native.encode(text, signal | options(reverse=reverse, rsid=rsid, amplitude=amplitude)), dtype)


class Transmitter:
    """Takes text as it is typed, and gives blocks of samples. The options are those of `encode`."""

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

    def finish(self) -> None:
        """Ends the over when all that has been written is sent."""
        self._sender.finish()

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
