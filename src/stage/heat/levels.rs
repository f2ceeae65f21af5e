//! The layout of the multigrid's levels, one after another in each of its fields.

use crate::device::Level;

/// Rows start on a boundary of the widest vector.
const ALIGNMENT: usize = 16;
/// A line of n cells is cut into pieces of √n, which makes the longest chain of work the shortest; but of no fewer than this.
const SHORTEST_PIECE: i32 = 8;

/// The pieces of the lines along one index.
pub fn pieces(level: &Level, axis: usize) -> i32 {
    (level.cells[axis] + level.piece[axis] - 1) / level.piece[axis]
}

/// From the mesh itself down to one cell.
pub fn of(cells: [usize; 2]) -> Vec<Level> {
    let halved = |cells: &[usize; 2]| (*cells != [1, 1]).then(|| cells.map(|n| n.div_ceil(2)));
    let mut end = 0;
    let mut place = |[columns, rows]: [usize; 2]| {
        // The edges take one more column and row than the cells, and a margin of one lies around both.
        let pitch = (columns + 2).next_multiple_of(ALIGNMENT);
        let first = end + pitch + ALIGNMENT;
        end = first + (rows + 2) * pitch;
        let cells = [columns as i32, rows as i32];
        let piece = cells.map(|count| count.isqrt().max(SHORTEST_PIECE));
        Level { cells, pitch: pitch as i32, first: first as i32, plane: 0, piece }
    };
    let levels: Vec<_> = std::iter::successors(Some(cells), halved).map(&mut place).collect();
    levels.into_iter().map(|level| Level { plane: end as i32, ..level }).collect()
}
