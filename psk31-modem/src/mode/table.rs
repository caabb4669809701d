//! The standard modes, as fldigi has them.

use super::{Coding, Family, Mode};
use crate::rsid::Id;
use psk31_demod::SymbolRate;

macro_rules! modes {
    ($(
        $(#[$doc:meta])* $constant:ident: $name:literal, $family:ident, $symbols:literal / $seconds:literal, $carriers:literal, $coding:ident,
        $delay:literal, $lead:literal, $flush:literal, $id:ident $(($code:literal))?;
    )*) => {
        impl Mode {
            $(
                $(#[$doc])*
                pub const $constant: Self = Self {
                    name: $name,
                    family: Family::$family,
                    baud: SymbolRate::new($symbols, $seconds).unwrap(),
                    carriers: $carriers,
                    coding: Coding::$coding,
                    delay: $delay,
                    lead: $lead,
                    flush: $flush,
                    id: Id::$id $(($code))?,
                };
            )*

            /// Every standard mode.
            pub const ALL: &[Self] = &[$(Self::$constant),*];
        }
    };
}

// Constant, name, family, baud rate, carriers, outer code, delay, lead, flush, RSID.
modes! {
    /// The original PSK31, and the one to call in: BPSK at 31.25 Bd, with no code. It keeps up with a typist.
    BPSK31:         "BPSK31",     Bpsk,   8000 / 256,  1,  None,         0,   32,   0,   Plain(1);
    /// BPSK at 62.5 Bd, as contests use it. It needs 3 dB more than BPSK31, and bears fast fading better.
    BPSK63:         "BPSK63",     Bpsk,   8000 / 128,  1,  None,         0,   64,   0,   Plain(2);
    /// BPSK at 125 Bd, with no code: 4 times the speed and the width of BPSK31.
    BPSK125:        "BPSK125",    Bpsk,   8000 / 64,   1,  None,         0,   128,  0,   Plain(4);
    /// BPSK at 250 Bd, with no code: 8 times the speed and the width of BPSK31.
    BPSK250:        "BPSK250",    Bpsk,   8000 / 32,   1,  None,         0,   256,  0,   Plain(126);
    /// BPSK at 500 Bd, with no code: 16 times the speed and the width of BPSK31.
    BPSK500:        "BPSK500",    Bpsk,   8000 / 16,   1,  None,         0,   512,  0,   Plain(173);
    /// BPSK at 1000 Bd, with no code: 32 times the speed and the width of BPSK31.
    BPSK1000:       "BPSK1000",   Bpsk,   8000 / 8,    1,  None,         0,   128,  0,   Escaped(570);
    /// 12 carriers of BPSK at 125 Bd, with no code: 1500 bits a second, for a clean path.
    PSK125C12:      "PSK125C12",  Bpsk,   8000 / 64,   12, None,         0,   128,  0,   Escaped(519);
    /// 6 carriers of BPSK at 250 Bd, with no code: 1500 bits a second, for a clean path.
    PSK250C6:       "PSK250C6",   Bpsk,   8000 / 32,   6,  None,         0,   512,  0,   Escaped(541);
    /// 2 carriers of BPSK at 500 Bd, with no code: 1000 bits a second, for a clean path.
    PSK500C2:       "PSK500C2",   Bpsk,   8000 / 16,   2,  None,         0,   512,  0,   Escaped(566);
    /// 4 carriers of BPSK at 500 Bd, with no code: 2000 bits a second, for a clean path.
    PSK500C4:       "PSK500C4",   Bpsk,   8000 / 16,   4,  None,         0,   512,  0,   Escaped(569);
    /// 2 carriers of BPSK at 800 Bd, with no code: 1600 bits a second, for a clean path.
    PSK800C2:       "PSK800C2",   Bpsk,   8000 / 10,   2,  None,         0,   512,  0,   Escaped(610);
    /// 2 carriers of BPSK at 1000 Bd, with no code: 2000 bits a second, for a clean path.
    PSK1000C2:      "PSK1000C2",  Bpsk,   8000 / 8,    2,  None,         0,   1024, 0,   Escaped(587);
    /// QPSK at 31.25 Bd. Its K = 5 code gains 2 dB over BPSK31 at the same speed, but the sideband has to be right.
    QPSK31:         "QPSK31",     Qpsk,   8000 / 256,  1,  None,         0,   32,   0,   Plain(110);
    /// QPSK at 62.5 Bd, with the K = 5 code: 2 times the speed and the width of QPSK31.
    QPSK63:         "QPSK63",     Qpsk,   8000 / 128,  1,  None,         0,   64,   0,   Plain(3);
    /// QPSK at 125 Bd, with the K = 5 code: 4 times the speed and the width of QPSK31.
    QPSK125:        "QPSK125",    Qpsk,   8000 / 64,   1,  None,         0,   128,  0,   Plain(5);
    /// QPSK at 250 Bd, with the K = 5 code: 8 times the speed and the width of QPSK31.
    QPSK250:        "QPSK250",    Qpsk,   8000 / 32,   1,  None,         0,   256,  0,   Plain(127);
    /// QPSK at 500 Bd, with the K = 5 code: 16 times the speed and the width of QPSK31.
    QPSK500:        "QPSK500",    Qpsk,   8000 / 16,   1,  None,         0,   512,  0,   None;
    /// BPSK at 62.5 Bd with a K = 7 code and no interleaver: the speed of BPSK31, for a path with little fading.
    BPSK63F:        "BPSK63F",    Robust, 8000 / 128,  1,  K7,           0,   64,   0,   Plain(22);
    /// Robust BPSK at 125 Bd: 62 bits a second, with a K = 7 code that is interleaved over 0.64 s.
    PSK125R:        "PSK125R",    Robust, 8000 / 64,   1,  K7,           40,  128,  0,   Plain(183);
    /// Robust BPSK at 250 Bd: 125 bits a second, with a K = 7 code that is interleaved over 0.64 s.
    PSK250R:        "PSK250R",    Robust, 8000 / 32,   1,  K7,           80,  256,  0,   Plain(186);
    /// Robust BPSK at 500 Bd: 250 bits a second, with a K = 7 code that is interleaved over 0.64 s.
    PSK500R:        "PSK500R",    Robust, 8000 / 16,   1,  K7,           160, 512,  0,   Plain(187);
    /// Robust BPSK at 1000 Bd: 500 bits a second, with a K = 7 code that is interleaved over 0.32 s.
    PSK1000R:       "PSK1000R",   Robust, 8000 / 8,    1,  K7,           160, 512,  0,   Escaped(580);
    /// 4 carriers of robust BPSK at 62.5 Bd: 125 bits a second, with a K = 7 code that is interleaved over 0.64 s.
    PSK63RC4:       "PSK63RC4",   Robust, 8000 / 128,  4,  K7,           80,  128,  0,   Escaped(450);
    /// 5 carriers of robust BPSK at 62.5 Bd: 156 bits a second, with a K = 7 code that is interleaved over 1.7 s.
    PSK63RC5:       "PSK63RC5",   Robust, 8000 / 128,  5,  K7,           260, 512,  0,   Escaped(457);
    /// 10 carriers of robust BPSK at 62.5 Bd: 312 bits a second, with a K = 7 code that is interleaved over 0.51 s.
    PSK63RC10:      "PSK63RC10",  Robust, 8000 / 128,  10, K7,           160, 512,  0,   Escaped(458);
    /// 20 carriers of robust BPSK at 62.5 Bd: 625 bits a second, with a K = 7 code that is interleaved over 0.26 s.
    PSK63RC20:      "PSK63RC20",  Robust, 8000 / 128,  20, K7,           160, 512,  0,   Escaped(460);
    /// 32 carriers of robust BPSK at 62.5 Bd: 1000 bits a second, with a K = 7 code that is interleaved over 0.16 s.
    PSK63RC32:      "PSK63RC32",  Robust, 8000 / 128,  32, K7,           160, 512,  0,   Escaped(462);
    /// 4 carriers of robust BPSK at 125 Bd: 250 bits a second, with a K = 7 code that is interleaved over 0.32 s.
    PSK125RC4:      "PSK125RC4",  Robust, 8000 / 64,   4,  K7,           80,  512,  0,   Escaped(467);
    /// 5 carriers of robust BPSK at 125 Bd: 312 bits a second, with a K = 7 code that is interleaved over 0.51 s.
    PSK125RC5:      "PSK125RC5",  Robust, 8000 / 64,   5,  K7,           160, 512,  0,   Escaped(497);
    /// 10 carriers of robust BPSK at 125 Bd: 625 bits a second, with a K = 7 code that is interleaved over 0.26 s.
    PSK125RC10:     "PSK125RC10", Robust, 8000 / 64,   10, K7,           160, 512,  0,   Escaped(513);
    /// 12 carriers of robust BPSK at 125 Bd: 750 bits a second, with a K = 7 code that is interleaved over 0.21 s.
    PSK125RC12:     "PSK125RC12", Robust, 8000 / 64,   12, K7,           160, 512,  0,   Escaped(522);
    /// 16 carriers of robust BPSK at 125 Bd: 1000 bits a second, with a K = 7 code that is interleaved over 0.16 s.
    PSK125RC16:     "PSK125RC16", Robust, 8000 / 64,   16, K7,           160, 512,  0,   Escaped(527);
    /// 2 carriers of robust BPSK at 250 Bd: 250 bits a second, with a K = 7 code that is interleaved over 0.64 s.
    PSK250RC2:      "PSK250RC2",  Robust, 8000 / 32,   2,  K7,           160, 512,  0,   Escaped(529);
    /// 3 carriers of robust BPSK at 250 Bd: 375 bits a second, with a K = 7 code that is interleaved over 0.43 s.
    PSK250RC3:      "PSK250RC3",  Robust, 8000 / 32,   3,  K7,           160, 512,  0,   Escaped(533);
    /// 5 carriers of robust BPSK at 250 Bd: 625 bits a second, with a K = 7 code that is interleaved over 0.26 s.
    PSK250RC5:      "PSK250RC5",  Robust, 8000 / 32,   5,  K7,           160, 1024, 0,   Escaped(539);
    /// 6 carriers of robust BPSK at 250 Bd: 750 bits a second, with a K = 7 code that is interleaved over 0.21 s.
    PSK250RC6:      "PSK250RC6",  Robust, 8000 / 32,   6,  K7,           160, 1024, 0,   Escaped(545);
    /// 7 carriers of robust BPSK at 250 Bd: 875 bits a second, with a K = 7 code that is interleaved over 0.18 s.
    PSK250RC7:      "PSK250RC7",  Robust, 8000 / 32,   7,  K7,           160, 1024, 0,   Escaped(551);
    /// 2 carriers of robust BPSK at 500 Bd: 500 bits a second, with a K = 7 code that is interleaved over 0.32 s.
    PSK500RC2:      "PSK500RC2",  Robust, 8000 / 16,   2,  K7,           160, 1024, 0,   Escaped(553);
    /// 3 carriers of robust BPSK at 500 Bd: 750 bits a second, with a K = 7 code that is interleaved over 0.21 s.
    PSK500RC3:      "PSK500RC3",  Robust, 8000 / 16,   3,  K7,           160, 1024, 0,   Escaped(558);
    /// 4 carriers of robust BPSK at 500 Bd: 1000 bits a second, with a K = 7 code that is interleaved over 0.16 s.
    PSK500RC4:      "PSK500RC4",  Robust, 8000 / 16,   4,  K7,           160, 1024, 0,   Escaped(564);
    /// 2 carriers of robust BPSK at 800 Bd: 800 bits a second, with a K = 7 code that is interleaved over 0.2 s.
    PSK800RC2:      "PSK800RC2",  Robust, 8000 / 10,   2,  K7,           160, 1024, 0,   Escaped(604);
    /// 2 carriers of robust BPSK at 1000 Bd: 1000 bits a second, with a K = 7 code that is interleaved over 0.16 s.
    PSK1000RC2:     "PSK1000RC2", Robust, 8000 / 8,    2,  K7,           160, 1024, 0,   Escaped(595);
    /// 8PSK at 125 Bd, with no code: 375 bits a second, for a strong and steady signal.
    EIGHT_PSK125:   "8PSK125",    Eight,  16000 / 128, 1,  None,         0,   128,  0,   Escaped(1066);
    /// 8PSK at 250 Bd, with no code: 750 bits a second, for a strong and steady signal.
    EIGHT_PSK250:   "8PSK250",    Eight,  16000 / 64,  1,  None,         0,   256,  0,   Escaped(1071);
    /// 8PSK at 500 Bd, with no code: 1500 bits a second, for a strong and steady signal.
    EIGHT_PSK500:   "8PSK500",    Eight,  16000 / 32,  1,  None,         0,   512,  0,   Escaped(1076);
    /// 8PSK at 1000 Bd, with no code: 3000 bits a second, for a strong and steady signal.
    EIGHT_PSK1000:  "8PSK1000",   Eight,  16000 / 16,  1,  None,         0,   1024, 0,   Escaped(1047);
    /// 8PSK at 125 Bd: 188 bits a second, with a K = 13 code that is interleaved over 2 s.
    EIGHT_PSK125FL: "8PSK125FL",  Eight,  16000 / 128, 1,  K13,          384, 128,  55,  Escaped(1239);
    /// 8PSK at 125 Bd: 188 bits a second, with a K = 16 code that is interleaved over 2 s.
    EIGHT_PSK125F:  "8PSK125F",   Eight,  16000 / 128, 1,  K16,          384, 128,  55,  Escaped(1037);
    /// 8PSK at 250 Bd: 375 bits a second, with a K = 13 code that is interleaved over 1.4 s.
    EIGHT_PSK250FL: "8PSK250FL",  Eight,  16000 / 64,  1,  K13,          512, 256,  65,  Escaped(2052);
    /// 8PSK at 250 Bd: 375 bits a second, with a K = 16 code that is interleaved over 1.4 s.
    EIGHT_PSK250F:  "8PSK250F",   Eight,  16000 / 64,  1,  K16,          512, 256,  65,  Escaped(1038);
    /// 8PSK at 500 Bd: 1000 bits a second, with a K = 13 code of rate 2/3 that is interleaved over 0.64 s.
    EIGHT_PSK500F:  "8PSK500F",   Eight,  16000 / 32,  1,  K13Punctured, 640, 512,  80,  Escaped(1043);
    /// 8PSK at 1000 Bd: 2000 bits a second, with a K = 7 code of rate 2/3 that is interleaved over 0.26 s.
    EIGHT_PSK1000F: "8PSK1000F",  Eight,  16000 / 16,  1,  K7Punctured,  512, 1024, 120, Escaped(1078);
    /// 8PSK at 1231 Bd: 2462 bits a second, with a K = 7 code of rate 2/3 that is interleaved over 0.21 s.
    EIGHT_PSK1200F: "8PSK1200F",  Eight,  16000 / 13,  1,  K7Punctured,  512, 2048, 175, Escaped(1058);
}
