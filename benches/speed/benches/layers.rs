//! Each layer, and the whole path beside orion-sdr. Each benchmark is a minute of the air.

use criterion::{Criterion, criterion_group, criterion_main};
use psk31_modem::dsp::{Downconverter, HalfBand, Phase, Resampler, SymbolSampler};
use psk31_modem::fec::{Code, Viterbi};
use psk31_modem::{DeepReceiver, Mode, Receiver, Settings, Transmitter, varicode};
use psk31_speed::{CARRIER_HZ, audio, for_peer, peer};
use std::hint::black_box;

fn keep<T>(output: T) {
    black_box(output);
}

fn layers(criterion: &mut Criterion) {
    let (audio, mut baseband) = (audio(Mode::BPSK31, 8000, 60), Vec::new());
    let mut downconverter = Downconverter::new(Phase::from_ratio(CARRIER_HZ as i32, 8000), 32).unwrap();
    downconverter.process(&audio, |sample| baseband.push(sample));
    let bits: Vec<bool> = varicode::psk31::bits((b' '..b'z').cycle()).take(1875).collect();

    criterion.bench_function("dsp/downconverter", |run| run.iter(|| downconverter.process(&audio, keep)));
    criterion
        .bench_function("dsp/resampler", |run| run.iter(|| Resampler::new(251, 250).unwrap().process(&baseband, keep)));
    criterion.bench_function("dsp/half_band", |run| run.iter(|| HalfBand::new().process(&baseband, keep)));
    criterion.bench_function("dsp/sampler", |run| run.iter(|| SymbolSampler::new().process(&baseband[..7500], keep)));
    for (name, code) in [("fec/k5", Code::K5), ("fec/k16", Code::K16)] {
        let mut viterbi = Viterbi::new(code, 80, vec![0; code.storage_len(80)]).unwrap();
        criterion.bench_function(name, |run| {
            run.iter(|| bits.iter().for_each(|&bit| keep(viterbi.push([i8::from(bit), -9]))))
        });
    }
    let mut decoder = varicode::psk31::Decoder::new();
    criterion
        .bench_function("varicode/decoder", |run| run.iter(|| bits.iter().for_each(|&bit| keep(decoder.push(bit)))));
}

fn whole_path(criterion: &mut Criterion) {
    for mode in [Mode::BPSK31, Mode::QPSK31] {
        let (audio, settings, mut group) =
            (audio(mode, 8000, 60), Settings::audio(mode, 8000, CARRIER_HZ), criterion.benchmark_group(mode.name()));
        let (complex, mut block, mut transmitter) =
            (for_peer(&audio), audio.clone(), Transmitter::new(&settings).unwrap());
        transmitter.start();
        group.bench_function("transmitter", |run| run.iter(|| transmitter.fill(&mut block)));
        group.bench_function("receiver", |run| run.iter(|| Receiver::new(&settings).unwrap().process(&audio, keep)));
        group.bench_function("deep", |run| run.iter(|| DeepReceiver::new(&settings).unwrap().process(&audio, keep)));
        if mode == Mode::BPSK31 {
            group.bench_function("orion-sdr", |run| run.iter(|| peer(&complex)));
        }
    }
}

criterion_group!(benches, layers, whole_path);
criterion_main!(benches);
