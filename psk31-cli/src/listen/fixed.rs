//! One mode at one carrier.

use super::{Listener, News, feed};
use crate::args::{Tuning, explain};
use crate::input::Lane;
use anyhow::Result;
use psk31_modem::{AnyReceiver, DeepReceiver, Event, Settings};

enum Kind {
    Plain(Box<AnyReceiver<Vec<i16>>>),
    Deep(Box<DeepReceiver>),
}

struct Fixed {
    receiver: Kind,
    tuning: Tuning,
    overs: u64,
}

/// The modes that are not basic have no deep receiver, and get their own.
pub(crate) fn fixed(tuning: Tuning, settings: &Settings, deep: bool) -> Result<Box<dyn Listener>> {
    let receiver = if deep && tuning.mode.is_basic() {
        Kind::Deep(Box::new(DeepReceiver::new(settings).map_err(explain)?))
    } else {
        Kind::Plain(Box::new(AnyReceiver::new(settings, vec![0; tuning.mode.storage_len()]).map_err(explain)?))
    };
    Ok(Box::new(Fixed { receiver, tuning, overs: 0 }))
}

impl Listener for Fixed {
    fn push(&mut self, samples: Option<Lane<'_>>, output: &mut dyn FnMut(News<'_>)) {
        let report = |event: Event| {
            self.overs += u64::from(matches!(event, Event::Found { .. }));
            output(News::Over(self.overs, self.tuning, event));
        };
        match &mut self.receiver {
            Kind::Plain(receiver) => feed!(receiver, samples, report),
            Kind::Deep(receiver) => feed!(receiver, samples, report),
        }
    }
}
