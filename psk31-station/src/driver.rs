//! Samples through a station, with PTT at the right places among them.

use crate::band::Band;
use crate::nbems::Nbems;
use crate::ptt::Ptt;
use crate::state::{BLOCKS_A_SECOND, Keying};
use crate::station::Station;
use psk31_modem::SettingsError;
use std::io;
use std::path::Path;
use std::time::Duration;

/// Where the samples to send go. It is given one for each that was heard, and zeros between overs.
pub trait Output {
    /// The radio is about to be keyed.
    ///
    /// # Errors
    /// If it cannot play. That over is not sent, and the station goes on listening.
    fn begin(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Takes the next samples.
    ///
    /// # Errors
    /// If it cannot. [`Driver::process`] releases PTT and returns the error.
    fn write(&mut self, samples: &[i16]) -> io::Result<()>;

    /// Waits until what was written has been played, since the radio is about to be unkeyed.
    ///
    /// # Errors
    /// As for [`write`](Self::write).
    fn end(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Output for Vec<i16> {
    fn write(&mut self, samples: &[i16]) -> io::Result<()> {
        self.extend(samples);
        Ok(())
    }
}

/// Runs a [`Station`] on audio, which is its clock. It keys the radio, and lets no sample out unless that worked. PTT is
/// released when it is dropped, in a panic too.
pub struct Driver {
    station: Station,
    ptt: Ptt,
    band: Option<Band>,
    nbems: Option<Nbems>,
    /// Whether the output has begun an over, and has not ended it.
    is_on_air: bool,
    block: Vec<i16>,
}

impl Driver {
    /// If `ptt` is a `rigctld`, the station's dial follows the radio's from now on.
    pub fn new(station: &Station, ptt: Ptt) -> Self {
        ptt.serve(station);
        Self { station: station.clone(), ptt, band: None, nbems: None, is_on_air: false, block: Vec::new() }
    }

    /// Also scans the passband, for [`Status::heard`](crate::Status::heard) and the spectrum.
    ///
    /// # Errors
    /// If there is not enough memory.
    pub fn watch_band(&mut self) -> Result<(), SettingsError> {
        let rate_hz = self.station.state().rate_hz();
        Band::new(rate_hz).map(|band| self.band = Some(band))
    }

    /// Saves each wrapped message that is received, in `WRAP/recv` under this folder, as fldigi does in `.nbems`.
    ///
    /// # Errors
    /// If the folder cannot be made.
    pub fn save_messages(&mut self, folder: &Path) -> io::Result<()> {
        Nbems::new(folder).map(|nbems| self.nbems = Some(nbems))
    }

    /// Takes samples that were heard, and writes as many to send.
    ///
    /// # Errors
    /// Those of the output. The over has been stopped then, and PTT released.
    pub fn process(&mut self, heard: &[i16], output: &mut dyn Output) -> io::Result<()> {
        let length = self.station.state().rate_hz().div_ceil(BLOCKS_A_SECOND) as usize;
        heard.chunks(length).try_for_each(|block| self.process_block(block, output)).inspect_err(|_| {
            self.station.stop();
            self.unkey();
        })
    }

    /// Ends the input: releases PTT, and gives up the last text, so that a message at the very end is saved.
    ///
    /// # Errors
    /// If PTT could not be released.
    pub fn finish(mut self) -> io::Result<()> {
        let released = self.ptt.close();
        let mut state = self.station.state();
        if self.is_on_air {
            state.stop_because("the over was cut short");
        }
        state.flush();
        drop(state);
        self.save();
        released
    }

    fn process_block(&mut self, heard: &[i16], output: &mut dyn Output) -> io::Result<()> {
        if self.is_on_air && !self.ptt.keep_keyed() {
            self.station.state().stop_because("PTT was released in mid-over, by a signal or since the audio ran late");
            self.is_on_air = false;
            output.end()?;
        }
        self.block.clear();
        self.block.extend(heard);
        let keyings = self.station.state().process(&mut self.block);
        let mut start = 0;
        for Keying { is_on, place } in keyings {
            self.write(start..place, output)?;
            start = place;
            if is_on {
                self.key(output)?;
            } else if self.is_on_air {
                output.end()?;
                self.unkey();
            }
        }
        self.write(start..heard.len(), output)?;
        self.scan(heard);
        self.save();
        Ok(())
    }

    fn write(&mut self, range: std::ops::Range<usize>, output: &mut dyn Output) -> io::Result<()> {
        let samples = &mut self.block[range];
        if !self.is_on_air {
            samples.fill(0);
        }
        output.write(samples)
    }

    fn key(&mut self, output: &mut dyn Output) -> io::Result<()> {
        self.band.iter_mut().for_each(Band::pause);
        let time_out = Duration::from_secs(self.station.state().time_out_s.into());
        let refuse = |error: io::Error| self.station.state().stop_because(&format!("nothing was sent: {error}"));
        if output.begin().map_err(refuse).is_err() {
            return Ok(());
        }
        self.is_on_air = self.ptt.key(time_out).map_err(refuse).is_ok();
        if self.is_on_air { Ok(()) } else { output.end() }
    }

    fn unkey(&mut self) {
        self.is_on_air = false;
        if let Err(error) = self.ptt.release() {
            self.station.notify(format!("{error}. It is being tried again"));
        }
    }

    fn scan(&mut self, heard: &[i16]) {
        let Some(band) = &mut self.band else { return };
        if !self.is_on_air {
            band.push(heard);
        }
        if let Some(news) = band.news() {
            let mut state = self.station.state();
            (state.spectrum, state.heard) = news;
        }
    }

    fn save(&mut self) {
        let messages = std::mem::take(&mut self.station.state().traffic.messages);
        let Some(nbems) = &self.nbems else { return };
        for message in messages {
            self.station.notify(match nbems.save(&message, jiff::Timestamp::now()) {
                Ok(path) => format!("a message was saved as {}", path.display()),
                Err(error) => format!("a message could not be saved: {error}"),
            });
        }
    }
}

impl std::fmt::Debug for Driver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Driver").field("ptt", &self.ptt).finish_non_exhaustive()
    }
}
