//! Which elements a kernel reads and writes, relative to its own site.

use naga::Span;

use super::polynomial::Polynomial;
use crate::library::{Global, Library};

/// One load or store.
pub struct Access {
    field: Global,
    is_store: bool,
    /// How many sites away it is, along the index on which that is more. None if it is no fixed step from the site.
    distance: Option<i64>,
    /// None if it is not known before the kernel runs.
    plane: Option<i64>,
    span: Span,
}

impl Access {
    /// Takes the index apart as `first + (row + j) · pitch + column + i + plane · k` (shaders/common/grid.wgsl).
    pub fn new(field: Global, is_store: bool, index: &Polynomial, span: Span) -> Self {
        let less = |whole: Polynomial, symbol| whole.plus(&Polynomial::symbol(symbol), -1);
        let (plane, in_plane) = index.divided("grid.plane");
        let (row, in_row) = in_plane.divided("grid.pitch");
        let steps = [less(less(in_row, "grid.first"), "column"), less(row, "row")];
        let [i, j] = steps.map(|step| step.greatest_magnitude());
        let distance = i.zip(j).map(|(i, j)| i.max(j));
        Self { field, is_store, distance, plane: plane.as_constant(), span }
    }
}

#[derive(Default)]
pub struct Footprint(pub Vec<Access>);

impl Footprint {
    fn of(&self, field: Global) -> impl Iterator<Item = &Access> {
        self.0.iter().filter(move |access| access.field == field)
    }

    pub fn reads(&self, field: Global) -> bool {
        self.of(field).any(|access| !access.is_store)
    }

    pub fn writes(&self, field: Global) -> bool {
        self.of(field).any(|access| access.is_store)
    }

    /// The furthest that an access is from the site. None if one may be anywhere.
    pub fn reach(&self, field: Global) -> Option<i64> {
        self.of(field).try_fold(0, |reach, access| Some(access.distance?.max(reach)))
    }

    /// The planes that a field must have for those accesses whose plane is known.
    pub fn planes(&self, field: Global) -> i64 {
        let near = self.of(field).filter(|access| access.distance.is_some());
        near.filter_map(|access| Some(access.plane? + 1)).fold(0, i64::max)
    }

    /// Refuses a kernel whose sites would race: one that touches a neighbour's element of a plane that it writes.
    pub fn check(&self, library: &Library, kernel: &str) -> Result<(), String> {
        for access in self.0.iter().filter(|access| access.distance > Some(0)) {
            let is_same_plane =
                |other: &&Access| access.plane.zip(other.plane).is_none_or(|(a, b)| a == b);
            if let Some(store) =
                self.of(access.field).filter(is_same_plane).find(|other| other.is_store)
            {
                return Err(format!(
                    "{}: kernel_{kernel} touches `{}` at another site, while its own sites write that at {}",
                    library.place(access.span),
                    library.name(access.field),
                    library.place(store.span),
                ));
            }
        }
        Ok(())
    }
}
