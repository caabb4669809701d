//! The words that a spotter knows, as a tree with a chance on each branch.
//!
//! In a *shape*, `A` is any letter, `#` a digit, `F` a letter of a locator's field (A to R), and `S` one of its subsquare (A to
//! X). Anything else stands for itself, in either case. The chances are rough guesses at how common each is on the air.

use std::sync::LazyLock;

/// What a word is to a spotter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Call,
    Locator,
    /// "From", between the station that is called and the sender.
    De,
    /// A call to anybody.
    Cq,
    /// What may stand between `CQ` and a call sign, or before `de`.
    Formula,
    /// What ends an over.
    Closing,
    This,
    Is,
    /// What announces a locator, and what makes it the other station's.
    Location,
    Your,
    /// A radio's name, which may have the shape of a call sign.
    Rig,
    /// Any word of letters, such as a town. It is known only as a rival, since one wrong symbol can make a call sign of it.
    Name,
}

impl Kind {
    /// Whether a word of this kind is one of the readings of a copy that seems to be of another.
    pub(super) fn may_pass_for(self, other: Self) -> bool {
        self == other || (other == Self::Call && matches!(self, Self::Name | Self::Rig | Self::Locator))
    }
}

/// Each word's share of all the words in a contact.
const WORDS: &[(Kind, f32, &[&str])] = &[
    (Kind::De, 0.08, &["de"]),
    (Kind::Cq, 0.04, &["cq"]),
    (Kind::Cq, 0.002, &["qrz"]),
    (Kind::Formula, 0.004, &["dx", "test", "tu", "73", "599", "###", "tnx", "agn", "psk31"]),
    (Kind::Closing, 0.01, &["k", "kn", "sk", "pse"]),
    (Kind::This, 0.003, &["this"]),
    (Kind::Is, 0.01, &["is"]),
    (Kind::Location, 0.001, &["loc", "locator", "grid", "qth", "qra"]),
    (Kind::Your, 0.003, &["your", "ur"]),
    (Kind::Locator, 0.004, &["FF##", "FF##SS"]),
    (Kind::Name, 0.001, &["AAAA", "AAAAA", "AAAAAA", "AAAAAAA", "AAAAAAAA"]),
];

const CALL_SHARE: f32 = 0.1;

/// A call sign is a prefix, a number and a suffix (Article 19 of the ITU's Radio Regulations). Special events have longer
/// numbers and suffixes.
const PREFIXES: [(&str, f32); 5] = [("AA", 0.6), ("A", 0.27), ("#A", 0.07), ("A#", 0.055), ("#AA", 0.005)];
const NUMBERS: [(&str, f32); 4] = [("#", 0.99), ("##", 0.007), ("###", 0.002), ("####", 0.001)];
const SUFFIXES: [(&str, f32); 6] =
    [("AAA", 0.6), ("AA", 0.36), ("A", 0.03), ("AAAA", 0.008), ("AAAAA", 0.001), ("AAAAAA", 0.001)];

/// What may stand before one, for the country that it is in, and what may stand after.
const ABROAD: [(&str, f32); 7] =
    [("", 0.986), ("AA/", 0.006), ("AA#/", 0.003), ("A/", 0.002), ("A#/", 0.001), ("#A/", 0.001), ("#A#/", 0.001)];
const ENDINGS: [(&str, f32); 11] = [
    ("", 0.94),
    ("/p", 0.03),
    ("/m", 0.007),
    ("/#", 0.007),
    ("/qrp", 0.007),
    ("/mm", 0.002),
    ("/A", 0.002),
    ("/AA", 0.002),
    ("/A#", 0.001),
    ("/AA#", 0.001),
    ("/AAA", 0.001),
];

/// The names of radios begin with these and two digits or more.
const RIG_PREFIXES: [&str; 6] = ["ft", "ic", "ts", "th", "tm", "id"];
const RIG_SHARE: f32 = 0.001;

/// The longest word.
pub(super) const LONGEST: usize = 16;

/// A place in the tree: the shapes that begin alike.
#[derive(Debug, Default)]
struct Fork {
    /// The next sign of a shape, and the fork that it leads to.
    branches: Vec<(u8, usize)>,
    /// The share of all words that come this way.
    share: f32,
    /// The shape that ends here, and its share.
    end: Option<(Kind, f32)>,
}

/// A word so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place(usize);

static TREE: LazyLock<Vec<Fork>> = LazyLock::new(|| {
    let mut tree = vec![Fork::default()];
    let mut add = |shape: &str, kind: Kind, share: f32| {
        let mut place = 0;
        for sign in shape.bytes() {
            let known = tree[place].branches.iter().find(|&&(own, _)| own == sign).map(|&(_, next)| next);
            let next = known.unwrap_or(tree.len());
            if known.is_none() {
                tree[place].branches.push((sign, next));
                tree.push(Fork::default());
            }
            tree[next].share += share;
            place = next;
        }
        tree[place].end.get_or_insert((kind, 0.0)).1 += share;
    };
    WORDS.iter().for_each(|&(kind, share, shapes)| shapes.iter().for_each(|shape| add(shape, kind, share)));
    for (rest, share) in
        joined(&[&[("##", 0.3), ("###", 0.5), ("####", 0.2)], &[("A", 0.4), ("AA", 0.4), ("AAA", 0.1), ("AAAA", 0.1)]])
    {
        RIG_PREFIXES.iter().for_each(|prefix| add(&format!("{prefix}{rest}"), Kind::Rig, RIG_SHARE * share));
    }
    for (shape, share) in joined(&[&ABROAD, &PREFIXES, &NUMBERS, &SUFFIXES, &ENDINGS]) {
        // The rarest are left out, which keeps the tree small.
        if shape.len() <= LONGEST && share > 1e-8 {
            add(&shape, Kind::Call, CALL_SHARE * share);
        }
    }
    tree[0].share = 1.0;
    tree
});

/// Every shape that has one choice from each part, in turn.
fn joined(parts: &[&[(&str, f32)]]) -> Vec<(String, f32)> {
    parts.iter().fold(vec![(String::new(), 1.0)], |starts, part| {
        let longer = |(start, share): &(String, f32)| {
            part.iter().map(|(end, own)| (format!("{start}{end}"), share * own)).collect::<Vec<_>>()
        };
        starts.iter().flat_map(longer).collect()
    })
}

/// The chance that a sign is this byte, which is in upper case.
fn chance_as(sign: u8, byte: u8) -> Option<f32> {
    let (first, last) = match sign {
        b'A' => (b'A', b'Z'),
        b'F' => (b'A', b'R'),
        b'S' => (b'A', b'X'),
        b'#' => (b'0', b'9'),
        own => (own.to_ascii_uppercase(), own.to_ascii_uppercase()),
    };
    (first..=last).contains(&byte).then(|| f32::from(last - first + 1).recip())
}

impl Place {
    pub(super) const START: Self = Self(0);

    /// Where a byte in upper case may lead, and the chance of each.
    pub(super) fn after(self, byte: u8) -> impl Iterator<Item = (Self, f32)> {
        let tree = &*TREE;
        let own = &tree[self.0];
        own.branches
            .iter()
            .filter_map(move |&(sign, next)| Some((Self(next), chance_as(sign, byte)? * tree[next].share / own.share)))
    }

    /// What the word is if it ends here, and the chance that it does.
    pub(super) fn end(self) -> Option<(Kind, f32)> {
        TREE[self.0].end.map(|(kind, share)| (kind, share / TREE[self.0].share))
    }
}

/// Each way of reading a word in upper case, with its share of all words.
fn readings(word: &[u8]) -> impl Iterator<Item = (Kind, f32)> {
    let longer = |places: Vec<(Place, f32)>, &byte: &u8| {
        places
            .into_iter()
            .flat_map(|(place, so_far)| place.after(byte).map(move |(next, chance)| (next, so_far * chance)))
            .collect()
    };
    let places: Vec<(Place, f32)> = word.iter().fold(vec![(Place::START, 1.0)], longer);
    places.into_iter().filter_map(|(place, so_far)| place.end().map(|(kind, chance)| (kind, so_far * chance)))
}

/// What a word in upper case most likely is.
pub(super) fn kind_of(word: &[u8]) -> Option<Kind> {
    readings(word).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(kind, _)| kind)
}

/// The chance that a call sign, or a locator, is this one.
pub(super) fn chance(word: &[u8], kind: Kind) -> f32 {
    let listed: f32 =
        WORDS.iter().filter(|entry| entry.0 == kind).map(|&(_, share, shapes)| share * shapes.len() as f32).sum();
    let own: f32 = readings(word).filter(|reading| reading.0.may_pass_for(kind)).map(|(_, share)| share).sum();
    own / if kind == Kind::Call { CALL_SHARE } else { listed }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn call_signs_are_told_from_what_looks_like_them() {
        let is_call = |word: &str| kind_of(word.as_bytes()) == Some(Kind::Call);
        for word in "N0CALL X1A X1ABC/P X9/N0CALL X1AB/7 X1AB/QRP 2X0ABC X59AB 3XA0AB XX100ABC XX70ABC XY/X1AB/MM FT5XX"
            .split(' ')
        {
            assert!(is_call(word), "{word}");
        }
        for word in
            "FT817ND FT991A IC7300 IC706MKII TS590SG FT60R JO31 JO31AB 599 5NN 100W 20M PSK31 RST599 X1 X1ABC/ 73 CQ"
                .split(' ')
        {
            assert!(!is_call(word), "{word}");
        }
    }

    #[test]
    fn a_chance_is_that_of_the_shape_shared_among_its_words() {
        let expected = 0.986 * 0.27 * 0.99 * 0.36 * 0.94 / (26.0 * 10.0 * 26.0 * 26.0);
        assert!((chance(b"X1AB", Kind::Call) / expected - 1.0).abs() < 1e-3);
        assert!((chance(b"JO31", Kind::Locator) * 2.0 * 180.0 * 180.0 - 1.0).abs() < 1e-3);
    }
}
