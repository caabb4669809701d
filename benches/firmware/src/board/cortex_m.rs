//! A Cortex-M under QEMU, which counts instructions when it is run with `-icount`.

use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m::register::msp;
use cortex_m_rt::STACK_PAINT_VALUE;
use cortex_m_semihosting::debug;
pub use cortex_m_semihosting::hprintln as println;

/// SysTick counts down from this, and wraps.
const TICKS: u32 = (1 << 24) - 1;

/// Words under the stack pointer that are watched.
const WATCHED: usize = 2048;

/// Starts the tick counter, and prints how many ticks a million instructions take.
pub fn start() {
    if let Some(mut peripherals) = cortex_m::Peripherals::take() {
        peripherals.SYST.set_clock_source(SystClkSource::Core);
        peripherals.SYST.set_reload(TICKS);
        peripherals.SYST.clear_current();
        peripherals.SYST.enable_counter();
    }
    // SAFETY: the loop touches only its own register and the flags.
    let (ticks, _) = measure(|| unsafe { core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) 500_000 => _) });
    println!("ticks_per_million {}", ticks);
}

/// Ends the emulation.
pub fn stop(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}

/// Runs `work`, which must take under 2^24 ticks. Returns those, and the bytes of stack that it used.
#[inline(never)]
pub fn measure(work: impl FnOnce()) -> (u32, u32) {
    #[inline(never)]
    fn call(work: impl FnOnce()) {
        work();
    }
    let top = msp::read() as *mut u32;
    for depth in 1..=WATCHED {
        // SAFETY: this is free stack, and there are no interrupts.
        unsafe { top.sub(depth).write_volatile(STACK_PAINT_VALUE) };
    }
    let before = SYST::get_current();
    call(work);
    let ticks = before.wrapping_sub(SYST::get_current()) & TICKS;
    let mut depth = WATCHED;
    // SAFETY: as above.
    while depth > 0 && unsafe { top.sub(depth).read_volatile() } == STACK_PAINT_VALUE {
        depth -= 1;
    }
    (ticks, 4 * depth as u32)
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    stop(debug::EXIT_FAILURE)
}
