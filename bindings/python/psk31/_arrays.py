"""NumPy's values, to and from the flat numbers and plain options of the compiled module."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

_FULL_SCALE = 32768
_FLOATS = (np.float32, np.float64, np.complex64, np.complex128)


@dataclass(frozen=True)
class Block:
    """Samples as flat numbers, and what their array's type and shape said."""

    numbers: NDArray[Any]
    iq: bool
    channels: int


def to_block(samples: ArrayLike) -> Block:
    """An array is copied only if its type or its layout needs that."""
    array = np.asarray(samples)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"the samples must be an array of numbers, not of {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"the samples must have the shape (frames,) or (frames, channels), not {array.shape}")
    iq = array.dtype.kind == "c"
    # Floats may have any scale and offset, so every other kind of number can be one.
    kind = array.dtype.type if array.dtype.type in (np.int16, *_FLOATS) else np.complex128 if iq else np.float64
    flat = np.require(array, kind, ["C_CONTIGUOUS", "ALIGNED"]).reshape(-1)
    return Block(flat.view(flat.real.dtype), iq, array.shape[1] if array.ndim == 2 else 1)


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
