//! Which elements a kernel reads and writes, relative to its own site.

use naga::Span;

use super::polynomial::Polynomial;
use crate::library::{Global, Library};

/// One load or store.
pub struct Access {
    field: Global,
    is_store: bool,
    /// How many sites it may lie behind the kernel's along each index, and ahead. None if it is no fixed step from there.
    stencil: Option<[[i64; 2]; 2]>,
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
        let [i, j] = steps.map(|step| step.range());
        let stencil = i.zip(j).map(|(i, j)| [[-i[0], -j[0]], [i[1], j[1]]]);
        Self { field, is_store, stencil, plane: plane.as_constant(), span }
    }

    fn is_elsewhere(&self) -> bool {
        self.stencil.is_some_and(|stencil| stencil != [[0; 2]; 2])
    }
}

#[derive(Default)]
pub struct Footprint {
    pub accesses: Vec<Access>,
    /// About how much arithmetic a site does, if it takes every branch.
    pub operations: usize,
}

impl Footprint {
    fn of(&self, field: Global) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(move |access| access.field == field)
    }

    pub fn reads(&self, field: Global) -> bool {
        self.of(field).any(|access| !access.is_store)
    }

    pub fn writes(&self, field: Global) -> bool {
        self.of(field).any(|access| access.is_store)
    }

    /// The furthest that an access lies behind the site, and ahead of it. None if one may be anywhere.
    pub fn stencil(&self, field: Global) -> Option<[[i64; 2]; 2]> {
        self.of(field).try_fold([[0; 2]; 2], |most, access| {
            let own = access.stencil?;
            Some([0, 1].map(|side| [0, 1].map(|axis| most[side][axis].max(own[side][axis]))))
        })
    }

    /// The planes that a field must have for those accesses whose plane is known.
    pub fn planes(&self, field: Global) -> i64 {
        let near = self.of(field).filter(|access| access.stencil.is_some());
        near.filter_map(|access| Some(access.plane? + 1)).fold(0, i64::max)
    }

    /// Refuses a kernel whose sites would race: one that touches a neighbour's element of a plane that it writes.
    pub fn check(&self, library: &Library, kernel: &str) -> Result<(), String> {
        for access in self.accesses.iter().filter(|access| access.is_elsewhere()) {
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
