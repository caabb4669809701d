//! Runs us and fldigi on the same mishaps: `duel [ROUNDS [FIRST_SEED]]`, by default 500 from 0.
//!
//! It prints each round that we lose, and then the score. Junk counts against us, and not against fldigi, whose squelch
//! is off. The exit status is 1 if either receiver loses more than 1 round in 50.

use anyhow::{Context, Result, ensure};
use psk31_bench::duel::{Round, loses};
use psk31_bench::receivers::{self, Fldigi};
use psk31_bench::score;

/// One receiver's results against fldigi.
#[derive(Default)]
struct Score {
    wins: u64,
    losses: u64,
    errors: usize,
}

impl Score {
    fn add(&mut self, errors: usize, fldigi_errors: usize) {
        self.wins += u64::from(loses(fldigi_errors, errors));
        self.losses += u64::from(loses(errors, fldigi_errors));
        self.errors += errors;
    }
}

fn main() -> Result<()> {
    let number = |place: usize, usual: u64| {
        std::env::args().nth(place).map_or(Ok(usual), |text| text.parse()).context("usage: duel [ROUNDS [FIRST_SEED]]")
    };
    let (rounds, first) = (number(1, 500)?, number(2, 0)?);
    let (mut fldigi, mut fldigi_errors) = (Fldigi::default(), 0);
    let (mut default, mut deep) = (Score::default(), Score::default());
    for seed in first..first.saturating_add(rounds) {
        let round = Round::draw(seed);
        let (over, settings) = (&round.over, round.settings());
        let theirs = score::errors(&over.text, &fldigi.copy(over.mode.0, over.carrier_hz, &round.audio)?, true);
        let ours = score::errors(&over.text, &receivers::default(&settings, &round.audio)?, false);
        let deeply = if over.mode.0.is_basic() {
            score::errors(&over.text, &receivers::deep(&settings, &round.audio)?, false)
        } else {
            ours
        };
        default.add(ours, theirs);
        deep.add(deeply, theirs);
        fldigi_errors += theirs;
        if loses(ours.max(deeply), theirs) {
            let (mode, snr_db, mishaps) = (over.mode.0, over.snr_db, &over.mishaps);
            println!("{seed}: {mode} at {snr_db:.0} dB, {mishaps:?}: fldigi {theirs}, default {ours}, deep {deeply}");
        }
    }
    println!("fldigi: {fldigi_errors} errors in {rounds} rounds");
    for (name, score) in [("default", &default), ("deep", &deep)] {
        println!("{name}: {} errors, {} wins, {} losses", score.errors, score.wins, score.losses);
    }
    ensure!(50 * default.losses.max(deep.losses) <= rounds, "more than 1 round in 50 was lost");
    Ok(())
}
