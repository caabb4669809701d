//! A plain QPSK31 decoder from `psk31-dsp`, `psk31-fec` and `varicode` alone. The modem only makes its test signal.

use psk31_dsp::{Downconverter, HalfBand, Phase, TimingRecovery};
use psk31_fec::{Pair, Viterbi};
use psk31_modem::{Mode, Settings, Transmitter};

/// What it costs to take a shift for each pair of coded bits: the angle between the two.
fn costs(shift: Phase) -> [u8; 4] {
    Pair::ALL.map(|pair| {
        let error = shift - Phase::QUARTER_TURN * pair.qpsk_quarter_turns().into();
        ((error.to_bits() as i32).unsigned_abs() >> 24) as u8
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let audio: Vec<i16> =
        Transmitter::new(&Settings::audio(Mode::QPSK31, 8000, 1000.0))?.modulate(b"made from parts").collect();

    // 8000 samples a second, to 250, to 125, to one point a symbol.
    let mut downconverter = Downconverter::new(Phase::from_ratio(1000, 8000), 32).ok_or("too much decimation")?;
    let (mut half_band, mut clock) = (HalfBand::new(), TimingRecovery::new());
    let points = audio.into_iter().filter_map(|sample| clock.push(half_band.push(downconverter.push(sample)?)?));

    let (mut viterbi, mut alphabet, mut last) = (Viterbi::k5(), varicode::psk31::Decoder::new(), Phase::ZERO);
    let shifts = points.map(|strobe| Phase::of(strobe.centre)).map(|phase| phase - std::mem::replace(&mut last, phase));
    let bits = shifts.filter_map(|shift| viterbi.push_costs(costs(shift)));
    let text: Vec<u8> = bits.filter_map(|bit| alphabet.push(bit)?.ok()).collect();

    // With no squelch, a stray byte may come before the clock has settled.
    println!("{}", text.escape_ascii());
    Ok(())
}
