#!/usr/bin/env python3
"""Tests what needs a terminal or a sound card: `terminal.py PSK31_BINARY`, built with `--features live`.

The sound cards are ALSA's file plugin, set up in a scratch home folder, `clocked_card.c`, which keeps real time, and a
PulseAudio of our own with a null sink.
"""

import os
import pty
import resource
import select
import signal
import subprocess
import sys
import tempfile
import time
import unittest
import wave
from array import array
from functools import partial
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

# A rig's output and input have one name.
CLOCKED = """
pcm.card { type mock }
pcm.codec_out { type asym; playback.pcm "card"; hint { show on; description "USB Audio CODEC" } }
pcm.codec_in { type asym; capture.pcm "card"; hint { show on; description "USB Audio CODEC" } }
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

    def test_ctrl_c_on_a_pipe_keeps_the_over_and_the_picture(self):
        audio = self.output("encode", "so far so good " * 9, *RAW, *TUNED, "-o", "-")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        listener = self.start("scan", "-", *RAW, "--waterfall", "band.png", **pipes)
        listener.stdin.write(audio[:100_000])
        listener.stdin.flush()
        listener.send_signal(signal.SIGINT)
        self.assertEqual(listener.wait(60), 0)
        self.assertIn(b"so far so good so far", listener.stdout.read())
        self.assertEqual(sorted(path.name for path in self.home.iterdir()), [".asoundrc", "band.png"])

    def test_a_hang_up_ends_a_scan_unless_it_is_under_nohup(self):
        first, second = (self.output("encode", text, *RAW, *TUNED, "-o", "-") + bytes(80_000) for text in ("before", "after"))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        for disposition in (signal.SIG_IGN, signal.SIG_DFL):
            listener = self.start("scan", "-", *RAW, preexec_fn=partial(signal.signal, signal.SIGHUP, disposition), **pipes)
            listener.stdin.write(first)
            listener.stdin.flush()
            read_until(listener.stdout.fileno(), b"before")
            listener.send_signal(signal.SIGHUP)
            if disposition == signal.SIG_IGN:
                self.assertRaises(subprocess.TimeoutExpired, listener.wait, 1)
                self.assertIn(b"after", listener.communicate(second, timeout=60)[0])
            self.assertEqual(listener.wait(60), 0)

    def test_32_fast_channels_fit_in_512_megabytes(self):
        with wave.open(str(self.home / "wide.wav"), "wb") as file:
            file.setparams((32, 2, 384_000, 0, "NONE", ""))
            file.writeframes(bytes(32 * 2 * 384_000))
        limit = partial(resource.setrlimit, resource.RLIMIT_AS, (512 << 20, 512 << 20))
        self.assertEqual(self.start("scan", "wide.wav", preexec_fn=limit, stderr=subprocess.DEVNULL).wait(60), 0)


class Clocked(unittest.TestCase):
    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))
        library, source = self.home / "libmock.so", Path(__file__).with_name("clocked_card.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-lasound"], check=True)
        (self.home / "alsa.conf").write_text(f'pcm_type.mock.lib "{library}"\n{CLOCKED}')

    def start(self, *arguments, **settings):
        environment = os.environ | {"ALSA_CONFIG_PATH": str(self.home / "alsa.conf"), "PERIOD_MIN": "16"} | settings
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = self.enterContext(subprocess.Popen([BINARY, *arguments], env=environment, cwd=self.home, **pipes))
        self.addCleanup(process.kill)
        return process

    def send(self, **settings):
        return self.start("encode", "word " * 10, "--device", "USB Audio CODEC", *TUNED, OUT="air.raw", **settings)

    def test_a_transmission_is_whole_under_load_and_an_unplugged_card_keeps_its_over(self):
        for _ in range(2):
            load = self.enterContext(subprocess.Popen(["timeout", "6", "sh", "-c", "while :; do :; done"]))
            self.addCleanup(load.terminate)
        sender = self.send(SAY="1")
        said = sender.communicate(timeout=60)[1]
        self.assertEqual(sender.returncode, 0, said)
        self.assertIn(b"4800", said)
        copier = self.start("decode", "air.raw", "--raw", "cs16", "--rate", "48000", *TUNED)
        self.assertEqual(copier.communicate(timeout=60)[0], b"word " * 10 + b"\n")

        listener = self.start("scan", "--device", "USB Audio CODEC", IN="air.raw", UNPLUG_S="3")
        heard, said = listener.communicate(timeout=60)
        self.assertTrue(listener.returncode != 0 and b"word word" in heard and b"sound card" in said, (heard, said))

    def test_a_card_that_refuses_the_rate_is_resampled(self):
        self.start("encode", "at another rate", "--raw", "cs16", "--rate", "48000", "-o", "air.raw", *TUNED).wait(60)
        listener = self.start("decode", "--device", "USB Audio CODEC", "--rate", "8000", *TUNED, IN="air.raw")
        read_until(listener.stdout.fileno(), b"at another rate")

    def test_a_damaged_transmission_fails(self):
        sender = self.send()
        while sender.poll() is None and not any(path.stat().st_size > 50_000 for path in self.home.glob("air.raw")):
            time.sleep(0.01)
        sender.send_signal(signal.SIGSTOP)
        time.sleep(0.5)
        sender.send_signal(signal.SIGCONT)
        self.assertIn(b"damaged", sender.communicate(timeout=60)[1])
        self.assertNotEqual(sender.returncode, 0)


class Pulse(unittest.TestCase):
    def setUp(self):
        home = self.enterContext(tempfile.TemporaryDirectory())
        socket = Path(home) / "socket"
        self.environment = os.environ | {"HOME": home, "XDG_RUNTIME_DIR": home, "PULSE_SERVER": f"unix:{socket}"}
        modules = [f"module-native-protocol-unix socket={socket} auth-anonymous=1", "module-null-sink sink_name=rig norewinds=1"]
        self.server = self.start("pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={module}" for module in modules))
        while self.start("pactl", "get-sink-volume", "rig").wait(60) != 0:
            self.assertIsNone(self.server.poll())
            time.sleep(0.1)

    def start(self, *command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = self.enterContext(subprocess.Popen(command, env=self.environment, **pipes))
        self.addCleanup(process.kill)
        return process

    def test_overs_go_through_listed_and_unlisted_names_with_no_complaint(self):
        listener = self.start(BINARY, "decode", "--device", "pulse:rig.monitor", *TUNED)
        while not self.start("pactl", "list", "short", "source-outputs").communicate(timeout=60)[0]:
            self.assertIsNone(listener.poll())
        for number, name in enumerate(["pulse", "pulse:rig"] * 3):
            sender = self.start(BINARY, "encode", f"over {number} is whole", "--device", name, *TUNED)
            self.assertEqual((sender.communicate(timeout=60)[1], sender.returncode), (b"", 0))
            read_until(listener.stdout.fileno(), f"over {number} is whole".encode())
        self.server.kill()
        self.assertIn(b"sound card", listener.communicate(timeout=60)[1])

    def test_a_name_that_alsa_does_not_know_gets_one_line(self):
        said = self.start(BINARY, "scan", "--device", "nothing").communicate(timeout=60)[1]
        self.assertEqual(said, b"psk31: there is no sound card called 'nothing': `psk31 devices` lists them\n")


unittest.main()
