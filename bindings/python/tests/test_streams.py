import numpy as np
import psk31
import pytest


def hear(listener, audio, length=777):
    blocks = (audio[start : start + length] for start in range(0, len(audio), length))
    return [event for block in blocks for event in listener.process(block)] + listener.flush()


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def text_of(events, station=None):
    return "".join(event.text for event in of(psk31.Text, events) if station in (None, event.station))


def test_a_skimmer_gives_the_overs_of_a_scan_whatever_the_blocks(band):
    events = hear(psk31.Skimmer(8000), band)
    assert events == hear(psk31.Skimmer(8000), band, 50_000)
    assert sorted((lost.over for lost in of(psk31.Lost, events)), key=lambda o: o.start_s) == psk31.scan(band, 8000)
    for lost in of(psk31.Lost, events):
        own = [event for event in events if getattr(event, "station", None) == lost.station]
        assert (type(own[0]), own[0].mode, own[-1]) == (psk31.Found, lost.over.mode, lost)
        assert text_of(events, lost.station) == lost.over.text
    assert of(psk31.Meters, events)


@pytest.mark.parametrize("deep", [False, True])
def test_a_tuned_receiver_gives_symbols_and_meters(band, deep):
    events = hear(psk31.Receiver(8000, mode="bpsk31", carrier=695, symbols=True, deep=deep), band)
    assert text_of(events) == "the first to start"
    points = np.array([(s.i, s.q) for s in of(psk31.Symbol, events) if 1.5 < s.time_s < 4])
    assert np.median(abs(points), axis=0) == pytest.approx([1, 0], abs=0.25)
    assert of(psk31.Meters, events)[-2].freq_hz == pytest.approx(700, abs=0.5)


def test_a_receiver_that_is_not_tuned_takes_the_first_over(band):
    assert text_of(hear(psk31.Receiver(8000), band)).startswith("the first to start")


def test_noise_is_doubtful_text_with_the_squelch_off():
    noise = np.random.default_rng(2).normal(size=240_000)
    assert hear(psk31.Receiver(8000, mode="bpsk31", carrier=1000), noise) == []
    spelt = of(psk31.Text, hear(psk31.Receiver(8000, mode="bpsk31", carrier=1000, squelch=False), noise))
    assert len(spelt) > 20
    assert np.median([event.confidence for event in spelt]) < 80


def test_characters_of_several_bytes_backspaces_and_rsid_are_events():
    events = hear(psk31.Skimmer(8000), psk31.encode("привет 73x\b", "bpsk63", rsid=True))
    assert text_of(events) == "привет 73x"
    assert len(of(psk31.Backspace, events)) == 1
    assert [event.mode for event in of(psk31.Rsid, events)] == ["bpsk63"]
    assert of(psk31.Lost, events)[0].over.text == "привет 73"


@pytest.mark.parametrize(("mode", "length"), [("bpsk500", 100), ("psk500rc4", 100_000)])
def test_a_transmitter_gives_the_samples_of_encode_for_a_long_text(mode, length):
    text = "many times the length of the queue. " * 40
    transmitter, blocks = psk31.Transmitter(mode, carrier=2000), []
    transmitter.write(text)
    transmitter.finish()
    while transmitter.is_active:
        blocks.append(transmitter.read(length))
    assert np.array_equal(np.concatenate(blocks), psk31.encode(text, mode, carrier=2000))
    assert psk31.decode(np.concatenate(blocks), 8000, mode=mode, carrier=2000) == text


def test_a_transmitter_idles_between_keys_and_can_be_used_again():
    transmitter = psk31.Transmitter()
    assert len(transmitter.read(100)) == 0
    transmitter.write("one ")
    blocks = [transmitter.read(32_000)]
    transmitter.write("over")
    transmitter.finish()
    blocks += [transmitter.read(10**6), np.zeros(8000)]
    transmitter.retune(1500)
    transmitter.write("another, which is cut short before this")
    blocks.append(transmitter.read(32_000))
    transmitter.abort()
    blocks.append(transmitter.read(10**6))
    assert len(blocks[-1]) < 1000
    assert not transmitter.is_active
    first, second = psk31.scan(np.concatenate(blocks), 8000)
    assert (first.text, second.text[:7], round(second.freq_hz)) == ("one over", "another", 1500)


def test_text_that_is_written_after_finish_is_sent_and_idles():
    transmitter = psk31.Transmitter()
    transmitter.write("first ")
    transmitter.finish()
    blocks = [transmitter.read(4000)]
    transmitter.write("and second")
    blocks.append(transmitter.read(100_000))
    assert transmitter.is_active
    assert psk31.decode(np.concatenate(blocks), 8000) == "first and second"


def test_a_waterfall_shows_a_tone_at_its_frequency_and_level():
    tone = 0.5 * np.exp(-2j * np.pi * 1500 / 48_000 * np.arange(50_000))
    rows = psk31.Waterfall(48_000, iq=True).process(tone)
    assert len(rows) == 16
    row = rows[-1]
    assert row.low_hz + row.bin_hz * row.decibels.argmax() == pytest.approx(-1500, abs=row.bin_hz)
    assert row.decibels.max() == pytest.approx(-6, abs=0.5)
