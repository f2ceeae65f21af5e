//! What a GPU is given for a list of dispatches: one command for each, or for several that are fused.

use std::ops::Range;

use super::code::{BRANCHES, LANES};
use super::partials::Partials;
use super::{Binding, Cut, Dispatch, Field, Precision, Stencil};

/// A field that a tile keeps in workgroup memory, from the first kernel that writes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Resident {
    pub field: Field,
    pub planes: usize,
    pub first_writer: usize,
    /// Whether the tile starts with the field's values rather than zeros, and whether it writes its own sites back.
    pub is_loaded: bool,
    pub is_stored: bool,
}

/// A workgroup runs some kernels in turn on a tile of sites, one a lane. Tiles overlap by a rim,
/// where a kernel repeats the work of the neighbouring tiles as far as later kernels read its results.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tiling {
    pub rim: Stencil,
    /// How far into the rim each kernel runs.
    pub overlaps: Vec<Stencil>,
    pub residents: Vec<Resident>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Tiles(Tiling),
    /// One workgroup runs the kernels in turn, each on all its sites.
    Gang,
    /// A single kernel, in one lane.
    Single,
    /// Shortens the partials of a single kernel, and does not run it.
    Fold,
}

static ALONE: Form =
    Form::Tiles(Tiling { rim: Stencil::NONE, overlaps: Vec::new(), residents: Vec::new() });

/// Running the members one by one has the same result, but for scratch that nothing reads any more.
#[derive(Clone, Debug, PartialEq)]
struct Fusion {
    members: Vec<Dispatch>,
    form: Form,
}

#[derive(Clone, Copy)]
pub struct Command<'a> {
    pub members: &'a [Dispatch],
    pub form: &'a Form,
}

/// The fusions of a plan, by the numbers that its dispatches have.
#[derive(Clone, Default)]
pub struct Fusions {
    list: Vec<Fusion>,
    pub(super) partials: Partials,
    /// The rows whose sums the device answers for.
    pub(super) slab: Range<i32>,
}

impl Tiling {
    /// Long rows are read fastest, and a square has the least rim.
    pub fn shape(&self) -> [i32; 2] {
        let columns = if self.rim.is_wide() { LANES.isqrt() } else { 32 };
        [columns, LANES / columns]
    }

    /// The sites within the rim.
    pub fn own(&self) -> [i32; 2] {
        [0, 1].map(|axis| self.shape()[axis] - self.rim.behind[axis] - self.rim.ahead[axis])
    }

    pub fn overlap(&self, member: usize) -> Stencil {
        self.overlaps.get(member).copied().unwrap_or_default()
    }

    /// Whether that member has this field in the tile.
    pub fn holds(&self, field: Field, member: usize) -> bool {
        self.residents.iter().any(|own| own.field == field && own.first_writer <= member)
    }
}

impl<'a> Command<'a> {
    pub fn alone(dispatch: &'a Dispatch) -> Self {
        let form = if dispatch.kernel.info().single { &Form::Single } else { &ALONE };
        Self { members: std::slice::from_ref(dispatch), form }
    }

    /// Its kernels, each once.
    pub fn name(self) -> String {
        let mut names = Vec::new();
        for name in self.members.iter().map(|member| member.kernel.info().name) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let prefix = if *self.form == Form::Fold { "fold for " } else { "" };
        prefix.to_owned() + &names.join(" + ")
    }

    /// The first member that runs the same kernel on the same fields as this one.
    pub fn first_alike(self, member: usize) -> usize {
        let own = self.members[member];
        let is_alike = |other: &Dispatch| {
            other.kernel == own.kernel
                && other.uses().zip(own.uses()).all(|(a, b)| a.field == b.field)
        };
        self.members.iter().position(is_alike).unwrap_or(member)
    }

    pub fn skips_sleepers(self) -> bool {
        self.members[0].skips_sleepers
    }

    /// The slots of its kernels' reductions.
    pub fn reductions(self) -> Vec<usize> {
        let all = self.members.iter().flat_map(|member| member.kernel.info().reductions);
        all.copied().collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    /// A gang's launches are too many for FXC to index as a uniform.
    pub fn has_uniform(self, field: Field) -> bool {
        field.info().is_uniform && !(field == Field::Launch && *self.form == Form::Gang)
    }

    /// How many lanes collect each reduction of a single kernel.
    pub fn lanes_for_each(self) -> i32 {
        LANES / self.reductions().len().next_power_of_two() as i32
    }

    /// At most.
    pub fn workgroup_bytes(self, precision: Precision) -> usize {
        let Form::Tiles(Tiling { residents, .. }) = self.form else { return 0 };
        let tile = residents
            .iter()
            .map(|own| own.planes * own.field.layout(precision).size)
            .sum::<usize>();
        LANES as usize * tile + (LANES + BRANCHES) as usize * Field::Partials.layout(precision).size
    }

    /// Along each axis.
    pub(super) fn workgroups(self, partials: &Partials) -> [Range<i32>; 2] {
        match self.form {
            Form::Tiles(tiling) => [0, 1].map(|axis| {
                let (each, parts) =
                    (tiling.own()[axis], self.members.iter().map(|own| own.sites(axis)));
                let tiles = parts.filter(|own| !own.is_empty());
                let tiles = tiles.map(|own| own.start / each..(own.end + each - 1) / each);
                let all =
                    tiles.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0);
                let [first, end] = [[0, i32::MAX], self.members[0].tile_rows][axis];
                all.start.max(first)..all.end.min(end)
            }),
            Form::Gang | Form::Single => [0..1, 0..1],
            Form::Fold => [0..partials.folding_workgroups(), 0..self.reductions().len() as i32],
        }
    }

    /// What it does with each field in the device's memory.
    pub fn uses(self) -> Vec<Binding> {
        let mut uses = Vec::<Binding>::new();
        for (number, member) in self.members.iter().enumerate() {
            for mut used in member.uses() {
                match self.form {
                    Form::Tiles(tiling) if tiling.holds(used.field, number) => {
                        let own = tiling.residents.iter().filter(|own| own.field == used.field);
                        used.reads = own.clone().any(|own| own.is_loaded);
                        used.writes = own.clone().any(|own| own.is_stored);
                        used.writable = used.writes;
                        if !used.reads && !used.writes {
                            continue;
                        }
                    }
                    Form::Fold if used.field == Field::Clock => used.writable = false,
                    Form::Fold if !matches!(used.field, Field::Launch | Field::Partials) => {
                        continue;
                    }
                    _ => {}
                }
                match uses.iter_mut().find(|known| known.field == used.field) {
                    Some(known) => {
                        known.reads |= used.reads;
                        known.writes |= used.writes;
                        known.writable |= used.writable;
                    }
                    None => uses.push(used),
                }
            }
        }
        if self.skips_sleepers() && uses.iter().all(|used| used.field != Field::Sleeping) {
            uses.push(Binding::reading(Field::Sleeping));
        }
        uses
    }
}

impl Fusions {
    /// None as yet, on a mesh with so many nodes.
    pub fn new(nodes: [i32; 2]) -> Self {
        let mut fusions = Self::default();
        fusions.make_room(&[super::Kernel::SumTotals.over(nodes).cut_by(Cut::Rows)]);
        fusions.confine(0..nodes[1]);
        fusions
    }

    /// For the partials of these, fused or not.
    pub fn make_room(&mut self, dispatches: &[Dispatch]) {
        dispatches.iter().for_each(|own| self.partials.make_room(Command::alone(own)));
    }

    pub fn confine(&mut self, slab: Range<i32>) {
        self.partials.confine(&slab);
        self.slab = slab;
    }

    /// Marks these dispatches as its members.
    pub fn add(&mut self, members: &mut [Dispatch], form: Form) {
        let number = Some(self.list.len() as u16);
        members.iter_mut().for_each(|member| member.fusion = number);
        self.partials.make_room(Command { members, form: &form });
        self.list.push(Fusion { members: members.to_vec(), form });
    }

    /// From now on the members of this one's fusion run one by one.
    pub fn dissolve(&mut self, member: Dispatch) {
        member.fusion.iter().for_each(|&number| self.list[usize::from(number)].members.clear());
    }

    pub fn commands<'a>(&'a self, mut dispatches: &'a [Dispatch]) -> Vec<Command<'a>> {
        let mut commands = Vec::new();
        while let Some(first) = dispatches.first() {
            let fusion = first.fusion.and_then(|number| self.list.get(usize::from(number)));
            let whole = |own: &'a Fusion| {
                let members = dispatches.get(..own.members.len())?;
                let is_it = |(a, b): (&Dispatch, &Dispatch)| {
                    (a.fusion, a.kernel, a.size) == (b.fusion, b.kernel, b.size)
                };
                let is_whole = !members.is_empty() && members.iter().zip(&own.members).all(is_it);
                is_whole.then_some(Command { members, form: &own.form })
            };
            let command = fusion.and_then(whole).unwrap_or(Command::alone(first));
            let is_folded = *command.form == Form::Single && self.partials.is_folded(command);
            commands.extend(is_folded.then_some(Command { form: &Form::Fold, ..command }));
            commands.push(command);
            dispatches = &dispatches[command.members.len()..];
        }
        commands
    }
}
