"""NumPy's values, to and from the flat numbers and plain options of the compiled module."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

_FULL_SCALE = 32768
_MOST_CHANNELS = 32
_FOR_PCM = "for 16-bit PCM, pass numpy.frombuffer(samples, numpy.int16)"
_FLOATS = (np.float32, np.float64, np.complex64, np.complex128)


@dataclass(frozen=True)
class Block:
    """Samples as flat numbers, and what their array's type and shape said."""

    numbers: NDArray[Any]
    iq: bool
    channels: int

    def with_options(self, **given: object) -> dict[str, Any]:
        """The options of a call on this recording: what its array said, and those that are given."""
        return options(iq=self.iq, channels=self.channels, **given)

    def require_one_channel(self) -> None:
        if self.channels != 1:
            raise ValueError(f"the samples must have one channel, not {self.channels}: pass samples[:, 0]")


def to_block(samples: ArrayLike) -> Block:
    """An array is copied only if its type or its layout needs that."""
    if isinstance(samples, bytes):
        raise TypeError(f"the samples must be an array of numbers, not bytes: {_FOR_PCM}")
    array = np.asarray(samples)
    if isinstance(samples, bytearray | memoryview) and array.dtype == np.uint8:
        warnings.warn(f"a {type(samples).__name__} is read as unsigned 8-bit samples: {_FOR_PCM}", stacklevel=3)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"the samples must be an array of numbers, not of {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"the samples must have the shape (frames,) or (frames, channels), not {array.shape}")
    if array.ndim == 2 and 0 < array.shape[0] <= _MOST_CHANNELS < array.shape[1]:
        cause = f"the shape {array.shape} has its channels first, so pass samples.T"
        raise ValueError(f"the channels must be from 1 to {_MOST_CHANNELS}: {cause}")
    iq = array.dtype.kind == "c"
    # Floats may have any scale and offset, so every other kind of number can be one.
    kind = array.dtype.type if array.dtype.type in (np.int16, *_FLOATS) else np.complex128 if iq else np.float64
    flat = np.require(array, kind, ["C_CONTIGUOUS", "ALIGNED"]).reshape(-1)
    return Block(flat.view(flat.real.dtype), iq, array.shape[1] if array.ndim == 2 else 1)


def one_channel(samples: ArrayLike) -> NDArray[Any]:
    """Finite samples in single precision, with 1 as the full scale of 16 bits."""
    block = to_block(samples)
    block.require_one_channel()
    if not np.isfinite(block.numbers).all():
        raise ValueError("the samples must be finite")
    floats = block.numbers.astype(np.float32)
    if block.numbers.dtype == np.int16:
        floats /= _FULL_SCALE
    return floats.view(np.complex64) if block.iq else floats


def to_bits(bits: ArrayLike) -> bytes:
    """A byte for each bit."""
    array = np.asarray(bits)
    if array.ndim != 1 or array.dtype.kind not in "biuf" or not np.isin(array, (0, 1)).all():
        raise ValueError("the bits must be a flat array of zeros and ones")
    return array.astype(np.uint8).tobytes()


def from_bits(bits: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(bits, np.uint8).copy()


def output_type(dtype: DTypeLike) -> np.dtype[Any]:
    """Checks the type that samples are to be given in."""
    checked = np.dtype(dtype)
    if checked not in (np.int16, *_FLOATS):
        raise ValueError(f"the dtype must be int16, float32, float64, complex64 or complex128, not {checked}")
    return checked


def to_array(numbers: NDArray[np.int16], dtype: np.dtype[Any]) -> NDArray[Any]:
    """The full scale of a float is 1."""
    if dtype == np.int16:
        return numbers
    floats = numbers.astype(np.finfo(dtype).dtype)
    floats /= _FULL_SCALE
    return floats.view(dtype)


def options(**given: object) -> dict[str, Any]:
    """NumPy's scalars and arrays become plain values."""
    return {name: value.tolist() if isinstance(value, np.generic | np.ndarray) else value for name, value in given.items()}
