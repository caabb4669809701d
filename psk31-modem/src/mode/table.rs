//! The standard modes, as fldigi has them.

use super::{Coding, Family, Mode};
use crate::rsid::Id;
use psk31_demod::SymbolRate;

macro_rules! modes {
    ($(
        $constant:ident: $name:literal, $family:ident, $symbols:literal / $seconds:literal, $carriers:literal, $coding:ident,
        $delay:literal, $lead:literal, $flush:literal, $id:ident $(($code:literal))?;
    )*) => {
        impl Mode {
            $(
                #[doc = concat!($name, ": ", $carriers, " × ", $symbols, "/", $seconds, " Bd.")]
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
    BPSK31:         "BPSK31",     Bpsk,   8000 / 256,  1,  None,         0,   32,   0,   Plain(1);
    BPSK63:         "BPSK63",     Bpsk,   8000 / 128,  1,  None,         0,   64,   0,   Plain(2);
    BPSK125:        "BPSK125",    Bpsk,   8000 / 64,   1,  None,         0,   128,  0,   Plain(4);
    BPSK250:        "BPSK250",    Bpsk,   8000 / 32,   1,  None,         0,   256,  0,   Plain(126);
    BPSK500:        "BPSK500",    Bpsk,   8000 / 16,   1,  None,         0,   512,  0,   Plain(173);
    BPSK1000:       "BPSK1000",   Bpsk,   8000 / 8,    1,  None,         0,   128,  0,   Escaped(570);
    PSK125C12:      "PSK125C12",  Bpsk,   8000 / 64,   12, None,         0,   128,  0,   Escaped(519);
    PSK250C6:       "PSK250C6",   Bpsk,   8000 / 32,   6,  None,         0,   512,  0,   Escaped(541);
    PSK500C2:       "PSK500C2",   Bpsk,   8000 / 16,   2,  None,         0,   512,  0,   Escaped(566);
    PSK500C4:       "PSK500C4",   Bpsk,   8000 / 16,   4,  None,         0,   512,  0,   Escaped(569);
    PSK800C2:       "PSK800C2",   Bpsk,   8000 / 10,   2,  None,         0,   512,  0,   Escaped(610);
    PSK1000C2:      "PSK1000C2",  Bpsk,   8000 / 8,    2,  None,         0,   1024, 0,   Escaped(587);
    QPSK31:         "QPSK31",     Qpsk,   8000 / 256,  1,  None,         0,   32,   0,   Plain(110);
    QPSK63:         "QPSK63",     Qpsk,   8000 / 128,  1,  None,         0,   64,   0,   Plain(3);
    QPSK125:        "QPSK125",    Qpsk,   8000 / 64,   1,  None,         0,   128,  0,   Plain(5);
    QPSK250:        "QPSK250",    Qpsk,   8000 / 32,   1,  None,         0,   256,  0,   Plain(127);
    QPSK500:        "QPSK500",    Qpsk,   8000 / 16,   1,  None,         0,   512,  0,   None;
    BPSK63F:        "BPSK63F",    Robust, 8000 / 128,  1,  K7,           0,   64,   0,   Plain(22);
    PSK125R:        "PSK125R",    Robust, 8000 / 64,   1,  K7,           40,  128,  0,   Plain(183);
    PSK250R:        "PSK250R",    Robust, 8000 / 32,   1,  K7,           80,  256,  0,   Plain(186);
    PSK500R:        "PSK500R",    Robust, 8000 / 16,   1,  K7,           160, 512,  0,   Plain(187);
    PSK1000R:       "PSK1000R",   Robust, 8000 / 8,    1,  K7,           160, 512,  0,   Escaped(580);
    PSK63RC4:       "PSK63RC4",   Robust, 8000 / 128,  4,  K7,           80,  128,  0,   Escaped(450);
    PSK63RC5:       "PSK63RC5",   Robust, 8000 / 128,  5,  K7,           260, 512,  0,   Escaped(457);
    PSK63RC10:      "PSK63RC10",  Robust, 8000 / 128,  10, K7,           160, 512,  0,   Escaped(458);
    PSK63RC20:      "PSK63RC20",  Robust, 8000 / 128,  20, K7,           160, 512,  0,   Escaped(460);
    PSK63RC32:      "PSK63RC32",  Robust, 8000 / 128,  32, K7,           160, 512,  0,   Escaped(462);
    PSK125RC4:      "PSK125RC4",  Robust, 8000 / 64,   4,  K7,           80,  512,  0,   Escaped(467);
    PSK125RC5:      "PSK125RC5",  Robust, 8000 / 64,   5,  K7,           160, 512,  0,   Escaped(497);
    PSK125RC10:     "PSK125RC10", Robust, 8000 / 64,   10, K7,           160, 512,  0,   Escaped(513);
    PSK125RC12:     "PSK125RC12", Robust, 8000 / 64,   12, K7,           160, 512,  0,   Escaped(522);
    PSK125RC16:     "PSK125RC16", Robust, 8000 / 64,   16, K7,           160, 512,  0,   Escaped(527);
    PSK250RC2:      "PSK250RC2",  Robust, 8000 / 32,   2,  K7,           160, 512,  0,   Escaped(529);
    PSK250RC3:      "PSK250RC3",  Robust, 8000 / 32,   3,  K7,           160, 512,  0,   Escaped(533);
    PSK250RC5:      "PSK250RC5",  Robust, 8000 / 32,   5,  K7,           160, 1024, 0,   Escaped(539);
    PSK250RC6:      "PSK250RC6",  Robust, 8000 / 32,   6,  K7,           160, 1024, 0,   Escaped(545);
    PSK250RC7:      "PSK250RC7",  Robust, 8000 / 32,   7,  K7,           160, 1024, 0,   Escaped(551);
    PSK500RC2:      "PSK500RC2",  Robust, 8000 / 16,   2,  K7,           160, 1024, 0,   Escaped(553);
    PSK500RC3:      "PSK500RC3",  Robust, 8000 / 16,   3,  K7,           160, 1024, 0,   Escaped(558);
    PSK500RC4:      "PSK500RC4",  Robust, 8000 / 16,   4,  K7,           160, 1024, 0,   Escaped(564);
    PSK800RC2:      "PSK800RC2",  Robust, 8000 / 10,   2,  K7,           160, 1024, 0,   Escaped(604);
    PSK1000RC2:     "PSK1000RC2", Robust, 8000 / 8,    2,  K7,           160, 1024, 0,   Escaped(595);
    EIGHT_PSK125:   "8PSK125",    Eight,  16000 / 128, 1,  None,         0,   128,  0,   Escaped(1066);
    EIGHT_PSK250:   "8PSK250",    Eight,  16000 / 64,  1,  None,         0,   256,  0,   Escaped(1071);
    EIGHT_PSK500:   "8PSK500",    Eight,  16000 / 32,  1,  None,         0,   512,  0,   Escaped(1076);
    EIGHT_PSK1000:  "8PSK1000",   Eight,  16000 / 16,  1,  None,         0,   1024, 0,   Escaped(1047);
    EIGHT_PSK125FL: "8PSK125FL",  Eight,  16000 / 128, 1,  K13,          384, 128,  55,  Escaped(1239);
    EIGHT_PSK125F:  "8PSK125F",   Eight,  16000 / 128, 1,  K16,          384, 128,  55,  Escaped(1037);
    EIGHT_PSK250FL: "8PSK250FL",  Eight,  16000 / 64,  1,  K13,          512, 256,  65,  Escaped(2052);
    EIGHT_PSK250F:  "8PSK250F",   Eight,  16000 / 64,  1,  K16,          512, 256,  65,  Escaped(1038);
    EIGHT_PSK500F:  "8PSK500F",   Eight,  16000 / 32,  1,  K13Punctured, 640, 512,  80,  Escaped(1043);
    EIGHT_PSK1000F: "8PSK1000F",  Eight,  16000 / 16,  1,  K7Punctured,  512, 1024, 120, Escaped(1078);
    EIGHT_PSK1200F: "8PSK1200F",  Eight,  16000 / 13,  1,  K7Punctured,  512, 2048, 175, Escaped(1058);
}
