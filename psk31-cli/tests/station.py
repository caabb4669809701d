#!/usr/bin/env python3
"""Tests `psk31 station` with a terminal, signals, Hamlib and mock hardware: `station.py PSK31_BINARY`, built with
`--features live`. It needs pyte, and `rigctld` from Debian's libhamlib-utils. Every port is its own, on loopback.
"""

import contextlib
import fcntl
import os
import pty
import re
import select
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
import unittest
import xmlrpc.client
from pathlib import Path

import pyte

BINARY = str(Path(sys.argv.pop(1)).resolve())
RAW = ["--raw", "s16", "--rate", "8000"]
PIPED = [*RAW, "--input", "-", "--output", "-"]
TUNED = ["--mode", "bpsk250", "--freq", "1000"]
F1, F2, DOWN = "\x1bOP", "\x1bOQ", "\x1b[B"


def wait_for(ready, explain=lambda: ""):
    deadline = time.monotonic() + 90
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if result := ready():
                return result
        time.sleep(0.02)
    raise AssertionError(f"timed out\n{explain()}")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def command(given, *words):
    return subprocess.run([BINARY, *words], input=given, capture_output=True, check=True).stdout


def encode(text, *options):
    return command(text, "encode", *RAW, "-o", "-", "--bytes", *options)


def decode(audio, *options):
    return command(audio, "decode", "-", "--bytes", *options)


class Case(unittest.TestCase):
    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def spawn(self, *words, **options):
        process = subprocess.Popen([*map(str, words)], cwd=self.home, bufsize=0, **options)
        self.addCleanup(lambda: (process.kill(), process.communicate()))
        return process

    def station(self, *options, **streams):
        """A service, and a client of it."""
        port = free_port()
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | streams
        process = self.spawn(BINARY, "station", "--rpc", port, *options, **streams)
        client = self.enterContext(xmlrpc.client.ServerProxy(f"http://127.0.0.1:{port}"))
        wait_for(client.fldigi.name)
        return process, client

    def feed(self, process):
        """Silence in real time, until the test ends."""
        done, pipe = threading.Event(), process.stdin

        def run():
            with contextlib.suppress(OSError, ValueError):
                while not done.wait(0.05):
                    pipe.write(bytes(800))

        threading.Thread(target=run, daemon=True).start()
        self.addCleanup(done.set)

    def build(self, source, *libraries):
        library = self.home / "library.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_name(source), *libraries], check=True)
        return library


class Pipes(Case):
    def test_each_sample_is_answered_at_once(self):
        for name, size in (("s16", 2), ("f32", 4)):
            process, _ = self.station("--raw", name, *PIPED[2:], stdout=subprocess.PIPE)
            process.stdin.write(bytes(size + 1))
            self.assertEqual(process.stdout.read(size), bytes(size))
            self.assertEqual(process.communicate(bytes(1000 * size - 1), 60)[0], bytes(1000 * size))
            self.assertEqual(process.returncode, 0)

    def test_no_port_is_opened_unasked_and_a_bare_one_is_on_loopback(self):
        process = self.spawn(BINARY, "station", *PIPED, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        process.stdin.write(bytes(2))
        process.stdout.read(2)
        listing = subprocess.run(["ss", "-Hltunp"], capture_output=True, text=True, check=True).stdout
        self.assertNotIn(f"pid={process.pid},", listing)
        said = self.station(*PIPED)[0].communicate(timeout=60)[1]
        self.assertRegex(said, rb"^psk31: the XML-RPC port is on 127\.0\.0\.1:\d+\n$")

    def test_mistakes_are_named(self):
        (self.home / "a.raw").write_bytes(b"keep")
        (self.home / "bad.toml").write_text("[[macro]]\nlabel = 5\n")
        with socket.create_server(("127.0.0.1", 0)) as taken:
            for options, words in (
                ([*RAW, "--input", "a.raw", "--output", "./a.raw"], "would overwrite"),
                ([*PIPED, "--rpc", taken.getsockname()[1]], "XML-RPC port cannot be opened"),
                ([*PIPED, "--ptt", "rts:/dev/null"], "PTT by rts:/dev/null does not work"),
                ([*PIPED, "--macros", "bad.toml"], "bad.toml: line 2"),
                ([*PIPED, "--freq", "14070"], "not the dial frequency"),
                ([*PIPED, "--time-out", "0"], "--time-out"),
                (["--device", "no such card"], "no sound card called"),
            ):
                process = self.spawn(BINARY, "station", *options, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
                self.assertIn(words.encode(), process.communicate(timeout=60)[1])
                self.assertNotEqual(process.returncode, 0)
        self.assertEqual((self.home / "a.raw").read_bytes(), b"keep")


class Hamlib(Case):
    def setUp(self):
        super().setUp()
        self.port = free_port()
        self.rigctld = self.spawn("rigctld", "-m", 1, "-P", "RIG", "-T", "127.0.0.1", "-t", self.port)
        connection = self.enterContext(wait_for(lambda: socket.create_connection(("127.0.0.1", self.port))))
        self.radio = self.enterContext(connection.makefile("rw"))
        self.ptt = ["--ptt", f"rigctld:127.0.0.1:{self.port}"]

    def ask(self, command):
        print(command, file=self.radio, flush=True)
        return self.radio.readline().strip()

    def on_the_air(self, *options, **streams):
        process, client = self.station(*PIPED, *self.ptt, *options, **streams)
        self.feed(process)
        client.main.tx()
        wait_for(lambda: self.ask("t") == "1")
        return process, client

    def test_every_signal_releases_ptt(self):
        for name in ("INT", "TERM", "HUP", "QUIT", "USR1", "ALRM"):
            process = self.on_the_air()[0]
            process.send_signal(signal.Signals[f"SIG{name}"])
            process.wait(60)
            self.assertEqual(self.ask("t"), "0", name)
        self.on_the_air()[0].send_signal(signal.SIGTSTP)
        wait_for(lambda: self.ask("t") == "0")

    def test_the_end_of_the_input_or_the_output_releases_ptt(self):
        for stream in ("stdin", "stdout"):
            process = self.on_the_air(stdout=subprocess.PIPE)[0]
            getattr(process, stream).close()
            setattr(process, stream, None)
            process.wait(60)
            self.assertEqual(self.ask("t"), "0", stream)

    def test_a_player_that_stops_reading_releases_ptt_and_a_signal_still_ends_it(self):
        process = self.on_the_air(stdout=subprocess.PIPE)[0]
        wait_for(lambda: self.ask("t") == "0")
        process.terminate()
        process.wait(60)

    def test_the_time_out_and_the_dial(self):
        _, client = self.on_the_air("--time-out", 2)
        wait_for(lambda: self.ask("t") == "0" and client.main.get_trx_state() == "RX")
        self.ask("F 7040000")
        wait_for(lambda: client.rig.get_frequency() == 7040000)
        client.rig.set_frequency(14070000.0)
        wait_for(lambda: self.ask("f") == "14070000")

    def test_nothing_is_sent_when_rigctld_has_gone(self):
        process, client = self.station(*PIPED, *self.ptt, stdout=subprocess.PIPE)
        self.rigctld.kill()
        self.rigctld.wait()
        client.text.add_tx("hello^r")
        client.main.tx()
        sent, said = process.communicate(bytes(80_000), 60)
        self.assertEqual(sent, bytes(80_000))
        self.assertIn(b"nothing was sent: PTT by rigctld", said)

    def test_a_card_sends_a_whole_over_and_losing_it_releases_ptt(self):
        library = self.build("clocked_card.c", "-lasound")
        (self.home / "alsa.conf").write_text(f'pcm_type.mock.lib "{library}"\npcm.card {{ type mock; hint.show on }}')
        mock = {"ALSA_CONFIG_PATH": str(self.home / "alsa.conf"), "PERIOD_MIN": "16", "OUT": "air.raw", "UNPLUG_S": "15"}
        process, client = self.station("--device", "card", *TUNED, *self.ptt, env=os.environ | mock)
        client.text.add_tx("through a card^r")
        client.main.tx()
        wait_for(lambda: self.ask("t") == "1")
        wait_for(lambda: self.ask("t") == "0")
        played = (self.home / "air.raw").read_bytes()
        self.assertEqual(decode(played, "--raw", "cs16", "--rate", "48000", *TUNED), b"through a card")
        self.assertFalse(any(played[-4800:]))
        client.main.tx()
        wait_for(lambda: self.ask("t") == "1")
        self.assertIn(b"sound card", process.communicate(timeout=60)[1])
        self.assertEqual((process.returncode, self.ask("t")), (1, "0"))


class Serial(Case):
    def test_one_line_keys_and_the_other_stays_off(self):
        library, (master, port) = self.build("serial_lines.c", "-ldl"), pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, port)
        for line in ("rts", "dtr"):
            environment = os.environ | {"LD_PRELOAD": str(library), "LINES_LOG": line}
            process, client = self.station(*PIPED, "--ptt", f"{line}:{os.ttyname(port)}", env=environment)
            client.main.tune()
            process.communicate(bytes(16_000), 60)
            self.assertEqual((self.home / line).read_text(), f"rts- dtr- {line}- {line}+ {line}- ")


class Terminal(Case):
    def open(self, *options, size=(24, 80), **streams):
        self.keyboard, self.line = pty.openpty()
        self.addCleanup(os.close, self.keyboard)
        self.addCleanup(os.close, self.line)
        self.screen, self.written = pyte.Screen(*size[::-1]), b""
        self.stream = pyte.ByteStream(self.screen)
        self.resize(*size)
        streams = {"stdin": self.line, "stdout": self.line, "stderr": self.line} | streams
        control = {"start_new_session": True, "preexec_fn": lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0)}
        process = self.spawn(BINARY, "station", *options, **control, **streams)
        self.see("To send")
        return process

    def resize(self, rows, columns):
        fcntl.ioctl(self.line, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        self.screen.resize(rows, columns)

    def look(self):
        while select.select([self.keyboard], [], [], 0)[0]:
            chunk = os.read(self.keyboard, 65536)
            self.written += chunk
            self.stream.feed(chunk)
        return "\n".join(self.screen.display)

    def see(self, pattern):
        wait_for(lambda: re.search(pattern, self.look()), self.look)

    def press(self, keys):
        os.write(self.keyboard, keys.encode())

    def test_a_contact_with_no_radio(self):
        process = self.open("--practice", "--wait", "--freq", 1300)
        self.see(r"1420 BPSK63 .* dB  X3GHI ")
        self.press(F2)
        self.see("{call} has no value")
        self.press(DOWN + F2)
        self.see(r"\d\d:\d\d:\d\d TX +│ X3GHI X3GHI de N0CALL")
        self.see(r"\d\d:\d\d:\d\d RX .*│ N0CALL de X3GHI tnx")
        self.press("\x10call x9zz\r")
        self.see("Contact with X9ZZ")
        self.press("\x03")
        wait_for(lambda: self.look() and process.poll() == 0)
        self.look()
        self.assertIn(b"\x1b[?1049l", self.written)
        self.assertTrue(termios.tcgetattr(self.line)[3] & termios.ICANON)

    def test_typing_with_piped_audio_and_hostile_text_in_any_size(self):
        (self.home / "own.toml").write_text("[[macro]]\nlabel = 'Own'\ntext = ' de {mycall}'\nend = true", "utf-16")
        with (self.home / "sent.raw").open("wb") as sent:
            process = self.open(*PIPED, *TUNED, "--macros", "own.toml", "--call", "n0call", stdin=subprocess.PIPE, stdout=sent)
        process.stdin.write(encode("a\x1b]0;title\x07\x9b2J\u202e漢字 ".encode() * 9 + b"end", *TUNED) + bytes(48_000))
        self.see(r"RX .*│ a\]0;title2J漢")
        self.assertFalse(any(bad in self.written for bad in (b"\x1b]", b"\x07", "\x9b".encode(), "\u202e".encode())))
        for size in ((1, 1), (3, 200), (60, 5), (9, 17), (24, 80)):
            self.resize(*size)
            self.press("\x1b[5~")
            time.sleep(0.25)
            self.look()
        self.press("héllx\x7fo\x1b[200~\rpasted\x1b[201~" + F1 + "later\x14")
        self.see("WAIT")
        self.see("pasted de N0CALL■later")
        process.stdin.write(bytes(80_000))
        self.see("To send ─+\nlater ")
        process.stdin.close()
        process.stdin = None
        wait_for(lambda: self.look() and process.poll() == 0)
        self.assertEqual(decode((self.home / "sent.raw").read_bytes(), *RAW, *TUNED), "héllo\r\npasted de N0CALL".encode())


unittest.main()
