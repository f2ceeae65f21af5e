//! The layout of the multigrid's levels, one after another in each of its fields.
//!
//! The finer ones are cut into slabs, as the mesh is. Every slab repeats the work on the coarser ones.

use crate::device::code::LANES;
use crate::device::slabs::coarse_grain;
use crate::device::{Field, Level, Sheet};
use crate::stage::common::Domain;

/// Rows start on a boundary of the widest vector.
const ALIGNMENT: usize = 16;
/// A line of n cells is cut into pieces of about √n, which makes the longest chain of work the shortest; but of no fewer than this.
const SHORTEST_PIECE: usize = 8;
/// One workgroup takes about as long over this many cells as a GPU does to start a dispatch.
const GANG_CELLS: usize = 16 * LANES as usize;

pub struct Levels {
    /// From the mesh itself down to one cell.
    pub all: Vec<Level>,
    /// How many are cut into slabs.
    pub parted: usize,
}

/// The pieces of the lines along one index.
pub fn pieces(level: &Level, axis: usize) -> i32 {
    (level.cells[axis] + level.piece[axis] - 1) / level.piece[axis]
}

pub fn fits_gang(level: &Level) -> bool {
    level.cells.iter().map(|&own| own as usize).product::<usize>() <= GANG_CELLS
}

impl Levels {
    pub fn of(domain: &Domain) -> Self {
        let halved = |cells: &[usize; 2]| (*cells != [1, 1]).then(|| cells.map(|n| n.div_ceil(2)));
        let shapes: Vec<_> = std::iter::successors(Some(domain.lattice.cells), halved).collect();
        let grain = coarse_grain(domain.lattice.cells[1]);
        let large = shapes.iter().take_while(|[columns, rows]| columns * rows > GANG_CELLS).count();
        // A slab needs a row of each colour.
        let parted = large.clamp(1, grain.ilog2() as usize);
        let mut end = 0;
        let place = |(number, &[columns, rows]): (usize, &[usize; 2])| {
            // The last that is cut is read whole by the next.
            let is_partly_held = number + 1 < parted;
            let held = if is_partly_held {
                domain.slabs.held(domain.ranks().rank(), number as u8)
            } else {
                0..rows + 1
            };
            // The edges take one more column and row than the cells, and a margin of one lies around both.
            let pitch = (columns + 2).next_multiple_of(ALIGNMENT);
            let first = (end + pitch + ALIGNMENT) as isize - (held.start * pitch) as isize;
            end += ALIGNMENT + (held.len() + 2) * pitch;
            let mut piece = [columns, rows].map(|count| count.isqrt().max(SHORTEST_PIECE));
            piece[1] = if number < parted { grain >> number } else { piece[1] };
            let [cells, piece] = [[columns, rows], piece].map(|pair| pair.map(|own| own as i32));
            Level { cells, pitch: pitch as i32, first: first as i32, plane: 0, piece }
        };
        let all: Vec<_> = shapes.iter().enumerate().map(place).collect();
        Self {
            all: all.into_iter().map(|level| Level { plane: end as i32, ..level }).collect(),
            parted,
        }
    }

    pub fn sheets(&self, field: Field, planes: usize) -> impl Iterator<Item = Sheet> {
        (0..).zip(&self.all[..self.parted]).map(move |(level, own)| {
            let (plane, pitch, first) =
                (own.plane as usize, own.pitch as usize, own.first as isize);
            Sheet { field, level, planes, plane, pitch, first }
        })
    }
}
