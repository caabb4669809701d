//! A file in flamp's blocks, sent over a fading path.

use crate::channel::{self, Path};
use crate::{Rng, signal, text};
use anyhow::Result;
use psk31_modem::{Mode, Settings};
use psk31_station::{Driver, Options, Ptt, PttMethod, Station};

/// The mode that it is sent in.
pub const MODE: Mode = Mode::PSK500R;

/// The carrier.
pub const CARRIER_HZ: f64 = 1500.0;

const SNR_DB: f64 = 10.0;
const BLOCKS: usize = 100;
const BLOCK_BYTES: usize = 64;

/// One pass of a file of English text, as it arrives over a path of 2 ms and 1 Hz at +10 dB.
#[derive(Debug)]
pub struct Transfer {
    blocks: Vec<Vec<u8>>,
    /// What the receiver hears.
    pub audio: Vec<i16>,
}

impl Transfer {
    /// Each block is a `DATA` element of flamp's protocol, AMP-2. Its checksum is random, since no flamp reads it.
    pub fn new(rng: &mut Rng) -> Self {
        let hash = text::shaped("#A##", rng);
        let block = |number: usize| {
            let body = [format!("{{{hash}:{number}}}").into_bytes(), text::excerpt(BLOCK_BYTES, rng)].concat();
            [format!("<DATA {} {}>", body.len(), text::shaped("##A#", rng)).into_bytes(), body].concat()
        };
        let blocks: Vec<Vec<u8>> = (1..=BLOCKS).map(block).collect();
        let faded = channel::fade(&signal::over(MODE, &blocks.join(&b'\n'), 0.0), Path::MID_DISTURBED, rng);
        let (second, mut audio) = (signal::RATE_HZ as usize, Vec::new());
        signal::add(&mut audio, second, &faded, CARRIER_HZ, SNR_DB);
        audio.resize(audio.len() + 2 * second, 0.0);
        Self { blocks, audio: channel::noisy(&audio, rng) }
    }

    /// What a station with its default options would give flamp.
    ///
    /// # Errors
    /// If the station cannot be built.
    pub fn copy_by_station(&self) -> Result<Vec<u8>> {
        let station = Station::new(&Settings::audio(MODE, signal::RATE_HZ, CARRIER_HZ as f32), &Options::default())?;
        let mut driver = Driver::new(&station, Ptt::open(&PttMethod::Vox)?);
        driver.process(&self.audio, &mut Vec::new())?;
        driver.finish()?;
        Ok(station.take_data())
    }

    /// The share of the blocks that a copy has with every byte right.
    pub fn share_whole(&self, copy: &[u8]) -> f64 {
        let is_whole = |block: &&Vec<u8>| copy.windows(block.len()).any(|own| own == *block);
        self.blocks.iter().filter(is_whole).count() as f64 / BLOCKS as f64
    }
}
