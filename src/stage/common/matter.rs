//! The state that every problem has, and what follows from it (shaders/common/state.wgsl).

use std::ops::Range;

use rayon::prelude::*;

use super::domain::Domain;
use super::fields::{Initial, Shape, State, Work, cells, kept, nodes, private};
use super::roles::{anvil, is_area_weighted, straight_wall};
use super::stage::{Account, Stage};
use super::{materials, perimeter, start};
use crate::constants::KELVIN_PER_EV;
use crate::device::code::*;
use crate::device::{Device, Dispatch, Field, Settings, Term};
use crate::error::Result;
use crate::problem::material::Material;
use crate::problem::mesh::{Centring, Point, neighbours};
use crate::problem::quantity::Quantity;
use crate::problem::scales::bounding_box;
use crate::problem::{Boundary, Problem, vacuum};
use crate::stage::rezone;

pub struct Common;

fn resolution(Domain { problem, lattice, .. }: &Domain) -> Point {
    let [low, high] = bounding_box(&problem.mesh.perimeter());
    let step = |axis: usize| match lattice.gauge.is_integer {
        true => lattice.gauge.quantum[axis],
        false => f64::EPSILON * high[axis].max(-low[axis]),
    };
    [0, 1].map(|axis| step(axis) / lattice.scales.length)
}

/// It is raised by a hair, so that round-off leaves the nodes on it in the target.
fn face(Domain { problem, lattice, .. }: &Domain) -> [f64; 4] {
    problem.face.map_or([0.0; 4], |face| {
        let ([x, y], origin_depth) = (face.inward, face.locate([0.0; 2])[0]);
        [-x, -y, origin_depth / lattice.scales.length + 1e-3, 0.0]
    })
}

fn settings(domain: &Domain) -> Settings {
    let problem = &domain.problem;
    let walls = [0, 1, 2, 3].map(|side| straight_wall(problem, side).unwrap_or_default());
    let anvils = [0, 1, 2, 3].map(|side| anvil(problem, side).unwrap_or_default());
    let vacuum_density = domain.vacuum_density / domain.scales().density;
    let rezone_every = if problem.is_rezoned() { problem.ale.every } else { 0 };
    Settings {
        sides: problem.boundaries.each_ref().map(|boundary| match boundary {
            Boundary::Wall => BOUNDARY_WALL,
            Boundary::Anvil => BOUNDARY_ANVIL,
            Boundary::Free => BOUNDARY_FREE,
            Boundary::Outflow => BOUNDARY_OUTFLOW,
            Boundary::Velocity(_) => BOUNDARY_VELOCITY,
            Boundary::Pressure(_) => BOUNDARY_PRESSURE,
        }),
        wall_x: walls.map(|[x, _]| x),
        wall_y: walls.map(|[_, y]| y),
        anvil_x: anvils.map(|([x, _], _)| x),
        anvil_y: anvils.map(|([_, y], _)| y),
        anvil_level: anvils.map(|(_, level)| level / domain.scales().length),
        face: face(domain),
        resolution: resolution(domain),
        stays_on_anvils: problem.stays_on_anvils().into(),
        has_solids: domain.has_solids.into(),
        hydro_enabled: problem.hydro.enabled.into(),
        area_weighted: is_area_weighted(problem).into(),
        material_count: domain.materials.last().map_or(1, |&last| last as i32 + 1),
        rezone_every: rezone_every.min(i32::MAX as u64) as i32,
        slots: domain.slots as i32,
        is_mesh_still: rezone::is_mesh_still(domain).into(),
        may_sleep: domain.spread.is_some().into(),
        has_two_temperatures: problem.plasma.has_two_temperatures.into(),
        coulomb_logarithm: problem.plasma.coulomb_logarithm.unwrap_or(0.0),
        electron_volts: domain.scales().temperature / KELVIN_PER_EV,
        vacuum_threshold: vacuum::threshold(vacuum_density),
        inert_density: problem.inert_density() / domain.scales().density,
    }
}

/// Whether any two neighbours of one material start at rest with states that differ, but by no more than f32's noise could be. Gathers.
fn has_faint_gradient(Problem { mesh: home, start, materials, .. }: &Problem) -> bool {
    const FAINT: Range<f64> = 1e-8..1e-3;
    let mesh = &home.held;
    let least: Vec<_> = materials.iter().map(Material::least_energy).collect();
    let is_still = |cell| mesh.corners(cell).iter().all(|&node| start.velocity[node] == [0.0; 2]);
    let state = |cell: usize| match start.parts.of(cell) {
        [own] if own.fill == 1.0 && is_still(cell) => {
            Some((own.material, [own.density(mesh.volume(cell)), own.energy - least[own.material]]))
        }
        _ => None,
    };
    let step = |cell: usize, other: usize| {
        let ((first, a), (second, b)) = state(cell).zip(state(other))?;
        let change = |k: usize| (a[k] - b[k]).abs() / a[k].abs().max(b[k].abs());
        (first == second).then(|| change(0).max(change(1)))
    };
    home.ranks.any(home.own_cells().into_par_iter().any(|cell| {
        let later = neighbours(cell, mesh.cells).filter(|&other| other > cell);
        later.filter_map(|other| step(cell, other)).any(|own| FAINT.contains(&own))
    }))
}

impl Stage for Common {
    fn terms(&self) -> &'static [(Term, Account)] {
        &[(Term::OffTable, Account::Count), (Term::Strays, Account::Pace)]
    }

    fn limits(&self) -> &'static [(i32, &'static str)] {
        &[(REASON_HEATING, "heating")]
    }

    fn is_used(&self, _: &Problem) -> bool {
        true
    }

    fn state(&self, domain: &Domain) -> Vec<State> {
        use Field::*;
        let labels = domain.problem.start.labels.len();
        vec![
            State::new(Position, nodes(2), Quantity::Length).with_trial(TrialPosition),
            State::new(Velocity, nodes(2), Quantity::Speed).with_trial(TrialVelocity),
            State::new(Energy, cells(1), Quantity::SpecificEnergy).with_trial(TrialEnergy),
            State::new(NodeMass, nodes(1), Quantity::Mass),
            State::new(Mass, cells(1), Quantity::Mass),
            State::new(CornerShare, cells(4), Quantity::Number),
            State::new(InertiaShare, cells(4), Quantity::Number),
            State::new(Fraction, cells(labels), Quantity::Number).carried_within(0.0, 1.0),
        ]
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        use Field::*;
        let tied_places = domain.ties.as_ref().map_or(0, super::ties::Ties::places);
        let mut work = vec![
            kept(MaterialMass, Shape::List(MOST_MATERIALS as usize)),
            kept(NodeRole, nodes(1)),
            kept(Pressure, cells(1)),
            kept(SoundSpeed, cells(1)),
            kept(ViscosityInput, cells(2)),
            kept(Tie, nodes(TIE_PLANES as usize * tied_places.min(1))),
            kept(TiedNodes, Shape::List(TIED_BLOCKS as usize * tied_places)),
            kept(LeaderRow, Shape::List(LEADER_ROW_BLOCKS as usize * tied_places)),
        ];
        work.extend(perimeter::work(domain));
        if !domain.is_mixture() {
            work.push(kept(MaterialNumber, cells(1)));
            let absent =
                [PartFill, TrialPartFill, TrialVoidShare, PartMass, TrialPartEnergy, PartEnergy];
            work.extend(absent.map(|field| kept(field, cells(0))));
        }
        if !domain.problem.is_rezoned() {
            work.extend([Home, Hold].map(|field| kept(field, nodes(0))));
        }
        let [columns, rows] = domain.tiles();
        let own_tiles = domain.spread.map_or(0, |_| columns * domain.tile_rows().len());
        work.extend([
            kept(Repose, nodes(domain.spread.is_some().into())),
            private(TileRepose, own_tiles),
            private(TileKind, own_tiles),
            kept(Sleeping, Shape::List((columns + 1) * (rows + 1) + 1)),
        ]);
        if !domain.problem.plasma.has_two_temperatures {
            work.extend([TrialElectronEnergy, Species].map(|field| kept(field, cells(0))));
        }
        if !domain.has_solids {
            work.extend([Solid, CellShearModulus, SideDeviator].map(|field| kept(field, cells(0))));
        }
        work
    }

    fn start<'a>(&self, domain: &'a Domain) -> Vec<(Field, Initial<'a>)> {
        start::state(domain)
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let Domain { problem, lattice, roles, ties, .. } = domain;
        device.put(Field::Grid, &[lattice.grid(problem.mesh.geometry)])?;
        device.put(Field::Settings, &[settings(domain)])?;
        materials::upload(&problem.materials, device, &lattice.scales)?;
        if !domain.is_mixture() {
            let number = |cell, own: &mut [f64]| own[0] = domain.material_in(cell) as f64 + 1.0;
            lattice.fill(device, Field::MaterialNumber, Centring::Cell, &[1.0], number)?;
        }
        let role = |node: usize, own: &mut [f64]| own[0] = f64::from(roles.at(node));
        lattice.fill(device, Field::NodeRole, Centring::Node, &[1.0], role)?;
        perimeter::upload(domain, device)?;
        match ties {
            Some(ties) => ties.upload(device, lattice, problem),
            None => device.put(Field::Ties, &[crate::device::Ties::default()]),
        }
    }

    /// In f32 the kernels would take the forces of a faint gradient for round-off, and leave the matter at rest.
    fn spread(&self, Domain { problem, lattice, .. }: &Domain) -> Option<usize> {
        (!lattice.gauge.is_integer || !has_faint_gradient(problem)).then_some(0)
    }

    fn step(&self, _: &Domain) -> Vec<Dispatch> {
        Vec::new()
    }
}
