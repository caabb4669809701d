//! `psk31._native`. The modules in `psk31/` give it its signatures and its types.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use psk31_bindings::{self as common, Block, Error, Listening, Message, read_options};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pythonize::{Depythonizer, pythonize};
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

#[pyclass]
struct Stream(common::Stream);

#[pymethods]
impl Stream {
    #[staticmethod]
    fn receiver(options: &Object<'_>) -> PyResult<Self> {
        common::Stream::receiver(&options!(options)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn skimmer(options: &Object<'_>) -> PyResult<Self> {
        common::Stream::skimmer(&options!(options)).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn waterfall(options: &Object<'_>) -> PyResult<Self> {
        common::Stream::waterfall(&options!(options)).map(Self).map_err(raise)
    }

    fn process<'py>(&mut self, py: Python<'py>, samples: Numbers<'_>) -> PyResult<Object<'py>> {
        let block = samples.block()?;
        Ok(pythonize(py, &py.detach(|| self.0.process(block)).map_err(raise)?)?)
    }

    fn flush<'py>(&mut self, py: Python<'py>) -> PyResult<Object<'py>> {
        Ok(pythonize(py, &py.detach(|| self.0.flush()).map_err(raise)?)?)
    }
}

#[pyclass]
struct Sender(common::Sender);

#[pymethods]
impl Sender {
    #[new]
    fn new(options: &Object<'_>) -> PyResult<Self> {
        common::Sender::new(&options!(options)).map(Self).map_err(raise)
    }

    fn write(&mut self, text: &Object<'_>) -> PyResult<()> {
        message(text).map(|message| self.0.write(message))
    }

    fn finish(&mut self) {
        self.0.finish();
    }

    fn abort(&mut self) {
        self.0.abort();
    }

    fn retune(&mut self, carrier: f32) -> PyResult<()> {
        self.0.retune(carrier).map_err(raise)
    }

    fn is_active(&self) -> bool {
        self.0.is_active()
    }

    fn read<'py>(&mut self, py: Python<'py>, frames: usize) -> PyResult<Bound<'py, PyArray1<i16>>> {
        Ok(py.detach(|| self.0.read(frames)).map_err(raise)?.into_pyarray(py))
    }
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Sender, Stream, decode, encode, modes, scan};
}
