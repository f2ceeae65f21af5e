//! A rectangle of the state, as a snapshot in physical units.

use rayon::prelude::*;

use crate::device::Field;
use crate::device::code::ON_AXIS;
use crate::problem::Problem;
use crate::problem::material::species::{SPECIES_FIELDS, Species};
use crate::problem::mesh::Mesh;
use crate::problem::parts::{Part, PerCell, SOLID_FIELDS, Solid};
use crate::problem::quantity::Quantity;
use crate::problem::snapshot::{PartState, Snapshot, StageField};
use crate::stage::common::{Domain, Lattice, State, Unit, to_points};
use crate::stage::mixture::layout;

/// With more parts than a band is likely to have, the threads share out their equations of state.
const SHARED_PARTS: usize = 1 << 16;

/// A cold part may owe a little energy, which it pays when it is next heated.
/// A snapshot shows the debts as paid by all the rest of that material in proportion, so that its total is still the true one.
pub(super) struct Debts(Vec<Account>);

/// Of one material.
struct Account {
    /// The specific energy at 0 K.
    least: f64,
    /// The energy under that, which is negative, and over it.
    owed: f64,
    spare: f64,
}

impl Debts {
    pub fn new(domain: &Domain) -> Self {
        let account = |least| Account { least, owed: 0.0, spare: 0.0 };
        Self(domain.problem.materials.iter().map(|own| account(own.least_energy())).collect())
    }

    pub fn count(&mut self, parts: &[Part]) {
        for part in parts {
            let account = &mut self.0[part.material];
            match part.mass * (part.energy - account.least) {
                amount if amount < 0.0 => account.owed += amount,
                amount if amount > 0.0 => account.spare += amount,
                _ => {}
            }
        }
    }

    fn settle(&self, parts: &mut [Part], is_forgiven: bool) {
        for part in parts {
            let Account { least, owed, spare } = self.0[part.material];
            if owed < 0.0 {
                let kept = if is_forgiven { 1.0 } else { (1.0 + owed / spare).max(0.0) };
                part.energy = least + kept * (part.energy - least).max(0.0);
            }
        }
    }
}

/// The deviator is the mean by volume, as the pressure is. The rest are means by mass, over the parts that are solids.
fn solid_means(parts: &PerCell<PartState>, problem: &Problem) -> impl Iterator<Item = StageField> {
    SOLID_FIELDS.into_iter().enumerate().map(|(at, (name, quantity))| {
        let mean = |own: &[PartState]| {
            let solids = || own.iter().filter(|part| problem.materials[part.material].is_solid());
            let mass: f64 = solids().map(|part| part.mass).sum();
            let weight = |part: &PartState| match quantity {
                Quantity::Pressure => part.fill,
                _ => part.mass / mass,
            };
            solids().fold(0.0, |sum, part| sum + weight(part) * part.solid[at])
        };
        StageField { name: name.into(), quantity, values: parts.cells().map(mean).collect() }
    })
}

/// By mass.
fn species_means(parts: &PerCell<Part>, species: &[Species], mass: &[f64]) -> [StageField; 2] {
    [0, 1].map(|at| {
        let ((name, quantity), mut values) = (SPECIES_FIELDS[at], vec![0.0; mass.len()]);
        for ((cell, part), own) in parts.numbered().zip(species) {
            values[cell] += part.mass / mass[cell] * own.temperatures[at];
        }
        StageField { name: name.into(), quantity, values }
    })
}

/// Whether the parts of cells are made from this field.
pub(super) fn is_of_parts(field: Field, domain: &Domain) -> bool {
    match domain.is_mixture() {
        true => layout::FIELDS.contains(&field) || field == Field::VoidShare,
        false => [Field::Mass, Field::Energy].contains(&field),
    }
}

/// The fields that a snapshot is made from.
pub(super) fn shown_state(domain: &Domain) -> impl Iterator<Item = &State> {
    use Field::*;
    let is_read = move |field| {
        is_of_parts(field, domain)
            || [Position, Velocity, NodeMass, Solid, Fraction, ElectronEnergy].contains(&field)
    };
    domain
        .state
        .iter()
        .filter(move |own| own.shape.planes() > 0 && (is_read(own.field) || !own.shown.is_empty()))
}

/// A rectangle of the mesh, which may be all of it.
pub(super) struct Reading<'a, F> {
    pub domain: &'a Domain,
    /// With the rectangle's cells.
    pub lattice: Lattice,
    pub corner: [usize; 2],
    /// Gives a field's values there in CGS, and is asked once for each.
    pub fetch: F,
}

impl<F: FnMut(&State) -> Vec<f64>> Reading<'_, F> {
    fn fetch(&mut self, field: Field) -> Vec<f64> {
        shown_state(self.domain)
            .find(|state| state.field == field)
            .map_or(Vec::new(), &mut self.fetch)
    }

    /// Its cells' numbers in the mesh, or with `extra` of one its nodes'.
    fn numbers(&self, extra: usize) -> impl Iterator<Item = usize> + use<F> {
        let ([i, j], [columns, rows]) = (self.corner, self.lattice.cells.map(|own| own + extra));
        let pitch = self.domain.lattice.cells[0] + extra;
        (j..j + rows).flat_map(move |row| row * pitch + i..row * pitch + i + columns)
    }

    fn stage_fields(&mut self) -> Vec<StageField> {
        let (lattice, cells) = (self.lattice, self.lattice.cells.iter().product());
        let mut fields = Vec::new();
        for state in self.domain.state.iter().filter(|state| !state.shown.is_empty()) {
            let Unit::Of(quantity) = state.units[0] else { continue };
            let factor = if quantity.is_extensive() { lattice.scales.revolution } else { 1.0 };
            let planes = (self.fetch)(state);
            fields.extend(state.shown.iter().zip(planes.chunks(cells)).map(|(&name, plane)| {
                StageField {
                    name: name.into(),
                    quantity,
                    values: plane.iter().map(|value| factor * value).collect(),
                }
            }));
        }
        fields
    }

    /// With masses for the full turn.
    pub fn parts(&mut self) -> PerCell<Part> {
        let mut parts = if self.domain.is_mixture() {
            layout::from_planes(
                &layout::FIELDS.map(|field| self.fetch(field)),
                &self.fetch(Field::VoidShare),
            )
        } else {
            let state = self.fetch(Field::Mass).into_iter().zip(self.fetch(Field::Energy));
            let own = self.numbers(0).zip(state);
            let whole = |(cell, (mass, energy))| {
                [Part { material: self.domain.material_in(cell), fill: 1.0, mass, energy }]
            };
            own.map(whole).collect()
        };
        parts.all_mut().iter_mut().for_each(|part| part.mass *= self.domain.scales().revolution);
        parts
    }

    /// Of each part, one cell after another; empty in a problem without solids.
    fn solids(&mut self, parts: &PerCell<Part>) -> Vec<Solid> {
        if !self.domain.has_solids {
            return Vec::new();
        }
        let planes = self.fetch(Field::Solid);
        let (cells, slots) = (self.lattice.cells.iter().product::<usize>(), self.domain.slots);
        let in_slot =
            |cell, slot| std::array::from_fn(|at| planes[(at * slots + slot) * cells + cell]);
        let in_cell =
            |(cell, own): (usize, &[Part])| (0..own.len()).map(move |slot| in_slot(cell, slot));
        parts.cells().enumerate().flat_map(in_cell).collect()
    }

    /// Of each part, one cell after another; empty with one temperature.
    fn species(&mut self, parts: &PerCell<Part>, mesh: &Mesh) -> Vec<Species> {
        let (planes, materials) =
            (self.fetch(Field::ElectronEnergy), &self.domain.problem.materials);
        let in_cell = |(cell, own): (usize, &[Part])| -> Vec<_> {
            let of_part = |(part, plane): (&Part, &[f64])| {
                materials[part.material].species(
                    part.density(mesh.volume(cell)),
                    part.energy,
                    plane[cell],
                )
            };
            own.iter().zip(planes.chunks(mesh.cell_count())).map(of_part).collect()
        };
        parts.cells().enumerate().filter(|_| !planes.is_empty()).flat_map(in_cell).collect()
    }

    /// The share of each cell's mass that is of each named region.
    fn fractions(&mut self, parts: &PerCell<Part>, mass: &[f64]) -> Vec<(String, Vec<f64>)> {
        let planes = self.fetch(Field::Fraction);
        let start = &self.domain.problem.start;
        let mut fractions: Vec<_> =
            start.fractions.iter().map(|(name, _)| (name.clone(), vec![0.0; mass.len()])).collect();
        for (label, shares) in start.labels.iter().zip(planes.chunks(mass.len())) {
            for (cell, part) in parts.numbered().filter(|(_, part)| part.material == label.material)
            {
                fractions[label.region].1[cell] += part.mass / mass[cell] * shares[cell];
            }
        }
        fractions
    }

    pub fn mesh(&mut self) -> Mesh {
        let nodes = to_points(&self.fetch(Field::Position));
        Mesh { geometry: self.domain.problem.mesh.geometry, cells: self.lattice.cells, nodes }
    }

    /// `debts` are those of the whole mesh. A patch without them knows too little of the rest, and shows its own as forgiven.
    pub fn snapshot(mut self, time: f64, cycle: u64, debts: Option<&Debts>) -> Snapshot {
        let mesh = self.mesh();
        let velocity = to_points(&self.fetch(Field::Velocity));
        let mut node_mass = self.fetch(Field::NodeMass);
        for (mass, node) in node_mass.iter_mut().zip(self.numbers(1)) {
            *mass = if self.domain.roles.at(node) & ON_AXIS == 0 {
                *mass * self.lattice.scales.revolution
            } else {
                0.0
            };
        }
        let mut parts = self.parts();
        match debts {
            Some(debts) => debts.settle(parts.all_mut(), false),
            None => {
                let mut own = Debts::new(self.domain);
                own.count(parts.all());
                own.settle(parts.all_mut(), self.lattice.cells != self.domain.lattice.cells);
            }
        }
        let mass: Vec<f64> =
            parts.cells().map(|own| own.iter().fold(0.0, |sum, part| sum + part.mass)).collect();
        let (fractions, mut stage_fields) = (self.fractions(&parts, &mass), self.stage_fields());
        let (solids, species) = (self.solids(&parts), self.species(&parts, &mesh));
        let problem = &self.domain.problem;

        let numbered: Vec<_> = parts.numbered().collect();
        let state_of = |(number, &(cell, part)): (usize, &(usize, &Part))| {
            let &Part { material, fill, mass, energy } = part;
            let solid = solids.get(number).copied().unwrap_or_default();
            let density = mass / (fill * mesh.volume(cell));
            let state = problem.materials[material].state(density, energy);
            let (own, temperature) = (species.get(number), state.temperature);
            let pressure = own.map_or(state.pressure, |own| own.pressure);
            (
                PartState { material, fill, mass, density, energy, pressure, temperature, solid },
                own.map_or(state.ionization, |own| own.ionization),
            )
        };
        let (states, ionizations): (Vec<_>, Vec<_>) = match numbered.len() > SHARED_PARTS {
            true => numbered.par_iter().enumerate().map(state_of).unzip(),
            false => numbered.iter().enumerate().map(state_of).unzip(),
        };
        let mut means = [(); 5].map(|()| vec![0.0; mass.len()]);
        for (((cell, _), part), ionization) in numbered.iter().zip(&states).zip(ionizations) {
            let (PartState { fill, density, pressure, energy, temperature, .. }, share) =
                (*part, part.mass / mass[*cell]);
            let terms = [
                fill * density,
                fill * pressure,
                share * energy,
                share * temperature,
                share * ionization,
            ];
            means.iter_mut().zip(terms).for_each(|(mean, term)| mean[*cell] += term);
        }
        let [density, pressure, energy, temperature, ionization] = means;
        let first = self.domain.materials.first().copied().unwrap_or(0);
        let heaviest = |own: &[Part]| {
            own.iter().max_by(|a, b| a.mass.total_cmp(&b.mass)).map_or(first, |part| part.material)
                as u8
        };
        if problem.plasma.has_two_temperatures {
            stage_fields.extend(species_means(&parts, &species, &mass));
        }
        let shown = parts.with_items(states);
        if self.domain.has_solids {
            stage_fields.extend(solid_means(&shown, problem));
        }
        Snapshot {
            time,
            cycle,
            density,
            pressure,
            energy,
            temperature,
            ionization,
            material: parts.cells().map(heaviest).collect(),
            parts: shown,
            vacuum_density: self.domain.vacuum_density,
            fractions,
            stage_fields,
            mesh,
            velocity,
            node_mass,
            mass,
        }
    }
}
