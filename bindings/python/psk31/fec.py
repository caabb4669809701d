"""The rate 1/2 convolutional codes. The constraint length names one: 5 is that of QPSK31, 7 that of the robust modes, and
13 and 16 are those of 8PSK."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import from_bits, to_bits

__all__ = ["decode", "encode"]

_SUREST = 127


def encode(bits: ArrayLike, constraint_length: int = 5) -> NDArray[np.uint8]:
    """The two coded bits of each data bit, with the shape (bits, 2). The encoder has been sending zeros."""
    return from_bits(_native.fec_encode(to_bits(bits), constraint_length)).reshape(-1, 2)


def decode(soft: ArrayLike, constraint_length: int = 5) -> NDArray[np.uint8]:
    """The likeliest data bits, by the Viterbi algorithm.

    `soft` has the shape (bits, 2) and any scale. It is positive for a one, negative for a zero, and 0 for a bit that is not
    known. So the bits of `encode` are given as `2.0 * coded - 1`.
    """
    given = np.asarray(soft)
    if given.dtype.kind not in "if" or not np.isfinite(given).all():
        raise ValueError("the soft bits must be finite and signed: for bits that are 0 or 1, pass 2.0 * bits - 1")
    if given.ndim != 2 or given.shape[1] != 2:
        raise ValueError(f"the soft bits must have the shape (bits, 2), not {given.shape}")
    values = given.astype(np.float64)
    # A few values that are far larger than the rest are clipped, so that they do not round the rest to zero.
    sizes = np.abs(values[values != 0])
    scale = _SUREST / (4 * np.median(sizes)) if sizes.size else 1.0
    narrow = np.rint(values * scale).clip(-_SUREST, _SUREST).astype(np.int8)
    return from_bits(_native.fec_decode(narrow.tobytes(), constraint_length))
