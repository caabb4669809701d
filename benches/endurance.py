#!/usr/bin/env python3
"""Pipes hours of a busy band to the command, and prints its processor time and its memory as it goes. It needs Linux.

    endurance.py PSK31_BINARY HOURS RATE_HZ WORD...

The words are the command's, without `--raw` and `--rate`. Its standard error is a terminal, so a station has its screen:

    endurance.py target/release/psk31 1 48000 station --input - --output -

The band is ten minutes of twelve frequencies in noise, repeated. On each, overs of 10 to 20 s come with gaps of 1 to 8 s.
It goes as fast as the command takes it. With REAL_TIME=1 in the environment it goes as a radio would give it, which
also counts the drawing of the screen.
"""

import contextlib
import fcntl
import os
import pty
import struct
import subprocess
import sys
import termios
import threading
import time
from pathlib import Path
from typing import IO

import numpy as np

BAND_SECONDS = 600
READINGS = 4
FREQUENCIES = [(400 + 200 * place, "bpsk63" if place % 4 == 1 else "bpsk31") for place in range(12)]


def band(binary: str, raw: list[str], rate_hz: int) -> bytes:
    rng = np.random.default_rng(1)
    audio = rng.normal(0, 500 * (rate_hz / 5000) ** 0.5, BAND_SECONDS * rate_hz)
    for carrier_hz, mode in FREQUENCIES:
        start = 0
        while (start := start + int(rng.uniform(1, 8) * rate_hz)) < (BAND_SECONDS - 30) * rate_hz:
            call = f"X{rng.integers(1, 10)}" + "".join(chr(letter) for letter in rng.integers(65, 91, 3))
            text = f"CQ CQ de {call} {call} pse k" + " and good evening to you" * int(rng.integers(3))
            words = [binary, "encode", text, "--mode", mode, "--freq", str(carrier_hz), *raw, "-o", "-"]
            over = np.frombuffer(subprocess.run(words, capture_output=True, check=True).stdout, "<i2")
            audio[start : start + len(over)] += over / 30 * 10 ** (rng.uniform(-10, 10) / 20)
            start += len(over)
    return audio.clip(-32767, 32767).astype("<i2").tobytes()


def drain(terminal: int) -> None:
    with contextlib.suppress(OSError):
        while os.read(terminal, 65536):
            pass


def play(audio: bytes, rate_hz: int, pipe: IO[bytes]) -> None:
    block_s, start = 0.05, time.monotonic()
    size = 2 * round(rate_hz * block_s) if os.environ.get("REAL_TIME") else len(audio)
    for index, place in enumerate(range(0, len(audio), size)):
        time.sleep(max(0, start + index * block_s - time.monotonic()))
        pipe.write(audio[place : place + size])
        pipe.flush()


def reading(pid: int) -> tuple[float, float]:
    """Seconds of processor time, and the peak of resident memory in MB."""
    ticks = Path(f"/proc/{pid}/stat").read_text().split()[13:15]
    peak_kib = Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(peak_kib) * 1024 / 1e6


def main() -> None:
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    binary, hours, rate_hz, words = sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), sys.argv[4:]
    raw = ["--raw", "s16", "--rate", str(rate_hz)]
    audio, (terminal, line) = band(binary, raw, rate_hz), pty.openpty()
    fcntl.ioctl(line, termios.TIOCSWINSZ, struct.pack("4H", 30, 100, 0, 0))
    threading.Thread(target=drain, args=[terminal], daemon=True).start()
    # The terminal becomes the command's own.
    command = ["setsid", "sh", "-c", f'exec "$@" 2<> {os.ttyname(line)}', "sh", binary, *words, *raw]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stdin
        repeats = round(hours * 3600 / BAND_SECONDS)
        for done in range(1, repeats + 1):
            play(audio, rate_hz, process.stdin)
            if done == repeats or done % max(repeats // READINGS, 1) == 0:
                seconds, megabytes = reading(process.pid)
                share = 100 * seconds / (done * BAND_SECONDS)
                print(f"{done * BAND_SECONDS / 60:4.0f} min: {seconds:6.1f} s, {share:.2f}% of a core, {megabytes:.1f} MB", flush=True)
    sys.exit(process.returncode)


if __name__ == "__main__":
    main()
