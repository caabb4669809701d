//! The longer codes with the interleaver and puncturing.

use psk31_fec::{Code, Encoder, Interleaver, Puncturer, Viterbi};

fn bits(count: u32) -> Vec<bool> {
    (0..count).map(|index| index.wrapping_mul(index).wrapping_mul(0x9e37_79b9) >> 20 & 1 == 1).collect()
}

/// The data that comes back, and the total misfit, when `damage` has had its way with the soft bits.
fn through(code: Code, puncturer: Puncturer, delay: usize, damage: impl Fn(usize, i8) -> i8) -> (Vec<bool>, u32) {
    let (mut encoder, mut spreader, mut splitter) =
        (Encoder::new(code), Interleaver::new(delay, [false; 64]).unwrap(), puncturer.clone());
    let (mut joiner, mut gatherer) = (puncturer, Interleaver::new(delay, [0i8; 64]).unwrap());
    let mut viterbi = Viterbi::new(code, 96, vec![0; code.storage_len(96)]).unwrap();
    let sent = bits(400).into_iter().flat_map(|bit| splitter.split(spreader.spread(encoder.push(bit).bits())));
    let (mut copy, mut misfit) = (Vec::new(), 0);
    for pair in sent.enumerate().filter_map(|(index, bit)| joiner.join(damage(index, if bit { 50 } else { -50 }))) {
        copy.extend(viterbi.push(gatherer.gather(pair)));
        misfit += u32::from(viterbi.misfit());
    }
    (copy.split_off(delay), misfit)
}

#[test]
fn a_lone_one_spells_the_published_generators() {
    for (code, masks) in [(Code::K7, [0x6d, 0x4f]), (Code::K13, [0o16461, 0o12767]), (Code::K16, [0o152711, 0o126723])]
    {
        let mut encoder = Encoder::new(code);
        let pairs: Vec<_> = (0..16).map(|age| encoder.push(age == 0).bits()).collect();
        assert_eq!([0, 1].map(|part| (0..16).map(|age| u32::from(pairs[age][part]) << age).sum::<u32>()), masks);
    }
}

#[test]
fn scattered_errors_are_corrected_and_counted() {
    for code in [Code::K7, Code::K13, Code::K16] {
        for puncturer in [Puncturer::HALF, Puncturer::TWO_THIRDS] {
            assert_eq!(through(code, puncturer.clone(), 40, |_, soft| soft), (bits(264), 0));
            let flip = |index, soft: i8| if [170, 241, 312, 383].contains(&index) { -soft } else { soft };
            assert_eq!(through(code, puncturer, 40, flip), (bits(264), 4 * 50));
        }
    }
}

#[test]
fn the_interleaver_bridges_a_gap_that_the_code_alone_cannot() {
    let gap = |index, soft| if (200..250).contains(&index) { 0 } else { soft };
    assert_eq!(through(Code::K7, Puncturer::HALF, 60, gap).0, bits(244));
    assert_ne!(through(Code::K7, Puncturer::HALF, 0, gap).0, bits(304));
}

#[test]
fn short_storage_is_refused_or_gives_no_bits() {
    assert_eq!(Interleaver::new(9, [0i8; 8]).unwrap_err().to_string(), "the storage has 8 elements, and 9 are needed");
    let mut starved = Viterbi::k5().with_storage([0; 3]);
    assert_eq!((0..100).filter_map(|_| starved.push([9, 9])).count(), 0);
}
