//! Exact, conservative transfer from one mesh to any other, by intersecting their cells.
//!
//! Density is linear about a cell's centre of volume. What the mass carries (velocity, energy,
//! fractions) is linear about its centre of mass, so each is both conserved and bounded.
//! In a mixed cell each material lies behind its own interface, and only the velocity has a slope.

mod linear;
mod matter;
mod overlap;

use crate::error::{Error, Result};
use crate::problem::material::species::SPECIES_FIELDS;
use crate::problem::mesh::Point;
use crate::problem::parts::Solid;
use crate::problem::snapshot::{PartState, Snapshot};
use crate::problem::vacuum;
use linear::{Linear, offset, reconstruct};
use matter::{CellMatter, Grain};
use overlap::Tree;

/// What a part of the plane holds. In rz it is for the full turn.
#[derive(Clone, Debug, Default)]
pub struct Content {
    /// The part that is not vacuum.
    pub volume: f64,
    pub mass: f64,
    pub momentum: Point,
    pub kinetic_energy: f64,
    pub parts: Vec<PartContent>,
    /// The mass of each of the snapshot's named regions.
    pub region_masses: Vec<f64>,
}

/// What it holds of one of the snapshot's materials.
#[derive(Clone, Copy, Debug, Default)]
pub struct PartContent {
    pub material: usize,
    pub volume: f64,
    pub mass: f64,
    pub internal_energy: f64,
    /// Times the mass.
    pub solid: Solid,
    /// The share by which its electrons are hotter than in equilibrium, times the mass.
    pub electron_lead: f64,
}

impl Content {
    fn part(&mut self, material: usize) -> &mut PartContent {
        let known = self.parts.iter().position(|part| part.material == material);
        let at = known.unwrap_or_else(|| {
            self.parts.push(PartContent { material, ..Default::default() });
            self.parts.len() - 1
        });
        &mut self.parts[at]
    }
}

/// A snapshot as fields that can be integrated over any polygon.
#[derive(Debug)]
pub struct Donor {
    tree: Tree,
    /// None in vacuum.
    matter: Vec<Option<CellMatter>>,
    mass_centres: Vec<Option<Point>>,
    velocity: Vec<[Linear; 2]>,
    energy: Vec<Linear>,
    /// The mean that the energies of a cell's parts had in the snapshot.
    former_energy: Vec<f64>,
    /// Of each cell; empty with one temperature.
    electron_leads: Vec<f64>,
    regions: Vec<String>,
    fractions: Vec<Vec<Linear>>,
}

/// The mean motion of a cell's corners.
#[derive(Clone, Copy, Default)]
struct Motion {
    velocity: Point,
    /// Specific.
    kinetic_energy: f64,
}

fn half_square([x, y]: Point) -> f64 {
    0.5 * (x * x + y * y)
}

/// Spreads `gap` over specific values in proportion to their size, so that zero stays zero.
fn spread(gap: f64, mass: &[f64], values: &mut [f64]) {
    let size: f64 = mass.iter().zip(&*values).map(|(mass, value)| mass * value.abs()).sum();
    if size > 0.0 {
        let share = (gap / size).max(-1.0);
        values.iter_mut().for_each(|value| *value += share * value.abs());
    }
}

/// Takes `excess` out of the `kinetic` energy by drawing all velocities towards their mean, which
/// keeps the momentum.
fn slow_down(velocity: &mut [[Linear; 2]], mass: &[f64], kinetic: f64, excess: f64) {
    let total: f64 = mass.iter().sum();
    let mean = [0, 1].map(|axis| {
        velocity.iter().zip(mass).map(|(cell, mass)| mass * cell[axis].mean).sum::<f64>() / total
    });
    let relative = kinetic - total * half_square(mean);
    let factor = if relative > excess { (1.0 - excess / relative).sqrt() } else { 0.0 };
    for cell in velocity {
        *cell = [0, 1].map(|axis| cell[axis].drawn_towards(mean[axis], factor));
    }
}

/// The motion of each cell's matter. A snapshot has the masses of cells and nodes but not of corners,
/// so these are taken by volume, and the little that this misses of the nodes' totals is made up.
fn motions(snapshot: &Snapshot, is_matter: &[bool]) -> Vec<Motion> {
    let Snapshot { mesh, mass, velocity, node_mass, .. } = snapshot;
    let mut missed_mass = node_mass.clone();
    let mut columns = [(); 3].map(|()| vec![0.0; mass.len()]);
    let carried = |node: usize| [velocity[node][0], velocity[node][1], half_square(velocity[node])];
    for cell in 0..mass.len() {
        let volumes = mesh.quad(cell).subzone_volumes(mesh.geometry).map(|volume| volume.max(0.0));
        let total: f64 = volumes.iter().sum();
        for (node, volume) in mesh.corners(cell).into_iter().zip(volumes) {
            missed_mass[node] -= mass[cell] * volume / total;
            for (column, value) in columns.iter_mut().zip(carried(node)) {
                column[cell] += if is_matter[cell] { value * volume / total } else { 0.0 };
            }
        }
    }
    for (k, column) in columns.iter_mut().enumerate() {
        let gap = missed_mass.iter().enumerate().map(|(node, mass)| mass * carried(node)[k]).sum();
        spread(gap, mass, column);
    }
    let [x, y, kinetic] = columns;
    (0..mass.len()).map(|c| Motion { velocity: [x[c], y[c]], kinetic_energy: kinetic[c] }).collect()
}

fn electron_leads(snapshot: &Snapshot) -> Vec<f64> {
    let electrons = snapshot.stage_fields.iter().filter(|own| own.name == SPECIES_FIELDS[0].0);
    let lead = |(own, &even): (&f64, &f64)| if even > 0.0 { own / even - 1.0 } else { 0.0 };
    electrons.flat_map(|own| own.values.iter().zip(&snapshot.temperature)).map(lead).collect()
}

impl Donor {
    pub fn new(snapshot: &Snapshot) -> Result<Self> {
        let Snapshot { mesh, mass, .. } = snapshot;
        let cells = || 0..mesh.cell_count();
        let is_sound = |cell: usize| {
            let corners = mesh.quad(cell).corner_triangles();
            let reflex = corners.iter().filter(|&&area| area < -1e-9 * mesh.quad(cell).area());
            mesh.volume(cell) > 0.0 && reflex.count() <= 1
        };
        if let Some(cell) = cells().find(|&cell| !is_sound(cell)) {
            let (i, j) = (cell % mesh.cells[0], cell / mesh.cells[0]);
            return Err(Error::Input(format!("the frame's mesh is tangled at cell ({i}, {j})")));
        }
        let means: Vec<f64> = cells().map(|cell| mass[cell] / mesh.volume(cell)).collect();
        let floor = vacuum::threshold(snapshot.vacuum_density);
        let is_matter: Vec<bool> = means.iter().map(|&density| density > floor).collect();
        let centre = |cell: usize| mesh.quad(cell).volume_centroid(mesh.geometry);
        let volume_centres: Vec<_> = cells().map(|c| is_matter[c].then(|| centre(c))).collect();
        let kind = |own: &[PartState]| match own {
            [only] if only.fill == 1.0 => Some(only.material),
            _ => None,
        };
        let kinds: Vec<_> = snapshot.parts.cells().map(kind).collect();
        let density = reconstruct(mesh, &volume_centres, &kinds, &means);
        let in_cell = |cell: usize| {
            let middle = volume_centres[cell]?;
            Some(CellMatter::new(snapshot, cell, (density[cell].relative(), middle)))
        };
        let matter: Vec<_> = cells().map(in_cell).collect();
        let mass_centres: Vec<_> =
            matter.iter().map(|own| own.as_ref().map(CellMatter::centre_of_mass)).collect();

        // Kinetic energy that a linear velocity does not hold becomes heat in the same cell.
        let mut velocity = vec![[Linear::default(); 2]; mass.len()];
        let (mut energy, mut kinetic, mut owed) = (vec![0.0; mass.len()], 0.0, 0.0);
        for (cell, motion) in motions(snapshot, &is_matter).into_iter().enumerate() {
            let Some((own, about)) = matter[cell].as_ref().zip(mass_centres[cell]) else {
                continue;
            };
            let (nodes, quad) = (mesh.corners(cell), mesh.quad(cell));
            let vertices = quad.0.map(|vertex| offset(vertex, about));
            velocity[cell] = [0, 1].map(|axis| {
                let samples =
                    [0, 1, 2, 3].map(|k| (vertices[k], snapshot.velocity[nodes[k]][axis]));
                Linear::limited(motion.velocity[axis], &samples, vertices)
            });
            let held = own.all_grains().into_iter().map(|Grain { at, mass, .. }| {
                mass * half_square(velocity[cell].map(|component| component.at(offset(at, about))))
            });
            let held: f64 = held.sum();
            let heat = motion.kinetic_energy - held / mass[cell];
            kinetic += held;
            energy[cell] = snapshot.energy[cell] + heat.max(0.0);
            owed -= mass[cell] * heat.min(0.0);
        }
        // Where it holds too much, all the heat pays; and in cold matter, the motion.
        let unpaid = owed - mass.iter().zip(&energy).map(|(m, e)| m * e.abs()).sum::<f64>();
        spread(-owed, mass, &mut energy);
        if unpaid > 0.0 {
            let matter: Vec<f64> =
                cells().map(|c| if is_matter[c] { mass[c] } else { 0.0 }).collect();
            slow_down(&mut velocity, &matter, kinetic, unpaid);
        }

        let carried = |means: &[f64]| reconstruct(mesh, &mass_centres, &kinds, means);
        Ok(Self {
            tree: Tree::new(mesh),
            energy: carried(&energy),
            regions: snapshot.fractions.iter().map(|(name, _)| name.clone()).collect(),
            fractions: snapshot.fractions.iter().map(|(_, shares)| carried(shares)).collect(),
            former_energy: snapshot.energy.clone(),
            electron_leads: electron_leads(snapshot),
            matter,
            mass_centres,
            velocity,
        })
    }

    /// The snapshot's named regions, in the order of [`Content::region_masses`].
    pub fn regions(&self) -> &[String] {
        &self.regions
    }

    /// The polygons run anticlockwise, and need not be convex.
    pub fn content(&self, polygons: &[Vec<Point>]) -> Content {
        let mut sum =
            Content { region_masses: vec![0.0; self.fractions.len()], ..Content::default() };
        for polygon in polygons {
            self.add_content(polygon, &mut sum);
        }
        sum
    }

    fn add_content(&self, polygon: &[Point], sum: &mut Content) {
        for cell in self.tree.cells_near(polygon) {
            let Some((matter, about)) = self.matter[cell].as_ref().zip(self.mass_centres[cell])
            else {
                continue;
            };
            for Grain { part, at, volume, mass } in matter.grains_in(polygon) {
                let arm = offset(at, about);
                let velocity = self.velocity[cell].map(|component| component.at(arm));
                sum.volume += volume;
                sum.mass += mass;
                sum.momentum = [0, 1].map(|axis| sum.momentum[axis] + mass * velocity[axis]);
                sum.kinetic_energy += mass * half_square(velocity);
                let own = sum.part(part.material);
                own.volume += volume;
                own.mass += mass;
                own.solid = std::array::from_fn(|at| own.solid[at] + mass * part.solid[at]);
                own.electron_lead += mass * self.electron_leads.get(cell).unwrap_or(&0.0);
                own.internal_energy +=
                    mass * (self.energy[cell].at(arm) + (part.energy - self.former_energy[cell]));
                for (total, fraction) in sum.region_masses.iter_mut().zip(&self.fractions) {
                    *total += mass * fraction[cell].at(arm);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
