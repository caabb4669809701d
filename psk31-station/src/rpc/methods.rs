//! The methods of fldigi that its client programs use. Spare arguments are ignored, since flmsg and flamp pass some.

use super::xml::{Call, Fault, Value};
use crate::Station;
use crate::outbox::{self, QueueFull, Source};
use crate::state::{Activity, Dial, Job, State, Switch};
use psk31_modem::{Mode, SettingsError};
use std::time::Instant;

const NAME: &str = "psk31";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Calls in one `system.multicall`.
const MOST_CALLS: usize = 32;

type Answer = Result<Value, Fault>;
type Method = fn(&mut State, Arguments<'_>) -> Answer;

const METHODS: &[(&str, Method)] = &[
    ("fldigi.name", |_, _| text(NAME)),
    ("fldigi.version", |_, _| text(VERSION)),
    ("fldigi.name_version", |_, _| text(format!("{NAME} {VERSION}"))),
    ("fldigi.version_struct", |_, _| version_struct()),
    ("io.in_use", |_, _| text("ARQ")),
    ("io.enable_arq", |_, _| Ok(Value::Nothing)),
    ("modem.get_names", |_, _| Mode::ALL.iter().map(text).collect::<Result<_, _>>().map(Value::Array)),
    ("modem.get_name", |state, _| text(state.modem.settings().mode())),
    ("modem.set_by_name", set_mode),
    ("modem.get_carrier", |state, _| Ok(Value::Int(carrier_hz(state)))),
    ("modem.set_carrier", |state, arguments| set_carrier(state, arguments.int(0)?).map(Value::Int)),
    ("modem.inc_carrier", |state, arguments| {
        set_carrier(state, carrier_hz(state).saturating_add(arguments.int(0)?)).map(|_| Value::Int(carrier_hz(state)))
    }),
    ("modem.get_quality", |state, _| {
        Ok(Value::Double(state.modem.meters().map_or(0.0, |meters| meters.quality_percent().into())))
    }),
    ("main.get_squelch_level", |state, _| Ok(Value::Double(state.squelch_level))),
    ("main.set_squelch_level", |state, arguments| {
        Ok(Value::Double(std::mem::replace(&mut state.squelch_level, arguments.double(0)?.clamp(0.0, 100.0))))
    }),
    ("main.get_frequency", get_dial),
    ("rig.get_frequency", get_dial),
    ("main.set_frequency", set_dial),
    ("rig.set_frequency", set_dial),
    ("main.get_trx_state", |state, _| text(if state.activity() == Activity::Listening { "RX" } else { "TX" })),
    ("main.get_trx_status", |state, _| match state.activity() {
        Activity::Listening => text("rx"),
        Activity::Tuning => text("tune"),
        _ => text("tx"),
    }),
    ("main.tx", |state, _| {
        let source = if state.outbox.len(Source::Queued) > 0 { Source::Queued } else { Source::Typed };
        state.ask_for(Job::Over(source));
        Ok(Value::Nothing)
    }),
    ("main.tune", |state, _| {
        state.ask_for(Job::Tune);
        Ok(Value::Nothing)
    }),
    ("main.rx", |state, _| {
        if state.is_typing() {
            state.outbox.clear(Source::Typed);
        }
        state.end_now();
        Ok(Value::Nothing)
    }),
    ("main.abort", |state, _| {
        state.stop();
        Ok(Value::Nothing)
    }),
    ("text.add_tx", |state, arguments| added(state.outbox.add_typed(&outbox::with_carets(arguments.string(0)?)))),
    ("text.add_tx_bytes", |state, arguments| added(state.outbox.add_typed(&outbox::with_carets(arguments.base64(0)?)))),
    ("text.add_tx_queu", |state, arguments| added(state.outbox.add_data(Source::Queued, arguments.string(0)?))),
    ("text.clear_tx", |state, _| {
        state.outbox.clear(Source::Typed);
        Ok(Value::Nothing)
    }),
    ("rx.get_data", |state, _| Ok(Value::Base64(state.traffic.received.take()))),
    ("tx.get_data", |state, _| Ok(Value::Base64(state.traffic.sent.take()))),
    ("rxtx.get_data", |state, _| Ok(Value::Base64(state.traffic.both.take()))),
    ("text.get_rx_length", |state, _| Ok(Value::Int(state.traffic.screen.end().try_into().unwrap_or(i32::MAX)))),
    ("text.get_rx", |state, arguments| {
        let (start, length) = (arguments.int(0)?.max(0) as u64, u64::try_from(arguments.int(1)?).unwrap_or(u64::MAX));
        Ok(Value::Base64(state.traffic.screen.between(start, start.saturating_add(length))))
    }),
    ("text.clear_rx", |state, _| {
        state.traffic.screen.take();
        Ok(Value::Nothing)
    }),
    ("main.flmsg_online", |state, _| {
        state.traffic.flmsg_asked = Some(Instant::now());
        Ok(Value::Nothing)
    }),
    ("main.flmsg_available", |state, _| {
        state.traffic.flmsg_asked = Some(Instant::now());
        Ok(Value::Int(state.traffic.for_flmsg.len() as i32))
    }),
    ("main.flmsg_transfer", |state, _| Ok(Value::String(std::mem::take(&mut state.traffic.for_flmsg)))),
    ("main.flmsg_squelch", |state, _| Ok(Value::Bool(state.modem.is_busy()))),
];

/// Each has a method `main.VERB_NAME` for each of the verbs.
const SWITCHES: [(&str, Switch); 5] = [
    ("afc", Switch::Afc),
    ("squelch", Switch::Squelch),
    ("reverse", Switch::Reverse),
    ("rsid", Switch::Rsid),
    ("txid", Switch::TxId),
];

type Verb = fn(&mut State, Switch, Arguments<'_>) -> Answer;

const VERBS: [(&str, Verb); 3] = [
    // fldigi gives an int here, and flmsg expects one.
    ("get", |state, switch, _| Ok(Value::Int(state.is_on(switch).into()))),
    ("set", |state, switch, arguments| {
        let was_on = state.is_on(switch);
        state.set(switch, arguments.bool(0)?);
        Ok(Value::Bool(was_on))
    }),
    ("toggle", |state, switch, _| {
        state.set(switch, !state.is_on(switch));
        Ok(Value::Bool(state.is_on(switch)))
    }),
];

fn switch_methods() -> impl Iterator<Item = (String, Verb, Switch)> {
    let with = |(name, switch)| VERBS.map(|(word, verb)| (format!("main.{word}_{name}"), verb, switch));
    SWITCHES.into_iter().flat_map(with)
}

pub(super) fn answer(station: &Station, Call { method, arguments }: &Call) -> Answer {
    let arguments = Arguments(arguments);
    if let Some((_, own)) = METHODS.iter().find(|(name, _)| name == method) {
        own(&mut station.state(), arguments)
    } else if let Some((_, verb, switch)) = switch_methods().find(|(name, ..)| name == method) {
        verb(&mut station.state(), switch, arguments)
    } else if method == "system.listMethods" {
        let names = METHODS.iter().map(|&(name, _)| name).chain(["system.listMethods", "system.multicall"]);
        let names = names.map(String::from).chain(switch_methods().map(|(name, ..)| name));
        names.map(text).collect::<Result<_, _>>().map(Value::Array)
    } else if method == "system.multicall" {
        multicall(station, arguments)
    } else {
        Err(Fault(format!("{}: unknown method name", method.escape_default())))
    }
}

fn multicall(station: &Station, Arguments(arguments): Arguments<'_>) -> Answer {
    let Some(Value::Array(calls)) = arguments.first() else { return Err(type_error()) };
    if calls.len() > MOST_CALLS {
        return Err(Fault(format!("system.multicall takes no more than {MOST_CALLS} calls")));
    }
    let answer_one = |call: &Value| {
        let Value::Struct(members) = call else { return Err(type_error()) };
        let member = |wanted: &[u8]| members.iter().find(|(name, _)| name == wanted).map(|(_, value)| value);
        match (member(b"methodName"), member(b"params")) {
            (Some(Value::String(name)), _) if name == b"system.multicall" => {
                Err(Fault("multicalls do not nest".into()))
            }
            (Some(Value::String(name)), Some(Value::Array(arguments))) => {
                answer(station, &Call { method: String::from_utf8_lossy(name).into(), arguments: arguments.clone() })
            }
            _ => Err(type_error()),
        }
    };
    let wrapped = |answer: Answer| answer.map_or_else(|fault| fault.to_value(), |value| Value::Array(vec![value]));
    Ok(Value::Array(calls.iter().map(answer_one).map(wrapped).collect()))
}

#[derive(Clone, Copy)]
struct Arguments<'a>(&'a [Value]);

impl<'a> Arguments<'a> {
    fn int(self, index: usize) -> Result<i32, Fault> {
        if let Some(&Value::Int(number)) = self.0.get(index) { Ok(number) } else { Err(type_error()) }
    }

    fn bool(self, index: usize) -> Result<bool, Fault> {
        if let Some(&Value::Bool(is_true)) = self.0.get(index) { Ok(is_true) } else { Err(type_error()) }
    }

    fn double(self, index: usize) -> Result<f64, Fault> {
        match self.0.get(index) {
            Some(&Value::Double(number)) if number.is_finite() => Ok(number),
            _ => Err(type_error()),
        }
    }

    fn string(self, index: usize) -> Result<&'a [u8], Fault> {
        if let Some(Value::String(bytes)) = self.0.get(index) { Ok(bytes) } else { Err(type_error()) }
    }

    fn base64(self, index: usize) -> Result<&'a [u8], Fault> {
        if let Some(Value::Base64(bytes)) = self.0.get(index) { Ok(bytes) } else { Err(type_error()) }
    }
}

impl From<SettingsError> for Fault {
    fn from(error: SettingsError) -> Self {
        Self(error.to_string())
    }
}

fn type_error() -> Fault {
    Fault("type error".into())
}

fn text(text: impl ToString) -> Answer {
    Ok(Value::String(text.to_string().into()))
}

fn added(result: Result<(), QueueFull>) -> Answer {
    result.map(|()| Value::Nothing).map_err(|full| Fault(full.to_string()))
}

fn version_struct() -> Answer {
    let number = |part: &str| Value::Int(part.parse().unwrap_or_default());
    Ok(Value::Struct(vec![
        (b"major".into(), number(env!("CARGO_PKG_VERSION_MAJOR"))),
        (b"minor".into(), number(env!("CARGO_PKG_VERSION_MINOR"))),
        (b"patch".into(), text(concat!(".", env!("CARGO_PKG_VERSION_PATCH")))?),
    ]))
}

/// Gives the old name. It keeps the carrier, if the mode fits there.
fn set_mode(state: &mut State, arguments: Arguments<'_>) -> Answer {
    let (name, old) = (arguments.string(0)?, *state.modem.settings());
    let Some(&mode) = Mode::ALL.iter().find(|mode| mode.name().as_bytes() == name) else {
        return text("No such modem");
    };
    state.tune_to(mode, old.carrier_hz())?;
    text(old.mode())
}

fn carrier_hz(state: &State) -> i32 {
    state.modem.settings().carrier_hz().round() as i32
}

/// Gives the old carrier.
fn set_carrier(state: &mut State, hz: i32) -> Result<i32, Fault> {
    let old_hz = carrier_hz(state);
    state.tune_to(state.modem.settings().mode(), hz as f32)?;
    Ok(old_hz)
}

fn get_dial(state: &mut State, _: Arguments<'_>) -> Answer {
    Ok(Value::Double(state.dial.hz.unwrap_or_default()))
}

/// Gives the old frequency.
fn set_dial(state: &mut State, arguments: Arguments<'_>) -> Answer {
    let hz = Some(arguments.double(0)?).filter(|hz| (0.0..=1e12).contains(hz));
    let hz = hz.ok_or_else(|| Fault("the frequency must be from 0 to 1e12 Hz".into()))?;
    Ok(Value::Double(std::mem::replace(&mut state.dial, Dial { hz: Some(hz), is_new: true }).hz.unwrap_or_default()))
}
