"""Varicode, the alphabet of PSK31: common characters have short codes, and two zeros follow each."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import from_bits, to_bits

__all__ = ["decode", "encode"]


def encode(text: str | bytes) -> NDArray[np.uint8]:
    """The bits of a text, with the two zeros after each code. A `str` is taken as UTF-8."""
    return from_bits(_native.varicode_encode(text.encode() if isinstance(text, str) else bytes(memoryview(text))))


def decode(bits: ArrayLike) -> bytes:
    """The bytes that some bits spell. A code that is no character is left out, and so is one that has no gap after it."""
    return _native.varicode_decode(to_bits(bits))
