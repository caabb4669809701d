//! The compiled half of the npm package. `src/` gives it its types and checks what it is given.

use js_sys::{Float32Array, Float64Array, Int16Array, RangeError, TypeError, Uint8Array};
use psk31_bindings::{self as common, Block, Error, Message, read_options};
use serde::de::DeserializeOwned;
use serde_wasm_bindgen::{Deserializer, to_value};
use wasm_bindgen::prelude::*;

const FULL_SCALE: f32 = 32_768.0;

type Outcome<T> = Result<T, JsValue>;

fn throw(error: Error) -> JsValue {
    RangeError::new(&error.to_string()).into()
}

fn read<T: DeserializeOwned>(options: JsValue) -> Outcome<T> {
    read_options(Deserializer::from(options)).map_err(throw)
}

/// Copies a typed array into the module's memory, unless there is no room for it.
macro_rules! copied {
    ($array:expr) => {{
        let mut numbers = Vec::new();
        numbers
            .try_reserve_exact($array.length() as usize)
            .map_err(|_| RangeError::new("there is not enough memory"))?;
        numbers.resize($array.length() as usize, Default::default());
        $array.copy_to(&mut numbers);
        numbers
    }};
}

fn with_block<T>(samples: &JsValue, call: impl FnOnce(Block<'_>) -> Result<T, Error>) -> Outcome<T> {
    let result = if let Some(array) = samples.dyn_ref::<Float32Array>() {
        call(Block::Single(&copied!(array)))
    } else if let Some(array) = samples.dyn_ref::<Int16Array>() {
        call(Block::Short(&copied!(array)))
    } else if let Some(array) = samples.dyn_ref::<Float64Array>() {
        call(Block::Double(&copied!(array)))
    } else {
        return Err(TypeError::new("the samples must be an Int16Array, a Float32Array or a Float64Array").into());
    };
    result.map_err(throw)
}

fn with_message<T>(text: &JsValue, call: impl FnOnce(Message<'_>) -> T) -> Outcome<T> {
    match (text.as_string(), text.dyn_ref::<Uint8Array>()) {
        (Some(text), _) => Ok(call(Message::Text(&text))),
        (_, Some(bytes)) => Ok(call(Message::Bytes(&copied!(bytes)))),
        _ => Err(TypeError::new("the text must be a string or a Uint8Array").into()),
    }
}

/// The floats are made a part at a time, since the module's memory never shrinks.
fn floats(numbers: Result<Vec<i16>, Error>) -> Outcome<Float32Array> {
    const PART: usize = 1 << 14;
    let numbers = numbers.map_err(throw)?;
    let array = Float32Array::new_with_length(numbers.len() as u32);
    for (start, part) in (0..).step_by(PART).zip(numbers.chunks(PART)) {
        let part: Vec<f32> = part.iter().map(|&number| f32::from(number) / FULL_SCALE).collect();
        array.subarray(start, start + part.len() as u32).copy_from(&part);
    }
    Ok(array)
}

/// The names of the standard modes.
#[wasm_bindgen]
pub fn modes() -> Vec<String> {
    common::mode_names()
}

/// The width of a mode.
#[wasm_bindgen]
pub fn bandwidth(mode: JsValue) -> Outcome<f32> {
    Ok(common::mode(&read::<String>(mode)?).map_err(throw)?.bandwidth_hz())
}

/// The samples of one over.
#[wasm_bindgen]
pub fn encode(text: &JsValue, options: JsValue) -> Outcome<Float32Array> {
    let options = read(options)?;
    floats(with_message(text, |message| common::encode(message, &options))?)
}

/// The text of one station.
#[wasm_bindgen]
pub fn decode(samples: &JsValue, options: JsValue) -> Outcome<String> {
    let options = read(options)?;
    with_block(samples, |block| common::decode(block, &options, &mut || true))
}

/// Every over.
#[wasm_bindgen]
pub fn scan(samples: &JsValue, options: JsValue) -> Outcome<JsValue> {
    let options = read(options)?;
    Ok(to_value(&with_block(samples, |block| common::scan(block, &options, &mut || true))?)?)
}

/// Takes blocks and gives events.
#[wasm_bindgen]
pub struct Stream(common::Stream);

#[wasm_bindgen]
impl Stream {
    /// One that hears one station.
    pub fn receiver(options: JsValue) -> Outcome<Self> {
        common::Stream::receiver(&read(options)?).map(Self).map_err(throw)
    }

    /// One that hears every station.
    pub fn skimmer(options: JsValue) -> Outcome<Self> {
        common::Stream::skimmer(&read(options)?).map(Self).map_err(throw)
    }

    /// One that gives spectra.
    pub fn waterfall(options: JsValue) -> Outcome<Self> {
        common::Stream::waterfall(&read(options)?).map(Self).map_err(throw)
    }

    /// Takes a block.
    pub fn process(&mut self, samples: &JsValue) -> Outcome<JsValue> {
        Ok(to_value(&with_block(samples, |block| self.0.process(block))?)?)
    }

    /// Ends the input.
    pub fn flush(&mut self) -> Outcome<JsValue> {
        Ok(to_value(&self.0.flush().map_err(throw)?)?)
    }

    /// Moves the carrier.
    pub fn retune(&mut self, carrier: f32) -> Outcome<()> {
        self.0.retune(carrier).map_err(throw)
    }

    /// Changes the squelch.
    #[wasm_bindgen(js_name = setSquelch)]
    pub fn set_squelch(&mut self, is_on: JsValue) -> Outcome<()> {
        self.0.set_squelch(read(is_on)?).map_err(throw)
    }

    /// Changes the AFC.
    #[wasm_bindgen(js_name = setAfc)]
    pub fn set_afc(&mut self, afc: JsValue) -> Outcome<()> {
        self.0.set_afc(read(afc)?).map_err(throw)
    }

    /// Carrier detect.
    #[wasm_bindgen(js_name = isBusy)]
    pub fn is_busy(&mut self) -> Outcome<bool> {
        self.0.is_busy().map_err(throw)
    }
}

/// Takes text and gives samples.
#[wasm_bindgen]
pub struct Sender(common::Sender);

#[wasm_bindgen]
impl Sender {
    /// One that is off.
    #[wasm_bindgen(constructor)]
    pub fn new(options: JsValue) -> Outcome<Self> {
        common::Sender::new(&read(options)?).map(Self).map_err(throw)
    }

    /// Adds to the over.
    pub fn write(&mut self, text: &JsValue) -> Outcome<()> {
        with_message(text, |message| self.0.write(message))
    }

    /// Ends the over when all is sent.
    pub fn finish(&mut self, morse: JsValue) -> Outcome<()> {
        self.0.finish(read::<Option<String>>(morse)?.as_deref()).map_err(throw)
    }

    /// The seconds that a whole over of this text takes.
    #[wasm_bindgen(js_name = airTime)]
    pub fn air_time_s(&self, text: &JsValue) -> Outcome<f32> {
        with_message(text, |message| self.0.air_time_s(message))
    }

    /// Bytes that are waiting.
    pub fn queued(&self) -> usize {
        self.0.queued()
    }

    /// Takes back the last character.
    #[wasm_bindgen(js_name = rubOut)]
    pub fn rub_out(&mut self) -> Option<String> {
        self.0.rub_out()
    }

    /// Sends a steady carrier.
    pub fn tune(&mut self) {
        self.0.tune();
    }

    /// Ends the over now.
    pub fn abort(&mut self) {
        self.0.abort();
    }

    /// Moves the carrier.
    pub fn retune(&mut self, carrier: f32) -> Outcome<()> {
        self.0.retune(carrier).map_err(throw)
    }

    /// Whether there are samples left.
    #[wasm_bindgen(js_name = isActive)]
    pub fn is_active(&self) -> bool {
        self.0.is_active()
    }

    /// The next frames.
    pub fn read(&mut self, frames: f64) -> Outcome<Float32Array> {
        floats(self.0.read(frames as usize))
    }
}
