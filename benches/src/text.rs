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
            for place in shapes[rng.random_range(0..shapes.len())].bytes() {
                text.push(match place {
                    b'*' => b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"[rng.random_range(0..36)],
                    b'A' => rng.random_range(b'A'..=b'Z'),
                    b'a' => rng.random_range(b'a'..=b'x'),
                    b'#' => rng.random_range(b'0'..=b'9'),
                    other => other,
                });
            }
            text.push(b' ');
        }
        text
    }
}

fn on_air(text: &str) -> Vec<u8> {
    text.replace('\n', "\r\n").into_bytes()
}

/// A stretch of the English text, from a random place.
pub fn excerpt(length: usize, rng: &mut Rng) -> Vec<u8> {
    let text = Kind::English.text(rng);
    text.iter().copied().cycle().skip(rng.random_range(0..text.len())).take(length).collect()
}
