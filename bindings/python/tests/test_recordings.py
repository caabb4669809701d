import dataclasses
import importlib.metadata
import json
import re
import signal
import subprocess
import sys
import threading
import wave
from pathlib import Path

import numpy as np
import psk31
import pytest

HERE = Path(__file__).parent
TEXT = "cq de n0call"


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", (HERE.parent / "README.md").read_text(), re.DOTALL))
def test_the_readme_runs_and_its_types_check(code, tmp_path):
    subprocess.run([sys.executable, "-c", code], check=True)
    subprocess.run([sys.executable, "-m", "mypy", "--cache-dir", tmp_path.parent / "mypy", "-c", code], check=True)


def test_every_mode_has_the_samples_of_the_command_and_is_copied(command):
    assert len(psk31.modes()) == 53
    for mode in psk31.modes():
        audio = psk31.encode("Hi\nÆ", mode, 8000, 2000, dtype=np.int16)
        assert audio.tobytes() == command("encode", "Hi\nÆ", "-m", mode, "-f", 2000, "--raw", "s16", "-o", "-"), mode
        assert psk31.decode(audio, 8000, mode=mode, carrier=2000) == "Hi\nÆ", mode


def test_a_recording_of_fldigi_is_copied_as_by_the_command(command):
    path = HERE.parents[2] / "psk31-cli/tests/recordings/bpsk31.wav"
    with wave.open(str(path)) as file:
        audio = np.frombuffer(file.readframes(-1), {1: np.uint8, 2: np.int16}[file.getsampwidth()])
        text = psk31.decode(audio, file.getframerate())
    assert "N0CALL" in text
    assert text.strip() == command("decode", path).decode().strip()


@pytest.mark.parametrize("deep", [False, True])
def test_a_scan_has_the_fields_and_values_of_the_command(band, command, deep):
    audio = band.astype(np.float32)
    words = ["scan", "-", "--json", "--raw", "f32", "--rate", 8000, "--dial", 7_070_000, *["--deep"] * deep]
    expected = sorted(map(json.loads, command(*words, given=audio.tobytes()).splitlines()), key=lambda o: o["start_s"])
    overs = [dataclasses.asdict(over) for over in psk31.scan(audio, 8000, deep=deep, dial=7.07e6)]
    assert all(len(over.pop("confidences")) == len(over["raw"]) for over in overs)
    assert [(over.pop("channel"), over.pop("raw")) for over in overs][1] == (None, b"the strongest\r\nof three")
    assert all(over.pop("utc") for over in expected)  # The command has a clock for a stream.
    assert overs == [{"imd_db": None, **over} for over in expected]
    assert len(overs) == 3


def test_the_strongest_station_is_decoded_unless_another_is_named(band):
    assert psk31.decode(band, 8000) == "the strongest\nof three"
    assert psk31.decode(band, 8000, carrier=705) == "the first to start"
    assert psk31.decode(band, 8000, mode="psk250r") == "a fast and robust one"
    assert psk31.decode(band, 8000, passband=(300, 1000), deep=True) == "the first to start"


def test_overs_start_lines():
    audio = np.concatenate([psk31.encode("the first over"), np.zeros(16_000), psk31.encode("the second over")])
    assert psk31.decode(audio, 8000) == "the first over\nthe second over"


FORMS = {
    "float64": lambda audio: audio.astype(np.float64),
    "int16": lambda audio: (audio * 32768).astype(np.int16),
    "int32": lambda audio: (audio * 2**31).astype(np.int32),
    "uint8": lambda audio: (audio * 127 + 128).astype(np.uint8),
    "float16": lambda audio: audio.astype(np.float16),
    "big-endian": lambda audio: (audio * 32768).astype(">i2"),
    "strided": lambda audio: np.repeat(audio, 3)[::3],
    "backwards": lambda audio: audio[::-1].copy()[::-1],
    "unaligned and read-only": lambda audio: np.frombuffer(b"." + audio.tobytes(), np.float32, offset=1),
    "a list": lambda audio: audio.tolist(),
    "faint": lambda audio: audio * 1e-9,
    "large": lambda audio: audio * 1e9,
    "with NaN": lambda audio: np.where(np.arange(len(audio)) % 999, audio, np.nan),
    "a column": lambda audio: audio[:, None],
    "stereo in opposite phases": lambda audio: np.array([audio, -audio]).T,
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_array_is_copied(form):
    assert psk31.decode(FORMS[form](psk31.encode(TEXT)), np.int64(8000)) == TEXT


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_complex_is_iq(dtype):
    iq = psk31.encode(TEXT, "qpsk63", 48e3, np.float32(-9000), dtype=dtype)
    assert iq.dtype == dtype
    [over] = psk31.scan(np.repeat(iq, 2)[::2], 48e3)
    assert (over.text, round(over.freq_hz), over.reverse) == (TEXT, -9000, False)
    [mirrored] = psk31.scan(iq.conj(), 48e3)
    assert (mirrored.text, round(mirrored.freq_hz), mirrored.reverse) == (TEXT, 9000, True)


def test_each_channel_keeps_its_own_level_and_number():
    stereo = np.array([psk31.encode("on the left", carrier=700) * 1e-6, psk31.encode("on the left", carrier=1700)]).T
    assert {(over.channel, round(over.freq_hz)) for over in psk31.scan(stereo, 8000)} == {(1, 700), (2, 1700)}


def test_control_characters_are_only_in_the_raw_bytes():
    sent = b"safe\x1b[2J textt\x08 \xe9"
    [over] = psk31.scan(psk31.encode(sent), 8000)
    assert (over.text, over.raw) == ("safe[2J text é", sent)


@pytest.mark.parametrize("audio", [[], np.zeros(80_000), np.random.default_rng(1).normal(size=240_000)])
def test_nothing_is_given_when_nobody_is_there(audio):
    assert (psk31.decode(audio, 8000), psk31.scan(audio, 8000)) == ("", [])


SILENCE = np.zeros(100)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: psk31.encode(TEXT, carrier=14_070), "the carrier must be from 24 to 3976 Hz"),
        (lambda: psk31.encode(TEXT, "rtty"), 'no mode has the name "rtty"'),
        (lambda: psk31.encode(TEXT, amplitude=2), "the amplitude must be"),
        (lambda: psk31.encode(TEXT, "bpsk@40", rsid=True), "has no RSID"),
        (lambda: psk31.encode(TEXT, dtype=np.uint8), "the dtype must be"),
        (lambda: psk31.encode(""), "the text is empty"),
        (lambda: psk31.decode(SILENCE, -1), "the sample rate must be from 4000"),
        (lambda: psk31.decode(SILENCE, 8000.5), "the sample rate must be a whole number"),
        (lambda: psk31.decode(SILENCE, "8000"), "sample_rate"),
        (lambda: psk31.decode(SILENCE, 8000, carrier=14_070), "the carrier must be from 24 to 3976 Hz"),
        (lambda: psk31.decode(SILENCE, 8000, carrier=np.nan), "the carrier must be"),
        (lambda: psk31.decode(SILENCE, 8000, afc="fast"), "afc: unknown variant `fast`"),
        (lambda: psk31.scan(SILENCE, 8000, passband=(900, 300)), "the passband must rise"),
        (lambda: psk31.scan(np.zeros((2, 8000)), 8000), "the channels must be from 1 to 32"),
        (lambda: psk31.scan(np.zeros((8000, 0)), 8000), "the channels must be from 1 to 32"),
        (lambda: psk31.scan(np.zeros((2, 2, 2)), 8000), "must have the shape"),
        (lambda: psk31.Receiver(8000, symbols=True), "needs a mode and a carrier"),
        (lambda: psk31.Skimmer(8000).process(SILENCE + 0j), "complex samples need iq=True"),
        (lambda: psk31.Skimmer(8000, channels=2).process(SILENCE), "count of channels is 1"),
        (lambda: psk31.Transmitter().retune(9000), "the carrier must be"),
        (lambda: psk31.Transmitter().read(-1), "must not be negative"),
    ],
)
def test_a_bad_setting_is_named(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()


def test_a_file_name_is_not_samples():
    with pytest.raises(TypeError, match="an array of numbers"):
        psk31.decode("over.wav", 8000)


def test_other_threads_run_during_a_call(band):
    """Python would never switch threads by itself, so `start` returns before the end only if the GIL is released."""
    audio, results = np.tile(band, 10), []
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=lambda: results.append(psk31.scan(audio, 8000)))
        thread.start()
        assert not results
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert len(results[0]) >= 20


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="there is no timer signal")
def test_ctrl_c_stops_a_long_call(band):
    audio = np.tile(band.astype(np.float32), 300)
    old = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.05)
    with pytest.raises(KeyboardInterrupt):
        psk31.scan(audio, 8000, deep=True)
    signal.signal(signal.SIGALRM, old)


def test_a_thread_with_a_stack_of_128_kibibytes_will_do():
    code = """if True:
        import psk31, threading
        def work():
            for mode in "bpsk31", "psk500r":
                audio = psk31.encode("a small stack will do", mode)
                print(psk31.decode(audio, 8000, deep=True), psk31.decode(audio, 8000, mode=mode, carrier=1000, deep=True))
        threading.stack_size(128 << 10)
        threading.Thread(target=work).start()
    """
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.count(b"will do") == 4


def test_the_wheel_carries_its_licences():
    texts = {file.name: file.read_text() for file in importlib.metadata.files("psk31") if "LICENSE" in file.name}
    assert "Permission is hereby granted" in texts["LICENSE-MIT"]
    assert "Apache License" in texts["LICENSE-APACHE"]
