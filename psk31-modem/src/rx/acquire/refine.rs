//! From a rough frequency to a candidate, by way of the matched filter.

use super::spectrum::peak_offset;
use super::{BAUD, Candidate, Finder, HZ_PER_SECOND, Scratch, Sought, Window};
use crate::math::{Point, ZERO, angle, clip, log2, shift, turn, wide};
use crate::mode::Family;
use crate::rx::fft::{self, Short, long, power, short};
use psk31_dsp::{Complex, Phase};

/// The pulse at four samples a symbol, adding up to 256.
const PULSE: [i32; 7] = [9, 32, 55, 64, 55, 32, 9];

/// The fewest symbols that a candidate is judged on.
const FEWEST_SYMBOLS: usize = 12;

/// How far the line that is left when the data is stripped must stand over the mean, to be worth a trial, and to be
/// convincing. Noise reaches the second in one look of 200.
const LINE_OVER_MEAN: (u64, u64) = (5, 9);

/// The root-mean-square size to which symbols are scaled.
const UNIT: i32 = 1 << 11;

impl Finder {
    /// `scratch` holds the window's samples, with `step` moved to zero.
    pub(super) fn refine(
        &self,
        window: &Window,
        sought: Sought,
        step: i32,
        scratch: &mut Scratch,
    ) -> Option<Candidate> {
        let length = window.length + 1 - PULSE.len();
        for index in 0..length {
            let sum: Point = scratch[index..].iter().zip(PULSE).map(|(&sample, tap)| long(sample) * tap).sum();
            scratch[index] = short(shift(sum, 8));
        }
        let filtered = &scratch[..length];
        let (onset, lead_in) = onset(filtered);
        // In 2^-8 samples, from the filter's first output.
        let first = 1024 * onset + (timing(&filtered[4 * onset..]) >> 22) as usize;

        let mut store = [Complex::new(0, 0); fft::MOST / 4];
        let (symbols, size) = read_symbols(filtered, first, &mut store)?;
        let amplitude = ((u64::from(size) << window.bits >> 14) as u32).max(1);
        let mut found = Line { step: 0, chirp: 0, over_mean: u64::MAX };
        if sought == Sought::Text || self.doppler {
            let fourth_power = sought == Sought::Text && self.family == Family::Qpsk;
            let drifts = if self.doppler { -5..=5 } else { 0..=0 };
            let lines = drifts.map(|drift| line(symbols, fourth_power, drift * HZ_PER_SECOND * 5 / 4, scratch));
            found = lines.max_by_key(|line| line.over_mean)?;
            if found.over_mean < LINE_OVER_MEAN.0 || is_tone(symbols, found.step) {
                return None;
            }
            if fourth_power {
                // The line is the same for a carrier that is a quarter of the baud rate away, but the code is not.
                let faults = |quarters: i32| code_faults(symbols, &found, quarters as u8, self.reverse);
                let doubt = |quarters: i32| faults(quarters) + quarters.unsigned_abs() * (symbols.len() as u32).isqrt();
                found.step += [0, -1, 1].into_iter().min_by_key(|&quarters| doubt(quarters))? * (BAUD / 4);
            }
        }

        let back = 4 * lead_in.min(onset);
        let (offset, chirp) = (first / 256 - back + PULSE.len() / 2, window.chirp + found.chirp);
        let step = window.first_step(step).wrapping_add(found.step);
        Some(Candidate {
            start: window.start + offset as u64,
            delay: angle(((first % 256) << 22) as i32),
            step: step.wrapping_add(window.chirp * offset as i32 - found.chirp * (2 * symbols.len() + back) as i32),
            chirp,
            // Idle is a third weaker after the filter than text is.
            amplitude: if sought == Sought::Idle { amplitude + amplitude / 3 } else { amplitude },
            convincing: sought == Sought::Idle || found.over_mean >= LINE_OVER_MEAN.1,
        })
    }
}

/// The symbol at which the power steps up, by maximum likelihood, and how many symbols too late that may be.
fn onset(filtered: &[Short]) -> (usize, usize) {
    let energies =
        filtered.as_chunks::<4>().0.iter().map(|symbol| symbol.iter().map(|&at| u64::from(power(at))).sum::<u64>());
    let (count, sum): (usize, u64) = (energies.len(), energies.clone().sum());
    // A floor, so that a filter's faint tail is no step out of digital silence.
    let floor = (sum >> 11) + 1;
    let total = sum + floor * count as u64;
    let level = |sum: u64, count: usize| log2(sum) - log2(count as u64);
    // A step has to explain 6 bits more than a steady level does.
    let (mut best, mut before) = ((count as i32 * level(total, count) - 6 * 256, 0, 0), 0);
    for (symbols, energy) in (1..=count.saturating_sub(FEWEST_SYMBOLS / 2)).zip(energies) {
        before += energy + floor;
        let (low, high) = (level(before, symbols), level(total - before, count - symbols));
        let cost = symbols as i32 * low + (count - symbols) as i32 * high;
        if high > low && cost < best.0 {
            // A small step may be that from idle to text, which is 3.5 dB.
            best = (cost, symbols, if high - low > 3 * 256 { 0 } else { 4 });
        }
    }
    (best.1, best.2)
}

/// Where symbols are centred, in 2^-32 symbols, from the line at the baud rate in the power (M. Oerder and H. Meyr,
/// 1988). Differences over a symbol are used, since the line comes from the band's edges.
fn timing(filtered: &[Short]) -> u32 {
    let mut line = ZERO;
    for (index, (&now, &before)) in filtered.iter().skip(4).zip(filtered).enumerate() {
        let change = power(short(shift(long(now) - long(before), 1))) >> 7;
        line += turn(Complex::new(change as i32, 0), index as u8);
    }
    Phase::of(line).to_bits()
}

/// One point a symbol, less its neighbours' share and scaled to [`UNIT`], and their size before that.
fn read_symbols<'a>(filtered: &[Short], first: usize, store: &'a mut [Short]) -> Option<(&'a [Short], u32)> {
    let fraction = (first % 256) as i32;
    let between = |pair: &[Short]| shift(long(pair[0]) * (256 - fraction) + long(pair[1]) * fraction, 8);
    let points = filtered.get(first / 256..)?.windows(2).step_by(4).map(between);
    let count = Some(points.len()).filter(|&count| count >= FEWEST_SYMBOLS)?;
    let size = (points.clone().map(|at| power(short(at)) >> 6).sum::<u32>() / count as u32 * 64).isqrt();
    let gain = i64::from((UNIT << 16).checked_div(size as i32)?);
    let (mut before, mut points) = (ZERO, points.peekable());
    for slot in store.iter_mut() {
        let Some(at) = points.next() else { break };
        let own = at - shift((before + points.peek().copied().unwrap_or(ZERO)) * 5, 5);
        (*slot, before) = (short(clip(wide(own) * gain, 16, 2 * UNIT)), at);
    }
    Some((store.get(..count)?, size))
}

/// What is left of the carrier when the data is stripped.
struct Line {
    /// At the middle symbol.
    step: i32,
    chirp: i32,
    over_mean: u64,
}

/// Strips the data by doubling each point's angle, or doubling it twice, and finds the strongest line near zero.
fn line(symbols: &[Short], fourth_power: bool, chirp: i32, scratch: &mut Scratch) -> Line {
    let order = if fourth_power { 4 } else { 2 };
    let spectrum = &mut scratch[..(2 * symbols.len()).next_power_of_two().max(64)];
    spectrum.fill(Complex::new(0, 0));
    let mut energy = 1;
    for (index, (slot, &symbol)) in (0i32..).zip(spectrum.iter_mut().zip(symbols)) {
        let mut stripped = shift(long(symbol) * long(symbol), 11);
        if fourth_power {
            stripped = stripped * stripped / (power(symbol) as i32 >> 11).max(64);
        }
        let twice_from_middle = 2 * index - symbols.len() as i32;
        *slot = short((angle(-chirp) * (2 * order * twice_from_middle.pow(2))).rotate(stripped));
        energy += u64::from(power(*slot));
    }
    fft::transform(spectrum);
    let length = spectrum.len() as i32;
    let at = |bin: i32| u64::from(power(spectrum[(bin & (length - 1)) as usize]));
    let bin = (-length / 2..length / 2).max_by_key(|&bin| at(bin)).unwrap_or(0);
    let spacing = (1 << 30) / length / order;
    let step = bin * spacing + peak_offset([-1, 0, 1].map(|away| log2(at(bin + away))), spacing);
    Line { step, chirp, over_mean: at(bin) * (length * length) as u64 / energy }
}

/// How many of the QPSK code's parity checks fail, if the carrier is `quarters` of the baud rate above the line.
fn code_faults(symbols: &[Short], line: &Line, quarters: u8, reverse: bool) -> u32 {
    let (mut first, mut second, mut faults) = (0u32, 0u32, 0);
    for (index, pair) in (0i32..).zip(symbols.windows(2)) {
        let step = line.step.wrapping_add(line.chirp * (4 * index - 2 * symbols.len() as i32));
        // An eighth of a turn more puts each shift in a quadrant of its own.
        let at = (angle(step) * -4 + angle(1 << 29)).rotate(long(pair[1]) * long(pair[0]).conj());
        let shift = (2 * u8::from(at.im < 0) + u8::from((at.im < 0) != (at.re < 0))).wrapping_sub(quarters);
        let coded = u32::from(if reverse { shift.wrapping_neg() } else { shift }) + 2;
        (first, second) = (first << 1 | coded & 1, second << 1 | coded >> 1 & 1);
        // Each coded stream through the other's generator gives the same bits.
        faults += u32::from(index >= 4) & ((first & 0x19) << 8 | second & 0x17).count_ones();
    }
    faults
}

/// Whether much of the power is in one tone, as with a birdie or Morse. A tone that is a quarter or a half of the baud
/// rate away leaves the same line as one at `step`.
fn is_tone(symbols: &[Short], step: i32) -> bool {
    let mut sums = [ZERO; 4];
    for (index, &at) in (0..).zip(symbols) {
        sums[index as usize % 4] += (angle(step) * (-4 * index)).rotate(long(at));
    }
    let tone = |quarters: u8| (0..).zip(sums).map(|(place, sum)| turn(sum, place * quarters)).sum();
    let energy: u64 = symbols.iter().map(|&at| u64::from(power(at))).sum();
    (0..4).any(|quarters| 2 * wide(tone(quarters)).norm_sqr() as u64 > energy * symbols.len() as u64)
}
