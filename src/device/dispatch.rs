//! One run of a kernel.

use std::ops::Range;

use super::declarations::{Binding, Field, Kernel, Launch, Reach, code};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dispatch {
    pub kernel: Kernel,
    /// The first of its sites, and how many there are. A single kernel ignores both.
    pub origin: [i32; 2],
    pub size: [i32; 2],
    /// The kernel's `launch.argument` and `launch.item`.
    pub argument: i32,
    pub item: i32,
    /// Names in the kernel, each with the field that stands behind it in this run.
    stand_ins: [Option<(Field, Field)>; 2],
    /// The state that the device's clock must be in for the kernel to run, or `ANY_STATE`.
    pub gate: i32,
    /// How far from its own site the kernel may touch a field of the mesh.
    pub reach: Reach,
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
            origin: [0; 2],
            size,
            argument: 0,
            item: 0,
            stand_ins: [None; 2],
            gate: code::ANY_STATE,
            reach: Reach::Within(1),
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
        Self { reach: Reach::Within(sites), ..self }
    }

    pub fn reaching_anywhere(self) -> Self {
        Self { reach: Reach::Anywhere, ..self }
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
        self.origin[axis]..self.origin[axis] + self.size[axis]
    }

    pub fn site_count(self) -> i64 {
        i64::from(self.size[0]) * i64::from(self.size[1])
    }

    /// Without what only a GPU's entry points need.
    pub(super) fn launch(self) -> Launch {
        let Self { origin, size, argument, item, gate, halo, .. } = self;
        let books_sides = self.books_sides.into();
        let exponent_bits = f32::INFINITY.to_bits() as i32;
        Launch {
            origin,
            size,
            argument,
            item,
            gate,
            exponent_bits,
            halo,
            books_sides,
            ..Launch::default()
        }
    }
}
