//! A firmware that holds only what its features name, for its size to be measured. The compiler is kept from knowing the
//! settings, so that all of the set-up is counted.
#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;
use psk31_firmware as _;
use psk31_modem::{Mode, Settings};

#[cfg_attr(target_os = "none", cortex_m_rt::entry)]
fn main() -> ! {
    #[cfg(all(feature = "receiver", target_os = "none"))]
    static mut RECEIVER: psk31_modem::Receiver = psk31_modem::Receiver::unconfigured();
    #[cfg(all(feature = "robust", target_os = "none"))]
    static mut ROBUST: psk31_modem::RobustReceiver = psk31_modem::RobustReceiver::unconfigured();

    let (settings, mut block) = (Settings::audio(Mode::BPSK31, 8000, 1000.0), [0i16; 256]);
    loop {
        black_box((&settings, &mut block));
        #[cfg(feature = "transmitter")]
        if let Ok(mut transmitter) = psk31_modem::Transmitter::<32>::with_queue(black_box(&settings)) {
            black_box(transmitter.queue(black_box(b"CQ")));
            transmitter.finish();
            while transmitter.fill(black_box(&mut block[..])) > 0 {}
        }
        #[cfg(all(feature = "robust", target_os = "none"))]
        if let Ok(mut transmitter) = psk31_modem::RobustTransmitter::<32>::with_queue(black_box(&settings))
            && ROBUST.configure(black_box(&settings)).is_ok()
        {
            black_box(transmitter.queue(black_box(b"CQ")));
            transmitter.finish();
            while transmitter.fill(black_box(&mut block[..])) > 0 {
                ROBUST.process(black_box(&block[..]), |event| _ = black_box(event));
                black_box(ROBUST.meters().map(|meters| (meters.snr_db(), meters.frequency_hz())));
            }
            ROBUST.flush(|event| _ = black_box(event));
        }
        #[cfg(feature = "tiny")]
        if let Some(mut receiver) = psk31_firmware::tiny::TinyReceiver::new(black_box(1000)) {
            while black_box(true) {
                receiver.process(black_box(&block[..]), |byte| _ = black_box(byte));
            }
        }
        #[cfg(all(feature = "receiver", target_os = "none"))]
        if RECEIVER.configure(black_box(&settings)).is_ok() {
            while black_box(true) {
                RECEIVER.process(black_box(&block[..]), |event| _ = black_box(event));
                #[cfg(feature = "meters")]
                black_box(RECEIVER.meters().map(|meters| (meters.snr_db(), meters.imd_db(), meters.frequency_hz())));
            }
        }
    }
}
