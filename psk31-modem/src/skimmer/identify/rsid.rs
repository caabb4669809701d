//! Watching a skimmer's sub-bands for RSID.
//!
//! Twice in each tone's length, a transform gives a row of levels, and for each frequency the strongest of the 16 tones
//! that would start there. Any three tones name a code word, so five look-ups find the few that are worth checking.

use crate::Mode;
use crate::rsid::{ESCAPE, ESCAPE_GAP, Id, RATE_HZ, TONES, tones};
use crate::skimmer::store::Store;
use crate::skimmer::store::layout::Layout;
use core::ops::Range;
use psk31_dsp::SpectrumAnalyser;
use psk31_dsp::fft::hann;
use psk31_dsp::fixed::mul_div;

/// Rows that are kept, and the bins in each: half of a transform, and the tones beyond it.
const ROWS: usize = 32;
const MOST_BINS: usize = 512;
const WIDTH: usize = MOST_BINS + 64;

/// Tones that must be the strongest, and by how much on average, in 16ths of a base-2 logarithm. Fewer or less would hear
/// weaker bursts, and noise too.
const LEAST_MATCHES: usize = 10;
const LEAST_LEAD: i32 = 4;

/// Rows for which a match waits for a better one. A burst that is seen a few tones early may match another code.
const WAIT_ROWS: u64 = 9;

/// A burst that is this far under another may be its alias: 54 dB.
const ALIAS: i32 = 18 * 256;

/// The code words that are sought: each mode's and then the escape, each in both senses.
static WORDS: [[u8; TONES]; 2 * Mode::ALL.len() + 2] = {
    // No tone is 16, so a mode without a code is never matched.
    let (mut words, mut index) = ([[16; TONES]; 2 * Mode::ALL.len() + 2], 0);
    while index < words.len() {
        if let Some(code) = if index / 2 < Mode::ALL.len() { Mode::ALL[index / 2].id.code() } else { Some(ESCAPE) } {
            words[index] = tones(code, index % 2 == 1);
        }
        index += 1;
    }
    words
};

/// For each run of three tones in a burst, the place in [`WORDS`] of the word that has them, if any.
static BY_THREES: [[u8; 4096]; TONES / 3] = {
    let (mut table, mut index) = ([[u8::MAX; 4096]; TONES / 3], WORDS.len() * TONES / 3);
    while index > 0 {
        index -= 1;
        let (word, run) = (&WORDS[index / (TONES / 3)], index % (TONES / 3));
        if word[0] < 16 {
            let key = (word[3 * run] as usize) << 8 | (word[3 * run + 1] as usize) << 4 | word[3 * run + 2] as usize;
            table[run][key] = (index / (TONES / 3)) as u8;
        }
    }
    table
};

/// Lists the places in `keys` that name a word, and returns how many there are.
#[inline(never)]
fn look_up(words: &[u8; 4096], keys: &[i16], places: &mut [u16; MOST_BINS]) -> usize {
    let mut count = 0;
    // A branch here would be guessed wrong too often.
    for (place, &key) in (0..).zip(keys) {
        places[count % MOST_BINS] = place;
        count += usize::from(words[key as usize % 4096] != u8::MAX);
    }
    count
}

/// A burst that has been heard.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heard {
    word: usize,
    /// The mean over its tones.
    level: i32,
    row: u64,
    /// The middle tone, in bins of the transform from 0 Hz.
    bin: i32,
}

/// A mode that was announced.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Announcement {
    pub(crate) mode: Mode,
    pub(crate) reverse: bool,
    pub(crate) carrier_hz: f32,
    /// The sample of the sub-bands at which the burst ended.
    pub(crate) end: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Watch {
    layout: Layout,
    /// Samples in a tone, and in a transform.
    tone: usize,
    size: usize,
    /// Each tone's bin, from the lowest.
    offsets: [usize; 16],
    /// Fading a tenth at each end keeps a strong neighbour's skirt down.
    fade: heapless::Vec<i16, { MOST_BINS / 5 }>,
    row: u64,
    waiting: heapless::Vec<Heard, 16>,
    escapes: heapless::HistoryBuf<Heard, 16>,
}

impl Watch {
    /// That of a skimmer which has not been configured.
    pub(crate) const BLANK: Self = Self {
        layout: Layout::NONE,
        tone: 0,
        size: 0,
        offsets: [0; 16],
        fade: heapless::Vec::new(),
        row: 0,
        waiting: heapless::Vec::new(),
        escapes: heapless::HistoryBuf::new(),
    };

    pub(crate) fn new(layout: Layout) -> Self {
        let tone = (u64::from(layout.rate) * 1024 / u64::from(RATE_HZ * layout.decimation())) as usize;
        let size = if tone <= 284 { 512 } else { 1024 };
        let offsets = core::array::from_fn(|index| (index * size + tone / 2) / tone);
        Self {
            layout,
            tone,
            size,
            offsets,
            fade: (0..tone / 10).map(|index| hann(index, tone / 10 * 2) as i16).collect(),
            row: 0,
            waiting: heapless::Vec::new(),
            escapes: heapless::HistoryBuf::new(),
        }
    }

    /// Elements of storage: a ring of levels and a ring of strongest tones for each sub-band.
    pub(crate) const fn len(layout: &Layout) -> usize {
        layout.bands * 2 * ROWS * WIDTH
    }

    fn start_of(&self, row: u64) -> u64 {
        mul_div(row, self.layout.rate * 512, RATE_HZ * self.layout.decimation())
    }

    /// Takes the samples that are new. With `last`, it waits for no better match.
    pub(crate) fn advance(
        &mut self,
        (store, rings): (&Store, &[i16]),
        (storage, analyser): (&mut [i16], &mut SpectrumAnalyser),
        last: bool,
        mut output: impl FnMut(Announcement),
    ) {
        while self.start_of(self.row) + self.tone as u64 <= store.end() {
            for (place, rows) in
                storage.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<{ 2 * ROWS }>().0.iter_mut().enumerate()
            {
                let (start, band) = (self.start_of(self.row), self.layout.first_band + place as i32);
                store.read(rings, place, start..start + self.tone as u64, |block| analyser.extend(block));
                self.measure(analyser, rows, self.watched(band));
                self.search(rows, band);
            }
            self.row += 1;
            self.settle(self.row.saturating_sub(WAIT_ROWS), &mut output);
        }
        if last {
            self.settle(u64::MAX, &mut output);
        }
    }

    /// The place of a sub-band's first bin, in bins from 0 Hz.
    fn first_bin(&self, band: i32) -> i32 {
        (2 * band - 1) * self.size as i32 / 4
    }

    /// The bins of a sub-band that are in the passband, or so near that a burst there might be heard in it.
    fn watched(&self, band: i32) -> Range<usize> {
        let (layout, margin) = (&self.layout, self.offsets[15] as i64);
        let bin_at = |hz: i32, margin: i64| {
            let bin = i64::from(hz) * self.size as i64 * i64::from(layout.decimation()) / i64::from(layout.rate);
            (bin + margin - i64::from(self.first_bin(band))).clamp(0, self.size as i64 / 2) as usize
        };
        bin_at(layout.low_hz, -margin)..bin_at(layout.high_hz, margin)
    }

    /// Writes the newest row of levels, and of strongest tones.
    fn measure(&self, analyser: &mut SpectrumAnalyser, rows: &mut [[i16; WIDTH]; 2 * ROWS], bins: Range<usize>) {
        let (levels, strongest) = rows.split_at_mut(ROWS);
        let levels = &mut levels[self.row as usize % ROWS][bins.start..bins.end + self.offsets[15]];
        analyser.levels(&self.fade, self.size, self.size * 3 / 4 - self.offsets[7] + bins.start, levels);
        levels.iter_mut().for_each(|level| *level &= !15);
        let strongest = &mut strongest[self.row as usize % ROWS][bins];
        strongest.fill(0);
        for (tone, &offset) in (0..).zip(&self.offsets) {
            strongest.iter_mut().zip(&levels[offset..]).for_each(|(best, level)| *best = (*best).max(level | tone));
        }
    }

    fn search(&mut self, rows: &[[i16; WIDTH]; 2 * ROWS], band: i32) {
        let Some(first) = self.row.checked_sub(2 * TONES as u64 - 2) else { return };
        let ring = |tone: usize| (first as usize + 2 * tone) % ROWS;
        let (bins, mut keys, mut places) = (self.watched(band), [0; MOST_BINS], [0; MOST_BINS]);
        for (run, words) in BY_THREES.iter().enumerate() {
            let [a, b, c] = [0, 1, 2].map(|tone| &rows[ROWS + ring(3 * run + tone)][bins.clone()]);
            for (key, ((a, b), c)) in keys.iter_mut().zip(a.iter().zip(b).zip(c)) {
                *key = (a & 15) << 8 | (b & 15) << 4 | c & 15;
            }
            let count = look_up(words, &keys[..bins.len()], &mut places);
            for place in places[..count].iter().map(|&place| usize::from(place)) {
                let (bin, word) = (bins.start + place, usize::from(words[keys[place] as usize]));
                let tones = &WORDS[word];
                let is_strongest = |place: &usize| rows[ROWS + ring(*place)][bin] & 15 == tones[*place].into();
                if (0..TONES).filter(is_strongest).count() < LEAST_MATCHES {
                    continue;
                }
                let own = |place: usize| i32::from(rows[ring(place)][bin + self.offsets[usize::from(tones[place])]]);
                let level = (0..TONES).map(own).sum::<i32>() / TONES as i32;
                let lead = |place: usize| {
                    let level = |tone: usize| i32::from(rows[ring(place)][bin + self.offsets[tone]] >> 4);
                    let rival = (0..16).filter(|&tone| tone != usize::from(tones[place])).map(level).max().unwrap_or(0);
                    (level(tones[place].into()) - rival).clamp(-32, 128)
                };
                let (lead, bin) = ((0..TONES).map(lead).sum::<i32>(), bin as i32 + self.first_bin(band));
                if lead >= LEAST_LEAD * TONES as i32 {
                    self.consider(Heard { word, level, row: self.row, bin });
                }
            }
        }
    }

    fn consider(&mut self, heard: Heard) {
        self.waiting.retain(|other| other.level + ALIAS > heard.level);
        if self.waiting.iter().any(|other| heard.level + ALIAS <= other.level) {
            return;
        }
        // A match that shares any tone with a stronger one is made of the same burst.
        match self.waiting.iter_mut().find(|other| other.bin.abs_diff(heard.bin) as usize <= self.offsets[15]) {
            Some(other) if other.level < heard.level => *other = heard,
            Some(_) => {}
            // More than 16 bursts that end at once are not worth more memory.
            None => _ = self.waiting.push(heard),
        }
    }

    /// Reports the matches from before a row.
    fn settle(&mut self, before: u64, output: &mut impl FnMut(Announcement)) {
        while let Some(place) = self.waiting.iter().position(|heard| heard.row < before) {
            let heard = self.waiting.swap_remove(place);
            let Some(&mode) = Mode::ALL.get(heard.word / 2) else {
                self.escapes.write(heard);
                continue;
            };
            let leads_to_it = |escape: &Heard| {
                escape.bin.abs_diff(heard.bin) <= 2
                    && (escape.row + 2 * (TONES + ESCAPE_GAP) as u64).abs_diff(heard.row) <= 6
            };
            let bin_hz = self.layout.rate as f32 / (self.layout.decimation() as usize * self.size) as f32;
            let (reverse, carrier_hz) = (heard.word % 2 == 1, heard.bin as f32 * bin_hz);
            let in_passband = (self.layout.low_hz..=self.layout.high_hz).contains(&(carrier_hz as i32));
            if in_passband && self.escapes.iter().any(leads_to_it) == matches!(mode.id, Id::Escaped(_)) {
                output(Announcement { mode, reverse, carrier_hz, end: self.start_of(heard.row + 2) });
            }
        }
    }
}
