//! One mode at one carrier.

use super::{Listener, News, feed};
use crate::args::{Tuning, explain};
use crate::input::Lane;
use anyhow::Result;
use psk31_modem::{AnyReceiver, Event, Settings, SlotReceiver};

struct Fixed<Basic> {
    receiver: AnyReceiver<Vec<i16>, Basic>,
    tuning: Tuning,
    overs: u64,
}

pub(crate) fn fixed(tuning: Tuning, settings: &Settings, deep: bool) -> Result<Box<dyn Listener>> {
    let storage = vec![0; tuning.mode.storage_len()];
    Ok(if deep {
        Box::new(Fixed { receiver: AnyReceiver::deep(settings, storage).map_err(explain)?, tuning, overs: 0 })
    } else {
        Box::new(Fixed { receiver: AnyReceiver::new(settings, storage).map_err(explain)?, tuning, overs: 0 })
    })
}

impl<Basic: SlotReceiver> Listener for Fixed<Basic> {
    fn push(&mut self, samples: Option<Lane<'_>>, output: &mut dyn FnMut(News<'_>)) {
        let report = |event: Event| {
            self.overs += u64::from(matches!(event, Event::Found { .. }));
            output(News::Over(self.overs, self.tuning, event));
        };
        feed!(self.receiver, samples, report);
    }
}
