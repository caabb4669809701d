//! Trains the deep receiver's model of English: `train OUT PROSE...`. `model/build` runs it.

#[path = "../../../psk31-modem/src/deep/slots.rs"]
mod slots;

use psk31_bench::{Rng, seeded};
use psk31_modem::varicode;
use rand::Rng as _;
use rand::seq::IndexedRandom;
use std::error::Error;

const CONTACTS: &str = include_str!("../../model/contacts.txt");

/// What the gaps in the contacts are filled with. In a shape, `A`, `a` and `#` are random.
const FILLINGS: &[(&str, &str)] = &[
    ("greeting", "good morning|good afternoon|good evening|Good day|Hello|hello|Hi|GM|GA|GE|ge om"),
    ("name", "John|Bob|Mike|Dave|Peter|Hans|Maria|Anna|Jose|Alex|Tom|Bill|Jim|Sergey|Paul|Karl|Sue|Ken|Luc|Ian|Frank"),
    ("town", "London|Madrid|Texas|Ohio|Berlin|Tokyo|Sydney|Boston|Milan|Oslo|Denver|Leeds|Prague|Lyon|Florida|Dublin"),
    ("antenna", "dipole|vertical|end fed wire|three element yagi|magnetic loop|inverted vee|G5RV|delta loop|doublet"),
    ("weather", "cloudy|sunny and warm|cold and wet|raining|windy|hot and dry|foggy|mild|overcast|snowing"),
];
const SHAPES: &[(&str, &str)] = &[
    ("me", "A#AAA|AA#AAA|AA#AA|A#AA|#A#AAA|K#AAA|W#AAA|DL#AAA|G#AAA|N#AA"),
    ("you", "A#AAA|AA#AAA|AA#AA|A#AA|#A#AAA|K#AAA|W#AAA|DL#AAA|G#AAA|N#AA"),
    ("rst", "599|599|5#9|5#9|##9"),
    ("grid", "AA##aa|AA##AA|AA##"),
    ("number", "##|#0|#5|##"),
    ("rig", "IC-7###|FT-###|TS-##0|Icom ###|FT###|Kenwood TS###"),
];

/// Lines that are learnt from, in all. The rate of learning falls to nothing over them.
const LINES: usize = 120_000;

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths = std::env::args().skip(1);
    let out = paths.next().ok_or("usage: train OUT PROSE...")?;
    let prose = paths.map(std::fs::read_to_string).collect::<Result<String, _>>()?;
    let prose = prose.replace(['‘', '’'], "'").replace(['“', '”'], "\"").replace('—', ", ").replace('\n', " ");
    let sentences: Vec<&str> = prose.split_inclusive(". ").filter(|line| line.is_ascii() && line.len() < 400).collect();
    let contacts: Vec<&str> = CONTACTS.lines().collect();

    let (rng, mut weights, mut recent) = (&mut seeded(1), vec![0f32; slots::WEIGHTS], 0);
    for done in 0..LINES {
        let mut line = match rng.random_range(0..100) {
            0..4 => unexpected(rng),
            4..24 => filled(contacts.choose(rng).ok_or("no contacts")?, rng),
            _ => sentences.choose(rng).ok_or("no prose")?.trim().to_owned(),
        };
        match rng.random_range(0..100) {
            0..8 => line.make_ascii_uppercase(),
            8..12 => line.make_ascii_lowercase(),
            _ => {}
        }
        line += ["\r\n", "\r\n", "\r\n", "\r", "\n"].get(rng.random_range(0..12)).unwrap_or(&" ");
        let rate = 0.03 * (1.0 - done as f32 / LINES as f32);
        for byte in line.bytes() {
            learn(&mut weights, recent, varicode::psk31::encode(byte), rate);
            recent = recent << 8 | u64::from(byte);
        }
        if rng.random_ratio(1, 4) {
            learn(&mut weights, recent, [true; 13], rate);
        }
    }
    let steps = f32::from(slots::STEPS_PER_UNIT);
    Ok(std::fs::write(out, weights.iter().map(|weight| (weight * steps).round() as i8 as u8).collect::<Vec<_>>())?)
}

/// One step of gradient descent for each bit of a code but the first, which is always a one.
fn learn(weights: &mut [f32], recent: u64, code: impl IntoIterator<Item = bool>, rate: f32) {
    let mut bits = 1;
    for bit in code.into_iter().skip(1) {
        let slots = slots::slots(recent, bits);
        let chance = 1.0 / (1.0 + (-slots.iter().map(|&slot| weights[slot]).sum::<f32>()).exp());
        for slot in slots {
            weights[slot] = (weights[slot] + rate * (f32::from(bit) - chance)).clamp(-3.9, 3.9);
        }
        bits = bits << 1 | u16::from(bit);
    }
}

fn filled(template: &str, rng: &mut Rng) -> String {
    let mut line = template.to_owned();
    for &(gap, choices) in FILLINGS.iter().chain(SHAPES) {
        let choice = *choices.split('|').collect::<Vec<_>>().choose(rng).unwrap_or(&"");
        let filling =
            if SHAPES.contains(&(gap, choices)) { psk31_bench::text::shaped(choice, rng) } else { choice.into() };
        line = line.replace(&format!("{{{gap}}}"), &filling);
        line = line.replace(&format!("{{{}}}", gap.to_uppercase()), &filling.to_uppercase());
    }
    line
}

/// Random words from some alphabet, so that the model knows when it does not know.
fn unexpected(rng: &mut Rng) -> String {
    let alphabets = ['!'..='~', '0'..='9', 'A'..='Z', 'a'..='z', 'а'..='я', 'À'..='ÿ', '\0'..='\u{2fff}'];
    let alphabet = &alphabets[rng.random_range(0..alphabets.len())];
    (0..60).map(|_| if rng.random_ratio(1, 6) { ' ' } else { rng.random_range(alphabet.clone()) }).collect()
}
