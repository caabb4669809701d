#!/usr/bin/env python3
"""Runs fldigi against psk31 in both directions: every mode, QPSK in both senses, and RSID. What fldigi sends is copied
with its options, and with none.

    interop.py PSK31_BINARY [MODE ...]

The exit status is 1 unless every copy is without error, to the last character.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

import peer

TEXT = "N0CALL: The quick brown fox, 0123456789 (?!) Grüße, привет €5.\nLast line"
ON_AIR = TEXT.replace("\n", "\r\n").encode()

# Modes that fldigi announces, with a plain code and with an escaped one.
ANNOUNCED = ["QPSK63", "PSK250R", "PSK63RC4", "8PSK250F"]


class Product:
    """The psk31 command, with one scratch file."""

    def __init__(self, binary: str, folder: str) -> None:
        self.binary = binary
        self.wav = str(Path(folder) / "over.wav")

    def run(self, *arguments: str, text: bytes = b"") -> bytes:
        return subprocess.run([self.binary, *arguments], input=text, capture_output=True, check=True).stdout

    def carriers(self) -> dict[str, int]:
        """Each mode, and a carrier at which it fits."""
        rows = [line.split() for line in self.run("modes").decode().splitlines()[1:]]
        return {row[0]: 1500 if int(row[3]) < 2400 else 2000 for row in rows}

    def decode(self, audio: np.ndarray, mode: str, *options: str) -> bytes:
        soundfile.write(self.wav, audio, peer.modem_rate(mode), "PCM_16")
        return self.run("decode", "--bytes", *options, self.wav)

    def encode(self, mode: str, *options: str) -> np.ndarray:
        rate = peer.modem_rate(mode)
        self.run("encode", "--rate", str(rate), "-o", self.wav, *options, text=TEXT.encode())
        return np.pad(soundfile.read(self.wav)[0], (rate // 2, 2 * rate))


def is_whole(copied: bytes) -> bool:
    """fldigi sends new lines around the text, and may spoil the spare space after it."""
    return copied.lstrip(b"\r\n").startswith(ON_AIR) and len(copied.strip()) <= len(ON_AIR) + 4


def exchanges(product: Product, modes: list[str]) -> Iterator[tuple[str, bool, bytes]]:
    carriers = product.carriers()
    with peer.running() as fldigi:
        for mode in modes or carriers:
            for reverse in [False, True] if mode.startswith("QPSK") else [False]:
                options = ["--mode", mode, "--freq", str(carriers[mode])] + ["--reverse"] * reverse
                name = mode + " reversed" * reverse
                sent = fldigi.transmit(mode, carriers[mode], TEXT + " ", reverse)
                copied = product.decode(sent, mode, *options)
                yield f"{name} from fldigi", is_whole(copied), copied
                copied = product.decode(sent, mode)
                yield f"{name} unannounced from fldigi", is_whole(copied), copied
                audio = product.encode(mode, *options)
                # Its squelch is off, so noise comes before and after.
                copied = fldigi.receive(mode, carriers[mode], audio, peer.modem_rate(mode), reverse)
                yield f"{name} to fldigi", ON_AIR in copied, copied
    with peer.running(TRANSMITRSID=1) as fldigi:
        for mode in [] if modes else ANNOUNCED:
            copied = product.decode(fldigi.transmit(mode, 1234, TEXT + " "), mode)
            yield f"{mode} by RSID from fldigi", is_whole(copied), copied


def main() -> int:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for name, right, copied in exchanges(Product(sys.argv[1], folder), sys.argv[2:]):
            print(f"{name}: {'right' if right else f'WRONG {copied!r}'}", flush=True)
            results.append(right)
    print(f"{sum(results)} passed, {results.count(False)} failed")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
