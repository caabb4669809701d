//! A firmware that holds the one receiving type that `TYPE` names at build time, for the size of its code to be measured.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;
use psk31_firmware as _;
use psk31_modem::{
    AnyDeepReceiver, AnyReceiver, DeepReceiver, Mode, MultiSlot, Receiver, RobustReceiver, ScanSettings, Scanner,
    Settings, Skimmer, Slot,
};

type Storage = &'static mut [i16];

/// Links all that it takes to configure a type, give it samples and flush it. The compiler cannot know that there is none.
macro_rules! link {
    ($type:ty, $settings:expr) => {
        if let Some(listener) = black_box(None::<&mut $type>)
            && listener.configure(black_box(&$settings)).is_ok()
        {
            listener.process(black_box(&[0i16; 4][..]), |heard| _ = black_box(heard));
            listener.flush(|heard| _ = black_box(heard));
        }
    };
}

const fn is(name: &str) -> bool {
    let Some(own) = option_env!("TYPE") else { return false };
    let (own, name, mut same) = (own.as_bytes(), name.as_bytes(), 0);
    while same < own.len() && same < name.len() && own[same] == name[same] {
        same += 1;
    }
    same == own.len() && same == name.len()
}

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    let (settings, scan) = (Settings::audio(Mode::BPSK31, 8000, 1000.0), ScanSettings::audio(8000));
    loop {
        black_box((&settings, &scan));
        if const { is("Receiver") } {
            link!(Receiver, settings);
        } else if const { is("DeepReceiver") } {
            link!(DeepReceiver, settings);
        } else if const { is("RobustReceiver") } {
            link!(RobustReceiver, settings);
        } else if const { is("AnyReceiver") } {
            link!(AnyReceiver<Storage>, settings);
        } else if const { is("AnyDeepReceiver") } {
            link!(AnyDeepReceiver<Storage>, settings);
        } else if const { is("Skimmer") } {
            link!(Skimmer<&mut [Slot], Storage>, scan);
        } else if const { is("Scanner") } {
            link!(Scanner<&mut [Slot], &mut [MultiSlot], Storage>, scan);
        }
    }
}
