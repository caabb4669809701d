//! When reports are sent, by the rules on PSK Reporter's page for developers. It is told the time, and does no I/O.

use super::packet::{Header, Listener, Record, packet};
use std::collections::HashMap;
use std::time::Duration;

/// The least time between two packets that are not full, and between two reports of one call sign.
const INTERVAL: Duration = Duration::from_secs(300);

/// Up to so much is added to each interval, so that stations that started together drift apart.
const JITTER_MS: u64 = 30_000;

/// The templates go in so many packets at first, since UDP can lose one, and then at least once an hour.
const FIRST_PACKETS: u64 = 3;
const TEMPLATE_INTERVAL: Duration = Duration::from_secs(50 * 60);

/// The bytes of records in a full packet. With the rest of it, that is within what any path carries unbroken.
const FULL_BYTES: usize = 1000;

/// Times are since the program started, and so have nothing to do with the time of day.
pub(super) struct Schedule<Random> {
    listener: Listener,
    random: Random,
    session: u32,
    waiting: Vec<Record>,
    /// When each call sign was heard, in its last report.
    reported: HashMap<String, u32>,
    due: Duration,
    templates_due: Duration,
    packets: u64,
    records: u32,
}

impl<Random: FnMut() -> u64> Schedule<Random> {
    pub(super) fn new(listener: Listener, mut random: Random) -> Self {
        let (session, due) = (random() as u32, INTERVAL + Duration::from_millis(random() % JITTER_MS));
        let (waiting, reported) = (Vec::new(), HashMap::new());
        Self {
            listener,
            random,
            session,
            waiting,
            reported,
            due,
            templates_due: Duration::ZERO,
            packets: 0,
            records: 0,
        }
    }

    pub(super) fn push(&mut self, record: Record) {
        let is_recent = |time: u32| u64::from(time.abs_diff(record.time)) < INTERVAL.as_secs();
        // Spots do not come quite in the order of their times.
        self.reported.retain(|_, time| u64::from(record.time.saturating_sub(*time)) < 2 * INTERVAL.as_secs());
        if !self.reported.get(&record.call).is_some_and(|&time| is_recent(time)) {
            self.reported.insert(record.call.clone(), record.time);
            self.waiting.push(record);
        } else if let Some(own) = self.waiting.iter_mut().rfind(|own| own.call == record.call && own.locator.is_empty())
        {
            own.locator = record.locator;
        }
    }

    /// How long it is until a packet that is not full may go, if there is anything to send.
    pub(super) fn wait(&self, now: Duration) -> Option<Duration> {
        (!self.waiting.is_empty()).then(|| self.due.saturating_sub(now))
    }

    /// The packet that is to be sent now, if any. The `last` goes whether it is due or not. `time` is in seconds since 1970.
    pub(super) fn poll(&mut self, now: Duration, time: u32, is_last: bool) -> Option<Vec<u8>> {
        let is_full = self.waiting.iter().map(|record| record.bytes().len()).sum::<usize>() >= FULL_BYTES;
        if !self.wait(now)?.is_zero() && !is_full && !is_last {
            return None;
        }
        let has_templates = self.packets < FIRST_PACKETS || now >= self.templates_due;
        let header = Header { time, sequence: self.records, session: self.session, has_templates };
        let records = std::mem::take(&mut self.waiting);
        self.due = now + INTERVAL + Duration::from_millis((self.random)() % JITTER_MS);
        if has_templates {
            self.templates_due = now + TEMPLATE_INTERVAL;
        }
        self.packets += 1;
        // The listener's own record counts too.
        self.records = self.records.wrapping_add(1 + records.len() as u32);
        Some(packet(header, &self.listener, &records))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn schedule() -> Schedule<impl FnMut() -> u64> {
        Schedule::new(Listener { call: "N0CALL".into(), locator: "JJ00aa".into(), program: "p".into() }, || 7000)
    }

    fn record(call: &str, locator: &str, time: u32) -> Record {
        Record {
            call: call.into(),
            locator: locator.into(),
            frequency_hz: 14_070_000,
            snr_db: -3,
            mode: "PSK31".into(),
            time,
        }
    }

    fn count(packet: &[u8], text: &str) -> usize {
        packet.windows(text.len()).filter(|own| *own == text.as_bytes()).count()
    }

    #[test]
    fn a_station_that_calls_all_day_is_reported_every_five_minutes_with_templates_at_first_and_hourly() {
        let (mut schedule, mut sent) = (schedule(), Vec::new());
        for second in 0..8000 {
            schedule.push(record("X1ABC", "", second));
            sent.extend(schedule.poll(Duration::from_secs(second.into()), 0, false).map(|packet| (second, packet)));
        }
        assert!(sent.iter().zip(1..).all(|((second, _), number)| *second == 307 * number));
        assert_eq!(sent.iter().map(|(_, packet)| count(packet, "X1ABC")).sum::<usize>(), 7982 / 300 + 1);
        let with_templates = (0..sent.len()).filter(|&index| sent[index].1[16..18] == [0, 3]);
        assert_eq!(with_templates.collect::<Vec<_>>(), [0, 1, 2, 12, 22]);
        assert_eq!([&sent[0].1[8..12], &sent[1].1[8..12]], [[0, 0, 0, 0], [0, 0, 0, 3]]);
    }

    #[test]
    fn a_full_packet_goes_at_once_and_a_late_locator_joins_its_report() {
        let mut schedule = schedule();
        schedule.push(record("X1ABC", "", 0));
        schedule.push(record("X1ABC", "JO31", 5));
        let mut fill = |number: u32| {
            schedule.push(record(&format!("X{number}AB"), "", 9));
            schedule.poll(Duration::ZERO, 0, false)
        };
        let packet = (100..200).find_map(&mut fill).unwrap();
        assert!((FULL_BYTES..1232).contains(&packet.len()) && fill(500).is_none());
        assert_eq!((count(&packet, "X1ABC"), count(&packet, "JO31")), (1, 1));
    }
}
