import threading

import numpy as np
import psk31
import pytest
from test_streams import hear, of, text_of


def quiet(seconds):
    return np.zeros(int(8000 * seconds), np.float32)


def noisy(*parts):
    audio = np.concatenate(parts)
    return audio + np.random.default_rng(3).normal(0, 0.02, len(audio))


@pytest.mark.parametrize(("deep", "channels"), [(False, 1), (True, 1), (True, 2)])
def test_a_receiver_is_retuned_without_losing_text(deep, channels):
    first, second = psk31.encode("a little way off"), psk31.encode("and far away", carrier=1800)
    audio = noisy(first, quiet(1), second, quiet(1))
    audio = np.tile(audio[:, None], channels)
    receiver = psk31.Receiver(8000, mode="bpsk31", carrier=1010, deep=deep, channels=channels)
    events = receiver.process(audio[:20_000])
    receiver.retune(992)
    events += receiver.process(audio[20_000 : len(first) + 4000])
    receiver.retune(1800)
    events += hear(receiver, audio[len(first) + 4000 :])
    assert [lost.over.text for lost in of(psk31.Lost, events)] == ["a little way off", "and far away"]
    assert [found.freq_hz for found in of(psk31.Found, events)] == [1010, 1800]
    assert of(psk31.Found, events)[1].time_s == pytest.approx(len(first) / 8000 + 1, abs=0.5)
    with pytest.raises(ValueError, match="the carrier must be from"):
        receiver.retune(9000)


def test_a_deep_receiver_looks_beneath_a_station_after_it_is_retuned():
    weak, strong = "this one is beneath the other, and is weak. " * 2, "a loud station that is 20 Hz off. " * 3
    overs = [psk31.encode(weak, carrier=1800, amplitude=0.08), psk31.encode(strong, carrier=1820, amplitude=0.5)]
    both = sum(np.pad(over, (0, max(map(len, overs)) - len(over))) for over in overs)
    receiver = psk31.Receiver(8000, mode="bpsk31", carrier=700, deep=True)
    receiver.process(noisy(quiet(30)))
    receiver.retune(1800)
    (over,) = (lost.over for lost in of(psk31.Lost, hear(receiver, noisy(both, quiet(2)))) if "beneath" in lost.over.text)
    assert over.start_s == pytest.approx(30, abs=2)


def test_the_squelch_and_the_afc_can_be_changed():
    receiver = psk31.Receiver(8000, mode="bpsk31", carrier=1000)
    receiver.set_squelch(False)
    assert len(text_of(hear(receiver, noisy(quiet(20))))) > 10
    receiver.set_squelch(True)
    receiver.set_afc("off")
    assert text_of(hear(receiver, noisy(quiet(5), psk31.encode("too far off", carrier=1016)))) != "too far off"
    receiver.set_afc("normal")
    assert text_of(hear(receiver, noisy(quiet(5), psk31.encode("in reach", carrier=1016)))) == "in reach"
    with pytest.raises(ValueError, match="doppler"):
        receiver.set_afc("on")


@pytest.mark.parametrize("call", [lambda r: r.retune(900), lambda r: r.set_squelch(False), lambda r: r.is_busy])
def test_the_controls_need_a_tuned_receiver(call):
    with pytest.raises(ValueError, match="needs a mode and a carrier"):
        call(psk31.Receiver(8000))


def test_carrier_detect_and_the_reason_for_each_end():
    over, receiver, busy = psk31.encode("some words to be going on with"), psk31.Receiver(8000, mode="bpsk31", carrier=1000), []
    parts, events = [quiet(3), over[:16_000], over[16_000:], quiet(2), over[:40_000], quiet(15), over[:40_000]], []
    for part in np.split(noisy(*parts), np.cumsum([len(part) for part in parts[:-1]])):
        events += receiver.process(part)
        busy.append(receiver.is_busy)
    assert busy == [False, True, True, False, True, False, True]
    assert [lost.ending for lost in of(psk31.Lost, events + receiver.flush())] == ["sign_off", "fade", "flush"]


@pytest.mark.parametrize("make", [psk31.Skimmer, lambda rate, raw: psk31.Receiver(rate, mode="bpsk31", carrier=1000, raw=raw)])
def test_bytes_come_as_they_were_sent_with_their_confidences(make):
    sent = b"some raw \x00\x1b\xff\r bytes"
    events = hear(make(8000, raw=True), psk31.encode(sent))
    over = of(psk31.Lost, events)[0].over
    assert bytes(event.byte for event in of(psk31.Byte, events)) == over.raw == sent
    assert bytes(event.confidence for event in of(psk31.Byte, events)) == over.confidences
    assert not of(psk31.Byte, hear(make(8000, raw=False), psk31.encode(sent)))


def test_characters_are_rubbed_out_whole_wherever_they_wait():
    transmitter = psk31.Transmitter("bpsk500")
    transmitter.write("a" * 255 + "é\n")
    blocks = [transmitter.read(10)]
    assert transmitter.queued == 259
    assert [transmitter.rub_out() for _ in range(3)] == ["\n", "é", "a"]
    blocks.append(transmitter.read(80_000))
    assert (transmitter.queued, transmitter.rub_out()) == (0, None)
    assert psk31.decode(np.concatenate(blocks), 8000) == "a" * 254


def test_a_tune_carrier_is_one_tone_until_it_is_finished():
    transmitter = psk31.Transmitter(carrier=1250)
    transmitter.tune()
    assert transmitter.is_active
    power = abs(np.fft.rfft(transmitter.read(16_000)[8000:])) ** 2
    assert power[1250] > 0.999 * power.sum()
    transmitter.finish()
    assert len(transmitter.read(80_000)) < 1000


@pytest.mark.parametrize("text", ["short", "longer than the queue. " * 20])
def test_morse_follows_the_whole_text(text):
    plain, signed = psk31.encode(text, "bpsk250"), psk31.encode(text, "bpsk250", morse="N0CALL")
    assert np.array_equal(signed[: len(plain)], plain)
    # N0CALL is 73 dots long, and a dot is 64 ms.
    assert (len(signed) - len(plain)) / 8000 == pytest.approx(73 * 0.064, abs=1)
    assert psk31.Transmitter("bpsk250").air_time_s(text) == pytest.approx(len(plain) / 8000, abs=0.05)
    with pytest.raises(ValueError, match="no Morse code"):
        psk31.Transmitter().finish(morse="?")


def test_one_thread_writes_while_another_reads():
    transmitter, text = psk31.Transmitter("bpsk1000", carrier=1500), "typed in another thread. " * 20

    def type_in():
        for character in text:
            transmitter.write(character)
        transmitter.finish()

    transmitter.write("")
    typist, blocks = threading.Thread(target=type_in), []
    typist.start()
    while transmitter.is_active:
        blocks.append(transmitter.read(400))
    typist.join()
    assert psk31.decode(np.concatenate(blocks), 8000, mode="bpsk1000", carrier=1500) == text


def test_mistakes_with_samples_are_named():
    audio = psk31.encode("cq", dtype=np.int16)
    with pytest.raises(TypeError, match="frombuffer"):
        psk31.decode(audio.tobytes(), 8000)
    with pytest.warns(UserWarning, match="bytearray is read as unsigned 8-bit.*frombuffer"):
        psk31.decode(bytearray(audio.tobytes()), 8000)
    for call in (psk31.decode, lambda samples, rate: psk31.Skimmer(rate, channels=2).process(samples)):
        with pytest.raises(ValueError, match="channels first"):
            call(np.array([audio, audio]), 8000)
    for call in (lambda: psk31.decode(audio), lambda: psk31.scan(audio, None)):
        with pytest.raises((TypeError, ValueError), match="sample_rate"):
            call()
