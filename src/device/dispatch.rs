//! One run of a kernel.

use std::ops::Range;

use super::declarations::{Binding, Field, Kernel, Launch, code};

/// What of a dispatch falls to one slab of the mesh's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cut {
    /// All of it. It touches only lists.
    Whole,
    /// Its rows of sites, which are those of the mesh or of its level; and those of the halo that later kernels read.
    Rows,
    /// Along this axis, each site stands for so many rows of the mesh.
    Strips { axis: usize, rows: usize },
    /// The kernel asks `is_in_slab`.
    Masked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dispatch {
    pub kernel: Kernel,
    /// How many sites it has. A single kernel ignores that.
    pub size: [i32; 2],
    pub cut: Cut,
    /// Along each axis, the first site that this run takes and the one after its last.
    pub part: [[i32; 2]; 2],
    /// The same among the rows of a GPU's tiles, if it is a command's first member.
    pub(super) tile_rows: [i32; 2],
    /// The level of the multigrid that it works on, and another that it may read.
    pub levels: [u8; 2],
    /// A bit for each of its bindings whose field it makes anew.
    pub remade: u64,
    /// It runs again, for its next item, until no slab has changed a list.
    pub is_repeated: bool,
    /// The kernel's `launch.argument` and `launch.item`.
    pub argument: i32,
    pub item: i32,
    /// Names in the kernel, each with the field that stands behind it in this run.
    stand_ins: [Option<(Field, Field)>; 2],
    /// The state that the device's clock must be in for the kernel to run, or `ANY_STATE`.
    pub gate: i32,
    /// How far the kernel may touch a field of the mesh or of a level: from its site, or from the rows that this stands for.
    pub reach: u8,
    /// If it is fused with the dispatches before it, the rows by which it must trail the first of them.
    pub lag: Option<u8>,
    /// A GPU may run it in one workgroup, with its neighbours in the list that say the same.
    pub joins_gang: bool,
    /// The fusion that a GPU runs it in, by its number.
    pub fusion: Option<u16>,
    /// Its sites are the mesh's, and it runs only on those within its `halo` of a tile that is awake.
    pub skips_sleepers: bool,
    pub halo: i32,
    /// It also runs along the sides while sleeping matter presses on them, so that their impulse is booked.
    pub books_sides: bool,
}

impl Kernel {
    /// On this many sites from the first, each of which may touch its eight neighbours.
    pub fn over(self, size: [i32; 2]) -> Dispatch {
        Dispatch {
            kernel: self,
            size,
            cut: Cut::Whole,
            part: size.map(|count| [0, count]),
            tile_rows: [0, i32::MAX],
            levels: [0; 2],
            remade: 0,
            is_repeated: false,
            argument: 0,
            item: 0,
            stand_ins: [None; 2],
            gate: code::ANY_STATE,
            reach: 1,
            lag: None,
            joins_gang: false,
            fusion: None,
            skips_sleepers: false,
            halo: 0,
            books_sides: false,
        }
    }

    pub fn once(self) -> Dispatch {
        self.over([1, 1])
    }
}

impl Dispatch {
    pub fn with(self, argument: i32) -> Self {
        Self { argument, ..self }
    }

    pub fn for_item(self, item: i32) -> Self {
        Self { item, ..self }
    }

    pub fn when(self, state: i32) -> Self {
        Self { gate: state, ..self }
    }

    pub fn reaching(self, sites: u8) -> Self {
        Self { reach: sites, ..self }
    }

    pub fn cut_by(self, cut: Cut) -> Self {
        Self { cut, ..self }
    }

    pub fn on_level(self, level: usize) -> Self {
        Self { levels: [level as u8; 2], ..self }
    }

    pub fn reading_level(self, level: usize) -> Self {
        Self { levels: [self.levels[0], level as u8], ..self }
    }

    pub fn repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }

    /// Only those of its sites that have these indices along an axis.
    pub fn within(mut self, axis: usize, sites: Range<i32>) -> Self {
        let [first, end] = self.part[axis];
        let first = first.max(sites.start);
        self.part[axis] = [first, end.min(sites.end).max(first)];
        self
    }

    pub fn booking_sides(self) -> Self {
        Self { books_sides: true, ..self }
    }

    pub fn in_gang(self) -> Self {
        Self { joins_gang: true, ..self }
    }

    /// Puts `field` behind the kernel's `name`. A dispatch has room for two such.
    pub fn binding(self, name: Field, field: Field) -> Self {
        assert!(self.stand_ins[1].is_none(), "{:?} has two stand-ins already", self.kernel);
        Self { stand_ins: [Some((name, field)), self.stand_ins[0]], ..self }
    }

    /// The kernel's bindings, each with the field that is really behind it.
    pub fn uses(self) -> impl Iterator<Item = Binding> {
        self.kernel.info().bindings.iter().map(move |&named| {
            let stand_in = self.stand_ins.iter().flatten().find(|pair| pair.0 == named.field);
            Binding { field: stand_in.map_or(named.field, |pair| pair.1), ..named }
        })
    }

    /// The indices of its sites along one axis.
    pub(super) fn sites(self, axis: usize) -> Range<i32> {
        self.part[axis][0]..self.part[axis][1]
    }

    pub fn site_count(self) -> i64 {
        (self.sites(0).len() * self.sites(1).len()) as i64
    }

    /// `rest` has what only a GPU's entry points need.
    pub(super) fn launch(self, rest: Launch) -> Launch {
        let Self { part, size, argument, item, gate, halo, .. } = self;
        let books_sides = self.books_sides.into();
        let exponent_bits = f32::INFINITY.to_bits() as i32;
        Launch {
            size,
            low: part.map(|own| own[0]),
            high: part.map(|own| own[1]),
            argument,
            item,
            gate,
            exponent_bits,
            halo,
            books_sides,
            ..rest
        }
    }
}
