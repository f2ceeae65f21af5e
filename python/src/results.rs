//! Frames, tables and tracers, as numpy arrays.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ejecta::embed::{self, Array, Attribute, Column};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::raised;

fn to_numpy(
    py: Python<'_>,
    Array { shape, values, is_integer }: Array,
) -> PyResult<Bound<'_, PyAny>> {
    Ok(match is_integer {
        true => {
            PyArray1::from_iter(py, values.iter().map(|&own| own as u8)).reshape(shape)?.into_any()
        }
        false => PyArray1::from_vec(py, values).reshape(shape)?.into_any(),
    })
}

#[pyclass(frozen, module = "ejecta._native")]
pub struct FrameSource(pub embed::Frame);

#[pymethods]
impl FrameSource {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        py.detach(|| embed::Frame::open(&path)).map(Self).map_err(raised)
    }

    fn units(&self) -> BTreeMap<String, String> {
        self.0.units.clone()
    }

    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let all = PyDict::new(py);
        for (name, value) in &self.0.attributes {
            match value {
                Attribute::Integer(own) => all.set_item(name, own),
                Attribute::Number(own) => all.set_item(name, own),
                Attribute::Text(own) => all.set_item(name, own),
                Attribute::Numbers(own) => all.set_item(name, own),
                Attribute::Texts(own) => all.set_item(name, own),
            }?;
        }
        Ok(all)
    }

    fn array<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
        to_numpy(py, py.detach(|| self.0.array(name)).map_err(raised)?)
    }
}

#[pyfunction]
pub fn frame_paths(run: PathBuf) -> PyResult<Vec<PathBuf>> {
    embed::frame_paths(&run).map_err(raised)
}

#[pyfunction]
pub fn tracer_names(py: Python<'_>, run: PathBuf) -> PyResult<Vec<&'static str>> {
    py.detach(|| embed::tracer_names(&run)).map_err(raised)
}

#[pyfunction]
pub fn tracer_array<'py>(py: Python<'py>, run: PathBuf, name: &str) -> PyResult<Bound<'py, PyAny>> {
    to_numpy(py, py.detach(|| embed::tracer_array(&run, name)).map_err(raised)?)
}

#[pyfunction]
pub fn read_table(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyDict>> {
    let table = PyDict::new(py);
    for (name, column) in py.detach(|| embed::read_table(&path)).map_err(raised)? {
        match column {
            Column::Integers(own) => table.set_item(name, PyArray1::from_vec(py, own)),
            Column::Numbers(own) => table.set_item(name, PyArray1::from_vec(py, own)),
            Column::Texts(own) => {
                table.set_item(name, py.import("numpy")?.call_method1("array", (own, "U"))?)
            }
        }?;
    }
    Ok(table)
}
