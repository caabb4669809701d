#!/usr/bin/env python3
"""Tests what needs a terminal or a sound card: `terminal.py PSK31_BINARY`, built with `--features live`.

The sound card is ALSA's file plugin, set up in a scratch home folder.
"""

import os
import pty
import select
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from array import array
from pathlib import Path

BINARY = str(Path(sys.argv.pop(1)).resolve())
RAW = ["--raw", "s16", "--rate", "8000"]
TUNED = ["--mode", "bpsk125", "--freq", "1000"]

# The speaker writes 16-bit mono. The microphone reads what cpal asks for, which is stereo floats.
ASOUNDRC = """
pcm.speaker {
    type plug
    slave { pcm { type file; slave.pcm null; format raw; file "air.raw" }; format S16_LE; rate 8000; channels 1 }
    hint { show on; description "A test speaker" }
}
pcm.microphone {
    type file; slave.pcm null; format raw; file "/dev/null"; infile "heard.raw"
    hint { show on; description "A test microphone" }
}
"""


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], 60)[0], f"no {wanted} in {seen}"
        chunk = os.read(descriptor, 4096)
        assert chunk, f"no {wanted} in {seen}"
        seen += chunk
    return seen


class Live(unittest.TestCase):
    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.air = self.home / "air.raw"
        (self.home / ".asoundrc").write_text(ASOUNDRC)

    def start(self, *arguments, **streams):
        environment = os.environ | {"HOME": str(self.home), "TERM": "xterm"}
        process = self.enterContext(subprocess.Popen([BINARY, *arguments], env=environment, cwd=self.home, **streams))
        self.addCleanup(process.kill)
        return process

    def output(self, *arguments):
        process = self.start(*arguments, stdout=subprocess.PIPE)
        printed = process.communicate(timeout=60)[0]
        self.assertEqual(process.returncode, 0)
        return printed

    def terminal(self):
        ends = pty.openpty()
        for end in ends:
            self.addCleanup(os.close, end)
        return ends

    def test_a_card_is_listed_plays_and_records(self):
        self.assertIn(b"speaker", self.output("devices"))
        self.output("encode", "on the air", "--device", "speaker", "--rate", "8000", *TUNED)
        self.assertEqual(self.output("decode", "air.raw", *RAW, *TUNED), b"on the air\n")
        samples = array("h", self.air.read_bytes() + bytes(1 << 17))
        (self.home / "heard.raw").write_bytes(array("f", [part / 32768 for sample in samples for part in (0, sample)]))
        for command in (["decode", *TUNED], ["scan"]):
            listener = self.start(*command, "--device", "microphone", "--rate", "8000", stdout=subprocess.PIPE)
            read_until(listener.stdout.fileno(), b"on the air")
            listener.send_signal(signal.SIGINT)
            self.assertEqual(listener.wait(60), 0)

    def test_ctrl_c_ends_a_transmission_with_its_postamble(self):
        sender = self.start("encode", "word " * 20000, "--device", "speaker", "--rate", "8000", *TUNED)
        while sender.poll() is None and not (self.air.exists() and self.air.stat().st_size > 200_000):
            time.sleep(0.001)
        sender.send_signal(signal.SIGINT)
        self.assertEqual(sender.wait(60), 0)
        copied = self.output("decode", "air.raw", "--bytes", *RAW, *TUNED)
        self.assertTrue(5 < len(copied) < 100_000 and (b"word " * 20000).startswith(copied))

    def test_typing_is_sent_with_idle_between(self):
        keyboard, line = self.terminal()
        sender = self.start("encode", "-o", "typed.wav", *TUNED, stdin=line, stderr=line)
        read_until(keyboard, b"Ctrl-D")
        for keys in ("hé", "llx", "\x7fo\r", "\x04"):
            time.sleep(0.7)
            os.write(keyboard, keys.encode())
        self.assertEqual(sender.wait(60), 0)
        self.assertEqual(self.output("decode", "typed.wav", *TUNED), "héllo\n".encode())
        self.assertGreater((self.home / "typed.wav").stat().st_size, 3 * 16_000)

    def test_a_long_file_has_a_progress_bar_only_on_a_terminal(self):
        self.output("encode", "word " * 1000, "-o", "long.wav")
        screen, line = self.terminal()
        self.start("scan", "long.wav", stdout=subprocess.DEVNULL, stderr=line)
        read_until(screen, b"%")
        quiet = self.start("scan", "long.wav", stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.assertEqual(quiet.communicate(timeout=60)[1], b"")


unittest.main()
