//! How a stage declares its fields.

use crate::device::{Field, Keeping};
use crate::problem::mesh::Centring;
use crate::problem::quantity::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// This many planes of values at the mesh's sites. With none the field may be named, and reads as zeros.
    Planes(Centring, usize),
    /// This many elements, which a kernel indexes as it likes.
    List(usize),
}

pub fn cells(planes: usize) -> Shape {
    Shape::Planes(Centring::Cell, planes)
}

pub fn nodes(planes: usize) -> Shape {
    Shape::Planes(Centring::Node, planes)
}

impl Shape {
    pub fn mesh_planes(self) -> Option<usize> {
        match self {
            Self::Planes(_, planes) => Some(planes),
            Self::List(_) => None,
        }
    }

    pub fn planes(self) -> usize {
        self.mesh_planes().unwrap_or(0)
    }
}

/// A field that a checkpoint keeps. All others follow from these.
#[derive(Clone, Debug)]
pub struct State {
    pub field: Field,
    pub shape: Shape,
    /// That of each plane, or of each block of a list, in turn, over and over.
    pub units: Vec<Unit>,
    /// The elements in a block of a list.
    pub block: usize,
    pub trial: Option<Field>,
    /// Whether the trial counts on the zeros that the last cycle has left where there is no matter.
    pub is_sparse: bool,
    /// Of a list.
    pub keeping: Keeping,
    /// The bounds of a quantity that the remap carries.
    pub carried: Option<[f64; 2]>,
    /// The names of its planes in frames.
    pub shown: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub enum Unit {
    Of(Quantity),
    Time,
    /// One over a time.
    Rate,
}

impl State {
    pub fn new(field: Field, shape: Shape, quantity: Quantity) -> Self {
        Self {
            field,
            shape,
            units: vec![Unit::Of(quantity)],
            block: 1,
            trial: None,
            is_sparse: false,
            keeping: Keeping::Common,
            carried: None,
            shown: &[],
        }
    }

    /// Kernels change `trial` instead, which is committed if the cycle succeeds.
    /// Without one, the field may be written only after the last kernel that can fault.
    pub fn with_trial(self, trial: Field) -> Self {
        Self { trial: Some(trial), ..self }
    }

    /// The same for a trial that is written only in the slots that hold matter.
    pub fn with_sparse_trial(self, trial: Field) -> Self {
        Self { is_sparse: true, ..self.with_trial(trial) }
    }

    /// It is an amount for each unit of a cell's mass, which the remap conserves and keeps within these bounds.
    pub fn carried_within(self, least: f64, most: f64) -> Self {
        Self { carried: Some([least, most]), ..self }
    }

    /// Frames and pictures show its planes, which are of cells, under these names.
    #[allow(dead_code, reason = "the stages of a build may have nothing to show")]
    pub fn shown_as(self, names: &'static [&'static str]) -> Self {
        Self { shown: names, ..self }
    }
}

/// Given the number of a site among those that the problem holds, it sets the value of each plane there, in CGS. A list is one site, with all its elements.
pub type Initial<'a> = Box<dyn Fn(usize, &mut [f64]) + Sync + 'a>;

/// Spares the closure its types.
pub fn initial<'a>(values: impl Fn(usize, &mut [f64]) + Sync + 'a) -> Initial<'a> {
    Box::new(values)
}

/// A field that is no part of the state.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    pub field: Field,
    pub shape: Shape,
    pub is_scratch: bool,
    /// Of a list.
    pub keeping: Keeping,
}

/// One kernel writes all that is read of it, and only later kernels of the same cycle read it.
/// Its memory serves other scratch before and after. If it has one plane, any kernel that writes it without reading it makes it anew.
pub fn scratch(field: Field, shape: Shape) -> Work {
    Work { field, shape, is_scratch: true, keeping: Keeping::Common }
}

/// It has memory of its own, which starts as zeros.
pub fn kept(field: Field, shape: Shape) -> Work {
    Work { field, shape, is_scratch: false, keeping: Keeping::Common }
}

/// A list of so many elements, each of which only the slab that writes it reads.
pub fn private(field: Field, length: usize) -> Work {
    Work { keeping: Keeping::Private, ..kept(field, Shape::List(length)) }
}
