//! Going on from a state that was saved when a cell held one material for good, and vacuum was a thin gas.
//! That gas stays as it is, and is too thin to exert a force.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::saved::SavedFields;
use crate::device::Field;
use crate::error::Result;
use crate::problem::material::Material;
use crate::problem::mesh::neighbours;
use crate::problem::parts::{Label, Part};
use crate::problem::{Problem, Rezone};
use crate::stage::mixture::layout;

/// Materials that differed only in name counted as the first of them, and vacuum was of the material fewest cells away. Gathers.
fn fixed_materials(problem: &Problem) -> Vec<usize> {
    let nameless = |material: &Material| Material { name: String::new(), ..material.clone() };
    let first_alike = |own: &Material| {
        problem
            .used_materials()
            .find(|(_, other)| nameless(other) == nameless(own))
            .map(|(index, _)| index)
    };
    let alike: Vec<_> = problem.materials.iter().map(first_alike).collect();
    let in_cell = |cell| alike[problem.start.parts.of(cell).first()?.material];
    let mut materials =
        problem.mesh.by_rows(|cells| cells.map(in_cell).collect::<Vec<_>>()).concat();
    let mut front: VecDeque<_> =
        (0..materials.len()).filter(|&cell| materials[cell].is_some()).collect();
    while let Some(cell) = front.pop_front() {
        for next in neighbours(cell, problem.mesh.cells) {
            if materials[next].is_none() {
                materials[next] = materials[cell];
                front.push_back(next);
            }
        }
    }
    materials.into_iter().map(Option::unwrap_or_default).collect()
}

/// Such a run may have carried a region into the cells of any material.
fn label_every_material(problem: &mut Problem) {
    let materials: Vec<_> = problem.used_materials().map(|(index, _)| index).collect();
    let of_region = |region| {
        materials.iter().map(move |&material| Label { region, material, shares: Vec::new() })
    };
    problem.start.labels = (0..problem.start.fractions.len()).flat_map(of_region).collect();
}

/// Saved fields, some of which are replaced.
pub struct Migrated<'a> {
    saved: &'a dyn SavedFields,
    replaced: BTreeMap<String, Vec<f64>>,
}

impl SavedFields for Migrated<'_> {
    fn lengths(&self) -> BTreeMap<String, usize> {
        self.saved.lengths().into_iter().chain(self.replaced.lengths()).collect()
    }

    fn values(&self, name: &str, piece: Range<usize>) -> Result<Vec<f64>> {
        if self.replaced.contains_key(name) { &self.replaced } else { self.saved }
            .values(name, piece)
    }
}

/// Fits the state to the problem, and the problem to what the run began as. A state that fits neither is left to be refused.
/// Gathers.
pub fn migrate<'a>(problem: &mut Problem, saved: &'a dyn SavedFields) -> Result<Migrated<'a>> {
    let (name, lengths, mut replaced) =
        (|field: Field| field.info().name, saved.lengths(), BTreeMap::new());
    let length = |field| lengths.get(name(field)).copied().unwrap_or(0);
    let cells = problem.mesh.cell_count();
    let has_its_labels = length(Field::Fraction) == cells * problem.start.labels.len();
    if problem.ale.rezone == Rezone::Eulerian && length(Field::Hold) > 0 {
        // The default rezoner had followed the flow.
        problem.ale.rezone = Rezone::Auto;
    }
    if lengths.contains_key(name(Field::PartMass)) {
        if !has_its_labels {
            label_every_material(problem);
        }
        return Ok(Migrated { saved, replaced });
    }
    if !problem.is_mixture() && has_its_labels {
        return Ok(Migrated { saved, replaced });
    }
    let materials = fixed_materials(problem);
    let held = |field| {
        if length(field) > 0 { saved.values(name(field), 0..length(field)) } else { Ok(Vec::new()) }
    };
    let (mass, energy, fractions) =
        (held(Field::Mass)?, held(Field::Energy)?, held(Field::Fraction)?);
    if problem.is_mixture() && mass.len() == cells && energy.len() == cells {
        let whole = |cell: usize| {
            [Part { material: materials[cell], fill: 1.0, mass: mass[cell], energy: energy[cell] }]
        };
        let parts = (0..cells).map(whole).collect();
        for (field, values) in layout::slots(&parts, |_, part| part) {
            let count = if field == Field::VoidShare { 1 } else { problem.slots() };
            // Each cell has one part, so the other slots stay empty.
            let mut planes = vec![0.0; count * cells];
            planes[..cells].chunks_mut(1).enumerate().for_each(|(cell, own)| values(cell, own));
            replaced.insert(name(field).into(), planes);
        }
    }
    let regions: Vec<_> = fractions.chunks(cells).collect();
    if regions.len() == problem.start.fractions.len() {
        let is_labelled = |region, material| {
            problem
                .start
                .labels
                .iter()
                .any(|label| (label.region, label.material) == (region, material))
        };
        let has_strayed = |(region, shares): (usize, &&[f64])| {
            shares
                .iter()
                .zip(&materials)
                .any(|(&share, &material)| share > 0.0 && !is_labelled(region, material))
        };
        if regions.iter().enumerate().any(has_strayed) {
            label_every_material(problem);
        }
        let planes = problem.start.labels.iter().flat_map(|label| regions[label.region]);
        replaced.insert(name(Field::Fraction).into(), planes.copied().collect());
    }
    Ok(Migrated { saved, replaced })
}
