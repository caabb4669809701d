"""From samples to text."""

from typing import Any, Literal

from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import options, to_block
from ._events import Event, Over, SoftBits, Spectrum, Spot, to_event, to_spectrum

Afc = Literal["off", "normal", "doppler"]
Passband = tuple[float, float]


def decode(
    samples: ArrayLike,
    sample_rate: float,
    *,
    mode: str | None = None,
    carrier: float | None = None,
    reverse: bool = False,
    deep: bool = False,
    afc: Afc = "normal",
    passband: Passband | None = None,
) -> str:
    """The text of one station in a recording, with each over starting a line. It is empty if nobody is there.

    With `mode` and `carrier`, a receiver is tuned, and `reverse` is for the other sideband. Otherwise the strongest
    station that fits is sought, which takes longer. The other arguments are those of `scan`.
    """
    block = to_block(samples)
    signal = block.with_options(sample_rate=sample_rate, passband=passband)
    return _native.decode(block.numbers, signal | options(mode=mode, carrier=carrier, reverse=reverse, deep=deep, afc=afc))


def scan(
    samples: ArrayLike,
    sample_rate: float,
    *,
    deep: bool = False,
    afc: Afc = "normal",
    passband: Passband | None = None,
    dial: float | None = None,
) -> list[Over]:
    """Every over in a recording, in the order of their starts.

    Real samples are audio and complex ones are I/Q, with the shape (frames,) or (frames, channels). Floats may have any
    scale. `deep` copies weaker signals and takes longer. `afc` is how a frequency is followed: "doppler" is for a
    satellite. `passband` is where to look, as (low, high). `dial` is the radio frequency of 0 Hz, for `Over.rf_hz`.
    """
    block = to_block(samples)
    signal = block.with_options(sample_rate=sample_rate, passband=passband, dial=dial, deep=deep, afc=afc)
    return [Over(**fields) for fields in _native.scan(block.numbers, signal)]


def spots(
    samples: ArrayLike,
    sample_rate: float,
    *,
    deep: bool = False,
    afc: Afc = "normal",
    passband: Passband | None = None,
    dial: float | None = None,
) -> list[Spot]:
    """Who is on the air in a recording, as `psk31 spots` has it. The arguments are those of `scan`."""
    block = to_block(samples)
    signal = block.with_options(sample_rate=sample_rate, passband=passband, dial=dial, deep=deep, afc=afc)
    return [Spot(**fields) for fields in _native.spots(block.numbers, signal)]


def soft_bits(samples: ArrayLike, sample_rate: float, *, mode: str, carrier: float, reverse: bool = False) -> list[SoftBits]:
    """The bits of the station at a carrier, before any alphabet: an item for each over, and another after any gap in it.

    It is for one channel of plain BPSK or QPSK. The convolutional code of QPSK has been decoded.
    """
    block = to_block(samples)
    block.require_one_channel()
    tuning = block.with_options(sample_rate=sample_rate, mode=mode, carrier=carrier, reverse=reverse)
    return [SoftBits(times_s=times_s, llrs=llrs) for times_s, llrs in _native.soft_bits(block.numbers, tuning)]


def _numbers(samples: ArrayLike, iq: bool, channels: int) -> NDArray[Any]:
    """Checks that a block is of its stream's kind."""
    block = to_block(samples)
    if block.numbers.size and block.iq != iq:
        raise ValueError("with iq=True the samples must be complex" if iq else "complex samples need iq=True")
    if block.numbers.size and block.channels != channels:
        raise ValueError(f"the block's count of channels is {block.channels}, and the stream's is {channels}")
    return block.numbers


class _Listener:
    def __init__(self, stream: _native.Stream, iq: bool, channels: int) -> None:
        self._stream = stream
        self._iq = iq
        self._channels = channels

    def process(self, samples: ArrayLike) -> list[Event]:
        """Takes a block of any length, and returns what was heard."""
        return [to_event(fields) for fields in self._stream.process(_numbers(samples, self._iq, self._channels))]

    def flush(self) -> list[Event]:
        """Gives up the last text at the end of the input, and ends every over. More blocks may follow."""
        return [to_event(fields) for fields in self._stream.flush()]


class Receiver(_Listener):
    """Copies one station from a stream. The options are those of `decode` and `scan`.

    Without both `mode` and `carrier`, it takes the first over that fits, and after that has ended, the next. With both,
    `squelch=False` also gives what the noise spells, and `symbols=True` gives `Symbol` events. `raw=True` gives
    `Byte` events. `retune`, `set_squelch`, `set_afc` and `is_busy` also need both, and lose no text.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        mode: str | None = None,
        carrier: float | None = None,
        reverse: bool = False,
        squelch: bool = True,
        symbols: bool = False,
        raw: bool = False,
        iq: bool = False,
        channels: int = 1,
        deep: bool = False,
        afc: Afc = "normal",
        passband: Passband | None = None,
        dial: float | None = None,
    ) -> None:
        signal = options(sample_rate=sample_rate, iq=iq, channels=channels, passband=passband, dial=dial)
        tuning = options(mode=mode, carrier=carrier, reverse=reverse, squelch=squelch, symbols=symbols, deep=deep, afc=afc)
        super().__init__(_native.Stream.receiver(signal | tuning | options(raw=raw)), iq, channels)

    def retune(self, carrier: float) -> None:
        """Moves the carrier. An over ends if it is then out of reach."""
        self._stream.retune(carrier)

    def set_squelch(self, squelch: bool) -> None:
        """With `False`, what the noise spells is given too."""
        self._stream.set_squelch(squelch)

    def set_afc(self, afc: Afc) -> None:
        """Changes how the frequency is followed."""
        self._stream.set_afc(afc)

    @property
    def is_busy(self) -> bool:
        """Carrier detect: whether somebody is on the air now. Events come later than this, since they wait to be sure."""
        return self._stream.is_busy()


class Skimmer(_Listener):
    """Copies every station in a stream, in every mode. The options are those of `scan`, and `raw=True` gives `Byte` events."""

    def __init__(
        self,
        sample_rate: float,
        *,
        raw: bool = False,
        iq: bool = False,
        channels: int = 1,
        deep: bool = False,
        afc: Afc = "normal",
        passband: Passband | None = None,
        dial: float | None = None,
    ) -> None:
        signal = options(sample_rate=sample_rate, iq=iq, channels=channels, passband=passband, dial=dial)
        super().__init__(_native.Stream.skimmer(signal | options(deep=deep, afc=afc, raw=raw)), iq, channels)


class Waterfall:
    """The spectrum of one channel at up to 384 kHz, 16 times a second."""

    def __init__(self, sample_rate: float, *, iq: bool = False, passband: Passband | None = None) -> None:
        self._stream = _native.Stream.waterfall(options(sample_rate=sample_rate, iq=iq, passband=passband))
        self._iq = iq

    def process(self, samples: ArrayLike) -> list[Spectrum]:
        """Takes a block of any length, and returns the rows that it completes."""
        return [to_spectrum(fields) for fields in self._stream.process(_numbers(samples, self._iq, 1))]
