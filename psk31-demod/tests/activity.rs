//! The model of what is on the channel, driven without audio.
//!
//! A script has a letter for each symbol. What comes out has `#` for a symbol of an over, `!` for the first after a
//! sign-off, and `.` for any other.

use psk31_demod::Evidence;
use psk31_demod::activity::{Activity, ActivityModel, MOVES, Observation, Prior, Shift, Verdict};

fn observation(letter: char, index: usize) -> Observation {
    let text = if index.is_multiple_of(3) { Shift::Reversal } else { Shift::None };
    let mut seen = match letter {
        '.' => Observation::new(Evidence::nats(-1), text),
        'w' => Observation::new(Evidence(8), text),
        'p' => Observation::new(Evidence::nats(2), Shift::Reversal),
        '_' => Observation::new(Evidence::nats(2), Shift::None),
        'c' => Observation::new(Evidence::nats(2), Shift::Carrier),
        _ => Observation::new(Evidence::nats(2), text),
    };
    match letter {
        'm' => seen.tone = Evidence::nats(2),
        'h' => seen.off_tune = Evidence::nats(2),
        'o' => seen.other_mode = Evidence::nats(2),
        _ => {}
    }
    seen
}

fn spell(parts: &[(char, usize)]) -> String {
    parts.iter().map(|&(letter, count)| letter.to_string().repeat(count)).collect()
}

/// The verdicts, each taken as soon as there is one, and the most symbols that any had to wait.
fn run(prior: Prior, parts: &[(char, usize)]) -> (String, usize) {
    let (script, mut model) = (spell(parts), ActivityModel::new(prior));
    let (mut verdicts, mut longest) = (String::new(), 0);
    for (index, letter) in script.chars().chain(['.'; 200]).enumerate() {
        model.push(&observation(letter, index));
        while let Some(age) = index.checked_sub(verdicts.len())
            && let Some(verdict) = model.verdict(age as u32)
        {
            model.commit(age as u32);
            longest = longest.max(if verdicts.len() < script.len() { age } else { 0 });
            verdicts.push(match verdict {
                Verdict::Signal => '#',
                Verdict::SignOff => '!',
                _ => '.',
            });
        }
    }
    (verdicts[..script.len()].into(), longest)
}

fn verdicts(parts: &[(char, usize)]) -> String {
    run(Prior::Noise, parts).0
}

#[test]
fn an_over_runs_from_its_preamble_to_its_postamble() {
    let heard = verdicts(&[('.', 31), ('p', 32), ('t', 40), ('_', 32), ('.', 30)]);
    assert_eq!(heard, spell(&[('.', 31), ('#', 104), ('!', 1), ('.', 29)]));
}

#[test]
fn an_over_that_is_joined_late_or_cut_off_keeps_every_symbol() {
    assert_eq!(verdicts(&[('t', 40), ('.', 30)]), spell(&[('#', 40), ('.', 30)]));
}

#[test]
fn a_weak_over_is_held_until_it_is_proven_and_then_comes_out_from_its_start() {
    let (heard, longest) = run(Prior::Noise, &[('w', 150)]);
    assert_eq!(heard, spell(&[('#', 150)]));
    assert!((52..=ActivityModel::OLDEST as usize).contains(&longest), "{longest}");
}

#[test]
fn a_short_burst_is_an_over_only_if_an_acquirer_vouches_for_it() {
    assert_eq!(run(Prior::Noise, &[('t', 14)]).0, ".".repeat(14));
    assert_eq!(run(Prior::Convincing, &[('t', 14)]).0, "#".repeat(14));
}

#[test]
fn a_fade_is_part_of_the_over() {
    assert_eq!(verdicts(&[('p', 32), ('t', 40), ('.', 60), ('t', 20)]), "#".repeat(152));
}

#[test]
fn no_impostor_opens_an_over() {
    for letter in ['c', 'm', 'h', 'o'] {
        assert_eq!(verdicts(&[('.', 10), (letter, 300)]), ".".repeat(310), "{letter}");
    }
    assert_eq!(verdicts(&[('p', 32), ('o', 300)])[32..], ".".repeat(300));
}

#[test]
fn within_an_over_an_impostor_s_looks_are_a_mishap() {
    for letter in ['m', 'h', 'o'] {
        assert_eq!(verdicts(&[('p', 32), ('t', 60), (letter, 100), ('t', 40)]), "#".repeat(232), "{letter}");
    }
}

#[test]
fn a_long_run_of_ones_or_zeros_does_not_end_an_over() {
    for letter in ['_', 'p'] {
        assert_eq!(verdicts(&[('p', 32), ('t', 20), (letter, 100), ('t', 20)]), "#".repeat(172), "{letter}");
    }
}

#[test]
fn clear_text_waits_for_no_more_than_six_symbols() {
    let mut model = ActivityModel::new(Prior::Noise);
    for index in 0..300 {
        model.push(&observation('t', index));
        assert!(index < 100 || model.verdict(6) == Some(Verdict::Signal), "{index}");
    }
}

#[test]
fn every_state_leads_back_to_noise() {
    let mut reaches = vec![Activity::Noise];
    for _ in MOVES {
        reaches
            .extend(MOVES.iter().filter(|step| reaches.contains(&step.to)).map(|step| step.from).collect::<Vec<_>>());
    }
    assert!(MOVES.iter().all(|step| reaches.contains(&step.to)));
}
