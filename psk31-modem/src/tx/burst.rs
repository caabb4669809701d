//! Sending RSID.

use crate::rsid::{ESCAPE_GAP, Id, RATE_HZ, TONES, tones};
use psk31_dsp::{Complex, Modulator, Phase, Sample};

/// Parts of a tone. The burst rises and falls in one part.
const PARTS: usize = 16;

/// Tones' lengths of silence before and after the whole.
const SILENCE: usize = 5;

#[derive(Clone, Debug)]
pub(crate) struct Burst {
    modulator: Modulator,
    spacing: Phase,
    id: Id,
    reverse: bool,
    /// Parts that have been started, and that there are to be.
    part: usize,
    parts: usize,
}

impl Burst {
    pub(crate) fn new(id: Id, reverse: bool, sample_rate_hz: u32) -> Option<Self> {
        let modulator = Modulator::new(Phase::ZERO, RATE_HZ, sample_rate_hz * (1024 / PARTS as u32))?;
        let spacing = Phase::from_ratio(RATE_HZ as i32, 1024 * sample_rate_hz);
        id.code().map(|_| Self { modulator, spacing, id, reverse, part: 0, parts: 0 })
    }

    pub(crate) fn start(&mut self) {
        self.part = 0;
        self.parts = PARTS * self.length();
    }

    /// How many tones long it is, with its silence.
    fn length(&self) -> usize {
        2 * SILENCE + self.id.codes().count() * (TONES + ESCAPE_GAP) - ESCAPE_GAP
    }

    pub(crate) fn air_time_s(&self) -> f32 {
        self.length() as f32 * 1024.0 / RATE_HZ as f32
    }

    /// Ramps down at once.
    pub(crate) fn cut_short(&mut self) {
        self.part = self.part.max(self.parts.saturating_sub(1));
    }

    /// Writes samples until the slice is full or the burst is over, and returns how many.
    pub(crate) fn fill<S: Sample>(&mut self, samples: &mut [S], centre: Phase, peak: i16) -> usize {
        let mut count = self.modulator.fill(samples);
        while count < samples.len() && self.part < self.parts {
            // The rise comes just before the first tone, and the fall just after the last.
            let tone = self.tone_at(self.part).or(self.tone_at(self.part + 1));
            if let Some(tone) = tone {
                self.modulator.retune(centre + self.spacing * (i32::from(tone) - 7));
            }
            self.modulator.start(Complex::new(tone.map_or(0, |_| peak), 0));
            self.part += 1;
            count += self.modulator.fill(&mut samples[count..]);
        }
        count
    }

    fn tone_at(&self, part: usize) -> Option<u8> {
        let place = (part / PARTS).checked_sub(SILENCE)?;
        let code = self.id.codes().nth(place / (TONES + ESCAPE_GAP))?;
        tones(code, self.reverse).get(place % (TONES + ESCAPE_GAP)).copied()
    }
}
