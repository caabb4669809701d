//! PSK Reporter's packets, which are IPFIX (RFC 7011). All numbers have their high byte first.
//!
//! A packet is a header and some *sets*. A set of *templates* lists the fields of a kind of record, and a set of data has
//! records of that kind.

/// PSK Reporter's private enterprise number, which its own fields carry.
const ENTERPRISE: u32 = 30_351;
const VERSION: u16 = 10;

const TEMPLATE_SET: u16 = 2;
const OPTIONS_TEMPLATE_SET: u16 = 3;
const RECEIVER_SET: u16 = 0x9992;
const SENDER_SET: u16 = 0x9993;

/// A field's number has this bit if it is an enterprise's. A string has this length, and begins with its own in a byte.
const OWN: u16 = 0x8000;
const STRING: u16 = 0xffff;

/// Each field's number and length: the call sign, the locator and the program.
const RECEIVER_FIELDS: [(u16, u16); 3] = [(OWN | 2, STRING), (OWN | 4, STRING), (OWN | 8, STRING)];

/// The call sign, the frequency, the SNR, the mode, how it was found, the locator, and the time.
const SENDER_FIELDS: [(u16, u16); 7] =
    [(OWN | 1, STRING), (OWN | 5, 4), (OWN | 6, 1), (OWN | 10, STRING), (OWN | 11, 1), (OWN | 3, STRING), (150, 4)];

/// It was taken from the text by a program.
const AUTOMATIC: u8 = 1;

/// Who is listening.
#[derive(Clone, Debug)]
pub(super) struct Listener {
    pub(super) call: String,
    pub(super) locator: String,
    pub(super) program: String,
}

/// One station that was heard. Times are seconds since 1970.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) call: String,
    pub(super) locator: String,
    pub(super) frequency_hz: u32,
    pub(super) snr_db: i8,
    pub(super) mode: String,
    pub(super) time: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) time: u32,
    /// The records that have been sent before.
    pub(super) sequence: u32,
    /// A number that stays the same while the program runs.
    pub(super) session: u32,
    pub(super) has_templates: bool,
}

fn string(text: &str) -> Vec<u8> {
    let bytes = &text.as_bytes()[..text.len().min(254)];
    [&[bytes.len() as u8], bytes].concat()
}

/// It is padded to a multiple of four bytes.
fn set(id: u16, body: &[u8]) -> Vec<u8> {
    let length = (4 + body.len()).next_multiple_of(4);
    let mut bytes = [&id.to_be_bytes(), &(length as u16).to_be_bytes(), body].concat();
    bytes.resize(length, 0);
    bytes
}

/// `head` is the template's id, its count of fields, and for an options template, how many of those are its scope.
fn template(head: &[u16], fields: &[(u16, u16)]) -> Vec<u8> {
    let mut bytes: Vec<u8> = head.iter().flat_map(|number| number.to_be_bytes()).collect();
    for &(number, length) in fields {
        bytes.extend([number, length].map(u16::to_be_bytes).as_flattened());
        bytes.extend(ENTERPRISE.to_be_bytes().iter().filter(|_| number & OWN != 0));
    }
    bytes
}

impl Record {
    pub(super) fn bytes(&self) -> Vec<u8> {
        let (frequency, snr, time) =
            (self.frequency_hz.to_be_bytes(), self.snr_db.to_be_bytes(), self.time.to_be_bytes());
        [&string(&self.call)[..], &frequency, &snr, &string(&self.mode), &[AUTOMATIC], &string(&self.locator), &time]
            .concat()
    }
}

pub(super) fn packet(header: Header, listener: &Listener, records: &[Record]) -> Vec<u8> {
    let mut sets = Vec::new();
    if header.has_templates {
        sets.extend(set(
            OPTIONS_TEMPLATE_SET,
            &template(&[RECEIVER_SET, RECEIVER_FIELDS.len() as u16, 1], &RECEIVER_FIELDS),
        ));
        sets.extend(set(TEMPLATE_SET, &template(&[SENDER_SET, SENDER_FIELDS.len() as u16], &SENDER_FIELDS)));
    }
    sets.extend(set(
        RECEIVER_SET,
        &[&listener.call, &listener.locator, &listener.program].map(|own| string(own)).concat(),
    ));
    sets.extend(set(SENDER_SET, &records.iter().flat_map(Record::bytes).collect::<Vec<u8>>()));
    let numbers = [header.time, header.sequence, header.session].map(u32::to_be_bytes);
    // The header has the form of a set, whose id is the version.
    set(VERSION, &[numbers.as_flattened(), &sets].concat())
}
