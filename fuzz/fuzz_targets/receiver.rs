//! On any samples, events are well formed and do not depend on the blocks.
#![no_main]

use arbitrary::Arbitrary;
use psk31_fuzz::Choice;
use psk31_modem::{AnyReceiver, AnyTransmitter, Complex, DeepReceiver, Event, Mode, ScanSettings, Skimmer, Slot};

/// Random bytes seldom look like PSK, so the input is made of larger parts.
#[derive(Arbitrary, Debug)]
enum Part {
    Repeated(Vec<(i16, i16)>, u8),
    Noise { seed: u32, shift: u8, length: u8 },
    Over { text: Vec<u8>, gain: i16, offset: i8, skipped: u8, length: u8 },
}

const MOST_SAMPLES: usize = 12_000;

fn render(part: &Part, choice: Choice, mode: Mode) -> Option<Vec<Complex<i16>>> {
    Some(match *part {
        Part::Repeated(ref samples, times) => {
            samples.iter().map(|&(i, q)| Complex::new(i, q)).cycle().take(8 * usize::from(times)).collect()
        }
        Part::Noise { seed, shift, length } => {
            std::iter::successors(Some(seed), |last| Some(last.wrapping_mul(1_664_525).wrapping_add(12_345)))
                .map(|word| Complex::new((word >> 16) as i16 >> (shift % 16), (word >> 8) as i16 >> (shift % 16)))
                .take(8 * usize::from(length))
                .collect()
        }
        Part::Over { ref text, gain, offset, skipped, length } => {
            let off_tune = Choice { carrier_hz: choice.carrier_hz + f32::from(offset) * mode.baud() / 100.0, ..choice };
            let scale = |part: i16| ((i32::from(part) * i32::from(gain)) >> 12).clamp(-32_768, 32_767) as i16;
            let mut transmitter = AnyTransmitter::new(&off_tune.settings()?).ok()?;
            let samples = transmitter
                .modulate::<Complex<i16>>(text)
                .skip(8 * usize::from(skipped))
                .take(40 * usize::from(length));
            samples.map(|sample| Complex::new(scale(sample.re), scale(sample.im))).collect()
        }
    })
}

fn check(events: &[Event], samples: usize) {
    let mut open = false;
    for event in events {
        assert!(event.sample() <= samples as u64);
        match event {
            Event::Found { .. } => assert!(!std::mem::replace(&mut open, true)),
            Event::Byte { confidence, .. } => assert!(*confidence <= 100),
            Event::Lost { meters, .. } => {
                assert!(std::mem::take(&mut open) && meters.quality_percent() <= 100);
                assert!(
                    (meters.snr_db()
                        + meters.frequency_hz()
                        + meters.clock_error_ppm()
                        + meters.imd_db().unwrap_or(0.0))
                    .is_finite()
                );
            }
            _ => {}
        }
    }
    assert!(!open);
}

libfuzzer_sys::fuzz_target!(|input: (Choice, u8, u16, Vec<Part>)| {
    let (choice, kind, block, parts) = input;
    let Some((choice, mode)) = choice.tamed().zip(choice.mode()).filter(|(_, mode)| mode.storage_len() < 1 << 16)
    else {
        return;
    };
    let Some(settings) = choice.settings() else { return };
    let Ok(mut receiver) = AnyReceiver::new(&settings, vec![0; mode.storage_len()]) else { return };
    let samples: Vec<Complex<i16>> =
        parts.iter().filter_map(|part| render(part, choice, mode)).flatten().take(MOST_SAMPLES).collect();

    let (whole, mut in_blocks): (Vec<Event>, _) =
        (receiver.clone().events(samples.iter().copied()).collect(), Vec::new());
    samples.chunks(usize::from(block) + 1).for_each(|block| receiver.process(block, |event| in_blocks.push(event)));
    receiver.flush(|event| in_blocks.push(event));
    assert_eq!(whole, in_blocks);
    check(&whole, samples.len());

    if let (0, Ok(mut deep)) = (kind % 4, DeepReceiver::new(&settings)) {
        check(&deep.events(samples.iter().copied()).collect::<Vec<_>>(), samples.len());
    } else if kind % 16 == 1 {
        let scan = ScanSettings::iq(choice.rate_hz.clamp(2000, 4000));
        let mut skimmer = Skimmer::new(&scan, [Slot::new()], vec![0; scan.skimmer_storage_len()]).unwrap();
        let mut events = Vec::new();
        let mut note = |report: psk31_modem::Report<'_>| {
            if let psk31_modem::Report::Heard { event, .. } = report {
                events.push(event);
            }
        };
        skimmer.process(&samples, &mut note);
        skimmer.flush(note);
        check(&events, samples.len());
    }
});
