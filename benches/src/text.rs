//! What the simulated stations say. The deep receiver's model was built from none of it.

use crate::Rng;
use rand::Rng as _;

/// A kind of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A contact in English.
    English,
    /// Groups of five capitals and digits.
    Groups,
    /// Call signs.
    Calls,
    /// A contest's reports and serial numbers.
    Serials,
    /// Maidenhead locators.
    Locators,
    /// German, in UTF-8.
    German,
    /// Russian, in UTF-8.
    Russian,
}

impl Kind {
    /// About two thousand bytes, with CR LF for a new line.
    pub fn text(self, rng: &mut Rng) -> Vec<u8> {
        let shapes: &[&str] = match self {
            Self::English => return on_air(include_str!("../text/english.txt")),
            Self::German => return on_air(include_str!("../text/german.txt")),
            Self::Russian => return on_air(include_str!("../text/russian.txt")),
            Self::Groups => &["*****"],
            Self::Calls => &["AA#AAA", "A#AAA", "AA#AA", "#A#AA", "A#AA"],
            Self::Serials => &["###", "####", "5#9-###"],
            Self::Locators => &["AA##aa", "AA##"],
        };
        let mut text = Vec::new();
        while text.len() < 1800 {
            text.extend(shaped(shapes[rng.random_range(0..shapes.len())], rng).bytes());
            text.push(b' ');
        }
        text
    }
}

/// Fills in a shape at random: `A` is a capital, `a` a small letter, `#` a digit, and `*` a capital or a digit.
pub fn shaped(shape: &str, rng: &mut Rng) -> String {
    let fill = |place: char| match place {
        '*' => char::from_digit(rng.random_range(0..36), 36).unwrap_or('0').to_ascii_uppercase(),
        'A' => rng.random_range('A'..='Z'),
        'a' => rng.random_range('a'..='x'),
        '#' => rng.random_range('0'..='9'),
        other => other,
    };
    shape.chars().map(fill).collect()
}

fn on_air(text: &str) -> Vec<u8> {
    text.replace('\n', "\r\n").into_bytes()
}

/// A stretch of the English text, from a random place.
pub fn excerpt(length: usize, rng: &mut Rng) -> Vec<u8> {
    let text = Kind::English.text(rng);
    text.iter().copied().cycle().skip(rng.random_range(0..text.len())).take(length).collect()
}
