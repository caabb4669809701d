//! The RAM and the stack of each receiving type on this machine, against the table in the README of `psk31-modem`.
//!
//!     cargo run --release -p psk31-bench --bin sizes
//!
//! The stack is the least with which a type is built in place, copies an over and is flushed. A stack that overflows ends
//! the program, so each try is a process of its own.

use anyhow::{Context, Result, ensure};
use psk31_modem::{
    AnyDeepReceiver, AnyReceiver, AnyTransmitter, DeepReceiver, English, HeapScanner, HeapSkimmer, Mode, Monitor,
    MultiSlot, Receive, Receiver, Report, RobustReceiver, ScanSettings, Scanner, Settings, Skimmer, Slot,
};
use std::hint::black_box;
use std::process::{Command, Stdio};
use std::sync::Mutex;

const README: &str = include_str!("../../../psk31-modem/README.md");

const SCAN: ScanSettings = ScanSettings::audio(8000);
const BASIC: Settings = Settings::audio(Mode::QPSK125, 8000, 1500.0);
const ROBUST: Settings = BASIC.with_mode(Mode::PSK250R);
const TEXT: &[u8] = b"how much stack does this take?";

/// The slots that the table's skimmer and scanner have.
const SLOTS: usize = 30;
const MULTI_SLOTS: usize = 2;

/// A try has this stack, less what it is told to use up first.
const STACK_KIB: usize = 256;

/// A row of the table.
struct Kind {
    name: &'static str,
    /// With its slots, and with storage for any mode. That of a monitor is measured.
    ram_bytes: Option<usize>,
    settings: Settings,
    /// Returns how many bytes it copied from some audio.
    copy: fn(&Settings, &[i16]) -> Result<usize>,
}

fn copy_tuned(receiver: &mut dyn Receive, settings: &Settings, audio: &[i16]) -> Result<usize> {
    let mut count = 0;
    receiver.configure(settings)?;
    receiver.process(audio, &mut |event| count += usize::from(event.byte().is_some()));
    receiver.flush(&mut |event| count += usize::from(event.byte().is_some()));
    Ok(count)
}

macro_rules! in_a_static {
    ($type:ty = $value:expr) => {
        |settings, audio| {
            static RECEIVER: Mutex<$type> = Mutex::new($value);
            copy_tuned(&mut *RECEIVER.lock().ok().context("it is poisoned")?, settings, audio)
        }
    };
}

macro_rules! scanning {
    ($listener:expr) => {
        |_, audio| {
            let (mut listener, mut count) = ($listener?, 0);
            let mut listen = |report: Report<'_>| {
                count += usize::from(matches!(report, Report::Heard { event, .. } if event.byte().is_some()));
            };
            listener.process(audio, &mut listen);
            listener.flush(&mut listen);
            Ok(count)
        }
    };
}

fn kinds() -> [Kind; 9] {
    let (storage, slots) = (2 * Mode::MAX_STORAGE_LEN, SLOTS * size_of::<Slot>());
    let skimmer = size_of::<HeapSkimmer>() + slots + 2 * SCAN.skimmer_storage_len();
    let scanner = size_of::<HeapScanner>()
        + slots
        + MULTI_SLOTS * size_of::<MultiSlot>()
        + 2 * SCAN.scanner_storage_len(MULTI_SLOTS);
    let kind = |name, ram_bytes, settings, copy| Kind { name, ram_bytes, settings, copy };
    [
        kind("", Some(0), BASIC, |_, _| Ok(TEXT.len())),
        kind("Receiver", Some(size_of::<Receiver>()), BASIC, in_a_static!(Receiver = Receiver::unconfigured())),
        kind(
            "DeepReceiver",
            Some(size_of::<DeepReceiver>()),
            BASIC,
            in_a_static!(DeepReceiver = DeepReceiver::unconfigured(English)),
        ),
        kind(
            "RobustReceiver",
            Some(size_of::<RobustReceiver>()),
            ROBUST,
            in_a_static!(RobustReceiver = RobustReceiver::unconfigured()),
        ),
        kind("AnyReceiver", Some(size_of::<AnyReceiver<Vec<i16>>>() + storage), ROBUST, |settings, audio| {
            copy_tuned(&mut *AnyReceiver::boxed(settings)?, settings, audio)
        }),
        kind("AnyDeepReceiver", Some(size_of::<AnyDeepReceiver<Vec<i16>>>() + storage), BASIC, |settings, audio| {
            copy_tuned(&mut *AnyReceiver::boxed_deep(settings)?, settings, audio)
        }),
        kind("Skimmer", Some(skimmer), BASIC, scanning!(Skimmer::boxed(&SCAN, Slot::many(SLOTS)?))),
        kind(
            "Scanner",
            Some(scanner),
            ROBUST,
            scanning!(Scanner::boxed_with(&SCAN, Slot::many(SLOTS)?, MultiSlot::many(MULTI_SLOTS)?)),
        ),
        kind("Monitor", None, ROBUST, scanning!(Monitor::new(&SCAN, 1))),
    ]
}

/// Does some work with the stack pointer at least so many bytes under `top`.
#[inline(never)]
fn beneath(top: usize, bytes: usize, work: &dyn Fn() -> Result<usize>) -> Result<usize> {
    let filler = black_box([0u8; 64]);
    let result = if top.abs_diff(filler.as_ptr().addr()) < bytes { beneath(top, bytes, work) } else { work() };
    black_box(&filler);
    result
}

fn try_with(kind: &Kind, used_kib: usize) -> Result<()> {
    let audio: Vec<i16> = AnyTransmitter::new(&kind.settings)?.modulate(TEXT).collect();
    let work = || {
        let top = black_box([0u8]);
        beneath(top.as_ptr().addr(), used_kib << 10, &|| (kind.copy)(&kind.settings, &audio))
    };
    let copied = std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_KIB << 10)
            .spawn_scoped(scope, work)?
            .join()
            .ok()
            .context("a panic")?
    })?;
    ensure!(copied == TEXT.len(), "it copied {copied} bytes");
    Ok(())
}

/// The most stack that can be used up before a kind fails.
fn spare_kib(index: usize) -> Result<usize> {
    let program = std::env::current_exe()?;
    let works = |used_kib: &usize| {
        let arguments = [index, *used_kib].map(|number| number.to_string());
        Command::new(&program).args(arguments).stderr(Stdio::null()).status().is_ok_and(|status| status.success())
    };
    Ok((0..2 * STACK_KIB).collect::<Vec<_>>().partition_point(works))
}

/// The address space that a monitor takes, by Linux's count.
fn monitor_bytes() -> Result<usize> {
    let data_kib = || -> Result<usize> {
        let status = std::fs::read_to_string("/proc/self/status")?;
        let field = status.lines().find_map(|line| line.strip_prefix("VmData:")).context("no VmData")?;
        Ok(field.trim().trim_end_matches(" kB").parse()?)
    };
    let (before, _monitor) = (data_kib()?, black_box(Monitor::new(&SCAN, 1)?));
    Ok((data_kib()? - before) << 10)
}

/// The RAM and the stack that the README gives, in KiB.
fn stated(name: &str) -> Option<[usize; 2]> {
    let row = README.lines().find(|line| line.starts_with(&format!("| `{name}`")) && line.matches('|').count() > 6)?;
    let mut figures = row.split('|').filter_map(|cell| cell.trim().replace(',', "").parse().ok());
    Some([figures.next()?, figures.next()?])
}

fn main() -> Result<()> {
    let (kinds, arguments) =
        (kinds(), std::env::args().skip(1).map(|word| word.parse()).collect::<Result<Vec<_>, _>>()?);
    if let [index, used_kib] = arguments[..] {
        return try_with(kinds.get(index).context("no such kind")?, used_kib);
    }
    let (idle_kib, mut stale) = (spare_kib(0)?, Vec::new());
    for (index, Kind { name, ram_bytes, .. }) in kinds.iter().enumerate().skip(1) {
        let measured = [ram_bytes.map_or_else(monitor_bytes, Ok)?.div_ceil(1024), idle_kib - spare_kib(index)? + 1];
        println!("{name:16} RAM {:6} KiB, stack {:3} KiB", measured[0], measured[1]);
        // The table rounds up, to leave room for another compiler.
        let fits = |(own, stated): (usize, usize)| own <= stated && stated <= own + own / 2 + 2;
        if !stated(name).is_some_and(|stated| measured.into_iter().zip(stated).all(fits)) {
            stale.push(name);
        }
    }
    ensure!(stale.is_empty(), "the README's table is wrong for {stale:?}");
    Ok(())
}
