import dataclasses
import json

import numpy as np
import psk31
import pytest
from psk31 import channel, fec, varicode

TEXT = "the quick brown fox jumps over the lazy dog"


def test_varicode_has_the_codes_of_the_standard():
    assert "".join(map(str, varicode.encode("e t"))) == "1100" + "100" + "10100"
    assert varicode.decode(varicode.encode(bytes(range(256)))) == bytes(range(256))
    with pytest.raises(ValueError, match="zeros and ones"):
        varicode.decode([0, 2])


@pytest.mark.parametrize("length", [5, 7, 13, 16])
def test_the_convolutional_codes_mend_errors(length):
    bits = np.concatenate([varicode.encode(TEXT), np.zeros(length, np.uint8)])
    soft = 1e-3 * (2.0 * fec.encode(bits, length) - 1)
    soft[5:-20:9, 0] *= -1
    assert np.array_equal(fec.decode(soft, length), bits)
    assert fec.encode([1] + [0] * length, length)[length - 1 :].tolist() == [[1, 1], [0, 0]]
    with pytest.raises(ValueError, match="signed"):
        fec.decode(fec.encode(bits, length), length)


@pytest.mark.parametrize(("mode", "reverse"), [("bpsk31", False), ("qpsk63", True), ("bpsk@40", False)])
def test_soft_bits_spell_the_text(mode, reverse):
    audio = channel.add_noise(psk31.encode(TEXT, mode, carrier=1004, reverse=reverse), 0)
    (run,) = psk31.soft_bits(audio, 8000, mode=mode, carrier=1000, reverse=reverse)
    assert varicode.decode(run.llrs > 0) == TEXT.encode()
    assert np.all(np.diff(run.times_s) > 0)
    with pytest.raises(ValueError, match="plain BPSK and QPSK"):
        psk31.soft_bits(audio, 8000, mode="psk125r", carrier=1000)


def test_soft_bits_are_less_sure_in_noise():
    def sureness(snr_db):
        runs = psk31.soft_bits(channel.simulate(TEXT * 2, snr_db=snr_db), 8000, mode="bpsk31", carrier=1000)
        return np.mean(abs(np.concatenate([run.llrs for run in runs])) > 7)

    assert sureness(0) > sureness(-12) + 0.05


def test_spots_are_those_of_the_command(command):
    audio = channel.simulate("CQ CQ de N0CALL N0CALL N0CALL JO31 pse k", snr_db=-8)
    lines = command("spots", "-", "--json", "--raw", "f32", "--rate", 8000, "--dial", 7e6, given=audio.tobytes())
    expected = [{key: value for key, value in json.loads(line).items() if key != "utc"} for line in lines.splitlines()]
    spots = psk31.spots(audio, 8000, dial=7e6)
    assert [{key: value for key, value in dataclasses.asdict(spot).items() if value is not None} for spot in spots] == expected
    assert spots[0].call == "N0CALL"


@pytest.mark.parametrize("dtype", [np.int16, np.float32, np.complex64])
def test_noise_has_the_snr_that_a_receiver_measures(dtype):
    (over,) = psk31.scan(channel.add_noise(psk31.encode(TEXT * 2, dtype=dtype), -3, seed=4), 8000)
    assert over.snr_db == pytest.approx(-3, abs=1)


def test_a_path_fades_and_keeps_the_mean_power():
    tone = np.cos(2 * np.pi * 1000 / 8000 * np.arange(800_000))
    faded = channel.fade(tone, "mid_disturbed", seed=1)
    powers = (faded.reshape(-1, 400) ** 2).mean(axis=1)
    assert powers.mean() == pytest.approx(0.5, rel=0.2)
    # In Rayleigh fading, a tenth of the time is 10 dB down.
    assert np.mean(powers < 0.05) == pytest.approx(0.1, abs=0.04)
    assert np.array_equal(faded, channel.fade(tone, (2, 1), seed=1))
    assert len(channel.fade([], "mid_quiet")) == 0


def test_every_mishap_changes_the_audio():
    plain = channel.simulate(TEXT, snr_db=10)
    assert psk31.decode(plain, 8000) == TEXT
    assert "dial_jump" in channel.MISHAPS
    assert not any(np.array_equal(plain, channel.simulate(TEXT, snr_db=10, mishaps=[name])) for name in channel.MISHAPS)
    for options, message in [({"mishaps": "rain"}, "no mishap"), ({"path": "moon"}, "no path"), ({"path": (-1, 0)}, "delay")]:
        with pytest.raises(ValueError, match=message):
            channel.simulate(TEXT, snr_db=0, **options)


def test_check_passes_a_clean_over_and_fails_a_clipped_one():
    audio = psk31.encode(TEXT)
    (clean,), (clipped,) = psk31.check(audio, 8000), psk31.check(audio.clip(-0.2, 0.2), 8000, mode="bpsk31", carrier=1000)
    assert (clean.conforms, clean.raw, round(clean.baud, 2)) == (True, TEXT.encode(), 31.25)
    assert clipped.conforms is False
    assert "bandwidth" in [finding.clause for finding in clipped.findings if finding.conforms is False]
    assert psk31.check(np.zeros(8000), 8000) == []
