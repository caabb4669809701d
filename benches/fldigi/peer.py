#!/usr/bin/env python3
"""Debian's fldigi as a file-in, file-out PSK peer, without a display or a sound card.

    peer.py tx MODE CARRIER_HZ OUT.wav < text      what fldigi transmits for the text
    peer.py rx MODE CARRIER_HZ IN.wav              the bytes fldigi copies from the audio
    peer.py serve                                  for each line "MODE CARRIER_HZ RATE_HZ FILE" of raw 16-bit
                                                   audio, a line of the copied bytes in hex

MODE is fldigi's name (BPSK31, QPSK63, PSK125R, PSK63RC4, 8PSK250F ...). Every port it opens is on
loopback. Needs: apt-get install fldigi xvfb gcc; pip install -r requirements.txt.
"""

import argparse
import contextlib
import functools
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
import xmlrpc.client
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import soundfile
from scipy.signal import resample_poly

T = TypeVar("T")

SETTINGS = {
    "MYCALL": "N0CALL",  # skips the first-run wizard
    "AUDIOIO": 2,  # PulseAudio, which file_audio.c replaces
    "STARTATSWEETSPOT": 0,
    "REPORTWHENVISIBLE": 1,  # keeps the 30-channel browser off
    "CHECK_FOR_UPDATES": 0,
    "CLIENT_TO_FLRIG": 0,
    "TX_TIMEOUT": 0,
    "HIGHFREQCUTOFF": 4000,  # else a wide mode is moved down to fit under 3000 Hz
}

# The waterfall is paused, since drawing it takes three times as long as the modem does.
PREFERENCES = """\
; FLTK preferences file format 1.0
; vendor: w1hkj.com
; application: fldigi

[.]

version:4.1.23
dual_channels:YES
wf_speed:0
"""


def modem_rate(mode: str) -> int:
    return 16000 if mode.startswith("8PSK") else 8000


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_for(what: str, ready: Callable[[], T], seconds: float = 300) -> T:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if result := ready():
                return result
        time.sleep(0.02)
    raise TimeoutError(f"fldigi: timed out waiting for {what}")


class Fldigi:
    """One running fldigi. Get one from `running()`."""

    def __init__(self, folder: Path, rpc_port: int, arq_port: int) -> None:
        self.folder = folder
        self.rpc = xmlrpc.client.ServerProxy(f"http://127.0.0.1:{rpc_port}")
        wait_for("start-up", lambda: self.rpc.main.get_trx_state() == "RX", 60)
        # The ARQ port carries received bytes raw; the text pane would re-encode and drop some.
        self.copied = wait_for("the ARQ port", lambda: socket.create_connection(("127.0.0.1", arq_port)), 60)
        self.copied.settimeout(0.35)

    def is_in(self, mode: str) -> bool:
        return self.rpc.modem.get_name() == mode

    def tune(self, mode: str, carrier: float, reverse: bool) -> None:
        for name in ("CW", mode):  # leaving the mode and coming back resets its state
            self.rpc.modem.set_by_name(name)
            wait_for(name, functools.partial(self.is_in, name), 20)
            time.sleep(0.1)
        self.rpc.main.set_reverse(reverse)
        self.rpc.modem.set_carrier(round(carrier))

    def transmit(self, mode: str, carrier: float, text: str, reverse: bool = False) -> np.ndarray:
        """Audio at `modem_rate(mode)`. fldigi sends a newline as CR LF, and reads ^ + letter as a command."""
        sent = self.folder / "tx.f32"
        self.tune(mode, carrier, reverse)
        sent.unlink(missing_ok=True)
        self.rpc.text.clear_tx()
        self.rpc.text.add_tx(text + "^r")
        self.rpc.main.tx()
        wait_for("the transmission", lambda: sent.exists() and self.rpc.main.get_trx_state() == "RX")
        return np.fromfile(sent, "<f4")[::2].astype(float)

    def receive(self, mode: str, carrier: float, audio: np.ndarray, rate: int,
                reverse: bool = False, afc: bool = True, squelch: float | None = None) -> bytes:
        """Squelch is off unless a level from 0 to 100 is given."""
        self.rpc.main.set_afc(afc)
        self.rpc.main.set_squelch(squelch is not None)
        self.rpc.main.set_squelch_level(float(squelch or 0))
        self.tune(mode, carrier, reverse)
        self.drain()
        if rate != modem_rate(mode):
            audio = resample_poly(audio, modem_rate(mode), rate)
        staged, playing = self.folder / "staged.f32", self.folder / "rx.f32"
        np.repeat(audio, 2).astype("<f4").tofile(staged)
        staged.rename(playing)
        wait_for("the audio to be read", lambda: not playing.exists())
        return self.drain()

    def drain(self) -> bytes:
        data, deadline = b"", time.monotonic() + 1
        with contextlib.suppress(TimeoutError):
            while time.monotonic() < deadline and (chunk := self.copied.recv(65536)):
                data += chunk
        return data


@contextlib.contextmanager
def child(command: list[str], stop: signal.Signals, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        process.send_signal(stop)
        process.wait()


@contextlib.contextmanager
def running(**settings: object) -> Iterator[Fldigi]:
    """Starts fldigi; `settings` are tags of its fldigi_def.xml, such as TRANSMITRSID=1."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shim = folder / "file_audio.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, Path(__file__).with_name("file_audio.c")], check=True)
        tags = "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in (SETTINGS | settings).items())
        (folder / "fldigi_def.xml").write_text(f"<FLDIGI_DEFS>\n{tags}</FLDIGI_DEFS>\n")
        (folder / "fldigi.prefs").write_text(PREFERENCES)
        screen = stack.enter_context(child(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], signal.SIGTERM, stdout=subprocess.PIPE))
        assert screen.stdout
        display = ":" + screen.stdout.readline().decode().strip()
        rpc_port, arq_port = free_port(), free_port()
        stack.enter_context(child(
            ["fldigi", "--home-dir", str(folder), "--config-dir", str(folder), "--wfall-only",
             "--xmlrpc-server-address", "127.0.0.1", "--xmlrpc-server-port", str(rpc_port),
             "--arq-server-address", "127.0.0.1", "--arq-server-port", str(arq_port)],
            signal.SIGKILL,
            env=os.environ | {"DISPLAY": display, "HOME": str(folder), "AUDIO_DIR": str(folder), "LD_PRELOAD": str(shim)},
            stdout=subprocess.DEVNULL))
        yield Fldigi(folder, rpc_port, arq_port)


def serve() -> None:
    with running() as peer:
        for line in sys.stdin:
            mode, carrier, rate, path = line.rstrip("\n").split(" ", 3)
            print(peer.receive(mode, float(carrier), np.fromfile(path, "<i2") / 32768, int(rate)).hex(), flush=True)


def main() -> None:
    if sys.argv[1:] == ["serve"]:
        serve()
        return
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("direction", choices=["tx", "rx"])
    parser.add_argument("mode")
    parser.add_argument("carrier", type=float)
    parser.add_argument("audio", type=Path)
    parser.add_argument("--reverse", action="store_true", help="the other sideband")
    parser.add_argument("--squelch", type=float, help="rx: 0 to 100; off by default")
    parser.add_argument("--rsid", action="store_true", help="tx: send the RSID burst first")
    args = parser.parse_args()
    with running(TRANSMITRSID=int(args.rsid)) as peer:
        if args.direction == "tx":
            audio = peer.transmit(args.mode, args.carrier, sys.stdin.read(), args.reverse)
            soundfile.write(args.audio, audio, modem_rate(args.mode), "PCM_16")
        else:
            audio, rate = soundfile.read(args.audio, always_2d=True)
            text = peer.receive(args.mode, args.carrier, audio[:, 0], rate, args.reverse, squelch=args.squelch)
            sys.stdout.buffer.write(text)


if __name__ == "__main__":
    main()
