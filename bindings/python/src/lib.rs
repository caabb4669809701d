//! `psk31._native`. The modules in `psk31/` give it its signatures and its types.

mod codes;
mod kit;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use psk31_bindings::{self as common, Block, Error, Listening, Message, read_options};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pythonize::{Depythonizer, pythonize};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// How often long work looks for Ctrl-C. That needs the GIL, which another thread may hold for 5 ms.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(200);

type Object<'py> = Bound<'py, PyAny>;

fn raise(error: Error) -> PyErr {
    if error.is_memory() { PyMemoryError::new_err(error.to_string()) } else { PyValueError::new_err(error.to_string()) }
}

macro_rules! options {
    ($object:expr) => {
        read_options(&mut Depythonizer::from_object($object)).map_err(raise)?
    };
}

#[derive(FromPyObject)]
enum Numbers<'py> {
    Short(PyReadonlyArray1<'py, i16>),
    Single(PyReadonlyArray1<'py, f32>),
    Double(PyReadonlyArray1<'py, f64>),
}

impl Numbers<'_> {
    fn block(&self) -> PyResult<Block<'_>> {
        Ok(match self {
            Self::Short(array) => Block::Short(array.as_slice()?),
            Self::Single(array) => Block::Single(array.as_slice()?),
            Self::Double(array) => Block::Double(array.as_slice()?),
        })
    }
}

fn message<'a>(text: &'a Object<'_>) -> PyResult<Message<'a>> {
    text.cast::<PyBytes>()
        .map_or_else(|_| text.extract().map(Message::Text), |bytes| Ok(Message::Bytes(bytes.as_bytes())))
}

type Call<T> = fn(Block<'_>, &Listening, &mut dyn FnMut() -> bool) -> Result<T, Error>;

/// Does a call on a whole recording without the GIL, and stops if a signal handler raises an exception.
fn listen<T: Send>(call: Call<T>, samples: &Numbers<'_>, options: &Object<'_>) -> PyResult<T> {
    let (block, listening) = (samples.block()?, options!(options));
    let (mut checked, mut signal) = (Instant::now(), Ok(()));
    let result = options.py().detach(|| {
        call(block, &listening, &mut || {
            if checked.elapsed() > SIGNAL_INTERVAL {
                signal = Python::attach(|py| py.check_signals());
                checked = Instant::now();
            }
            signal.is_ok()
        })
    });
    signal.and(result.map_err(raise))
}

#[pyfunction]
fn modes() -> Vec<String> {
    common::mode_names()
}

#[pyfunction]
fn encode<'py>(py: Python<'py>, text: &Object<'_>, options: &Object<'_>) -> PyResult<Bound<'py, PyArray1<i16>>> {
    let (message, sending) = (message(text)?, options!(options));
    Ok(py.detach(|| common::encode(message, &sending)).map_err(raise)?.into_pyarray(py))
}

#[pyfunction]
fn decode(samples: Numbers<'_>, options: &Object<'_>) -> PyResult<String> {
    listen(common::decode, &samples, options)
}

#[pyfunction]
fn scan<'py>(samples: Numbers<'_>, options: &Object<'py>) -> PyResult<Object<'py>> {
    Ok(pythonize(options.py(), &listen(common::scan, &samples, options)?)?)
}

#[pyfunction]
fn spots<'py>(samples: Numbers<'_>, options: &Object<'py>) -> PyResult<Object<'py>> {
    Ok(pythonize(options.py(), &listen(common::spots, &samples, options)?)?)
}

/// The times and the ratios of a run of soft bits.
type Run<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<f32>>);

#[pyfunction]
fn soft_bits<'py>(samples: Numbers<'_>, options: &Object<'py>) -> PyResult<Vec<Run<'py>>> {
    let (py, runs) = (options.py(), listen(common::soft_bits, &samples, options)?);
    Ok(runs.into_iter().map(|run| (run.times_s.into_pyarray(py), run.llrs.into_pyarray(py))).collect())
}

/// Waits for its turn at something that threads share, and works on it. Both are done without the GIL.
fn in_turn<T: Send, R: Send>(py: Python<'_>, shared: &Mutex<T>, work: impl FnOnce(&mut T) -> R + Send) -> R {
    py.detach(|| work(&mut shared.lock().unwrap_or_else(PoisonError::into_inner)))
}

#[pyclass(frozen)]
struct Stream(Mutex<common::Stream>);

impl Stream {
    fn of(made: Result<common::Stream, Error>) -> PyResult<Self> {
        made.map(Mutex::new).map(Self).map_err(raise)
    }
}

#[pymethods]
impl Stream {
    #[staticmethod]
    fn receiver(options: &Object<'_>) -> PyResult<Self> {
        Self::of(common::Stream::receiver(&options!(options)))
    }

    #[staticmethod]
    fn skimmer(options: &Object<'_>) -> PyResult<Self> {
        Self::of(common::Stream::skimmer(&options!(options)))
    }

    #[staticmethod]
    fn waterfall(options: &Object<'_>) -> PyResult<Self> {
        Self::of(common::Stream::waterfall(&options!(options)))
    }

    fn process<'py>(&self, py: Python<'py>, samples: Numbers<'_>) -> PyResult<Object<'py>> {
        let block = samples.block()?;
        Ok(pythonize(py, &in_turn(py, &self.0, |own| own.process(block)).map_err(raise)?)?)
    }

    fn flush<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        Ok(pythonize(py, &in_turn(py, &self.0, common::Stream::flush).map_err(raise)?)?)
    }

    fn retune(&self, py: Python<'_>, carrier: f32) -> PyResult<()> {
        in_turn(py, &self.0, |own| own.retune(carrier)).map_err(raise)
    }

    fn set_squelch(&self, py: Python<'_>, is_on: bool) -> PyResult<()> {
        in_turn(py, &self.0, |own| own.set_squelch(is_on)).map_err(raise)
    }

    fn set_afc(&self, afc: &Object<'_>) -> PyResult<()> {
        let name = options!(afc);
        in_turn(afc.py(), &self.0, |own| own.set_afc(name)).map_err(raise)
    }

    fn is_busy(&self, py: Python<'_>) -> PyResult<bool> {
        in_turn(py, &self.0, common::Stream::is_busy).map_err(raise)
    }
}

#[pyclass(frozen)]
struct Sender(Mutex<common::Sender>);

#[pymethods]
impl Sender {
    #[new]
    fn new(options: &Object<'_>) -> PyResult<Self> {
        common::Sender::new(&options!(options)).map(Mutex::new).map(Self).map_err(raise)
    }

    fn write(&self, text: &Object<'_>) -> PyResult<()> {
        message(text).map(|message| in_turn(text.py(), &self.0, |own| own.write(message)))
    }

    fn air_time_s(&self, text: &Object<'_>) -> PyResult<f32> {
        message(text).map(|message| in_turn(text.py(), &self.0, |own| own.air_time_s(message)))
    }

    fn queued(&self, py: Python<'_>) -> usize {
        in_turn(py, &self.0, |own| own.queued())
    }

    fn rub_out(&self, py: Python<'_>) -> Option<String> {
        in_turn(py, &self.0, common::Sender::rub_out)
    }

    fn finish(&self, py: Python<'_>, morse: Option<&str>) -> PyResult<()> {
        in_turn(py, &self.0, |own| own.finish(morse)).map_err(raise)
    }

    fn tune(&self, py: Python<'_>) {
        in_turn(py, &self.0, common::Sender::tune);
    }

    fn abort(&self, py: Python<'_>) {
        in_turn(py, &self.0, common::Sender::abort);
    }

    fn retune(&self, py: Python<'_>, carrier: f32) -> PyResult<()> {
        in_turn(py, &self.0, |own| own.retune(carrier)).map_err(raise)
    }

    fn is_active(&self, py: Python<'_>) -> bool {
        in_turn(py, &self.0, |own| own.is_active())
    }

    fn read<'py>(&self, py: Python<'py>, frames: usize) -> PyResult<Bound<'py, PyArray1<i16>>> {
        Ok(in_turn(py, &self.0, |own| own.read(frames)).map_err(raise)?.into_pyarray(py))
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::codes::{fec_decode, fec_encode, varicode_decode, varicode_encode};
    #[pymodule_export]
    use super::kit::{check, fade, mishaps, noise, paths, simulate};
    #[pymodule_export]
    use super::{Sender, Stream, decode, encode, modes, scan, soft_bits, spots};
}
