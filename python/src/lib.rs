//! `ejecta._native`: passes calls on to the library, without the GIL. Its types are in `ejecta/_native.pyi`.

mod results;
mod running;

use ejecta::Error;
use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

create_exception!(ejecta, DeckError, PyValueError, "A deck, option or file is wrong.");
create_exception!(ejecta, RunError, PyRuntimeError, "The run, the device or the disk has failed.");

fn raised(error: Error) -> PyErr {
    match error {
        Error::Input(text) => DeckError::new_err(text),
        other => RunError::new_err(other.to_string()),
    }
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::results::{FrameSource, frame_paths, read_table, tracer_array, tracer_names};
    #[pymodule_export]
    use super::running::{Stepper, command, resume, run, seconds};
    #[pymodule_export]
    use super::{DeckError, RunError};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("version", env!("CARGO_PKG_VERSION"))
    }
}
