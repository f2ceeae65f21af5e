//! Moving the state to the rezoned mesh, by swept regions (Kuchařík, Shashkov and Wendroff 2003).

mod split;

use super::common::{Account, Domain, Stage, Work, cells, nodes, scratch};
use super::rezone;
use crate::device::Kernel::*;
use crate::device::code::ON_REQUEST;
use crate::device::{CarriedQuantity, Device, Dispatch, Field, Remapping, Term};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::key::{Key, Range};

const REMAP: Key = Key::choice("ale", "remap", &["repair", "fcr"]);
const LOST_KINETIC_ENERGY: Key = Key::choice("ale", "lost_kinetic_energy", &["heat", "tally"]);
/// Nodes are stopped in matter thinner than this, over the greatest starting density.
const VELOCITY_CUTOFF: Key =
    Key::number("ale", "velocity_cutoff", Range::NOT_NEGATIVE.at_most(1.0), 0.0);

/// The passes towards a goal that the host has set.
const REQUESTED_PASSES: i32 = 4;

pub struct Remap;

/// Every stage's quantities that ride on the mass fluxes, each with the field that holds it during a cycle.
fn carried(domain: &Domain) -> impl Iterator<Item = (Field, CarriedQuantity)> {
    let mut before = 0;
    domain.state.iter().filter_map(move |state| {
        let ([least, most], planes) = (state.carried?, state.shape.planes() as i32);
        let (field, first) = (state.trial.unwrap_or(state.field), before);
        before += planes;
        (planes > 0).then_some((field, CarriedQuantity { planes, first, least, most }))
    })
}

/// Brings a quantity within its local bounds, by changing the corrections to its fluxes.
fn keep_bounds(domain: &Domain, corrections: Field) -> impl Iterator<Item = Dispatch> + use<> {
    let kernels = match domain.problem.chooses(&REMAP, "fcr") {
        true => vec![domain.on_nodes(LimitCorrections)],
        false => vec![
            domain.on_cells(RepairWide).reaching(3),
            domain.on_cells(RepairNear).reaching(2).binding(Field::Room, Field::NextRoom),
        ],
    };
    kernels.into_iter().map(move |dispatch| dispatch.binding(Field::Correction, corrections))
}

fn passes(domain: &Domain) -> i32 {
    if rezone::is_mesh_still(domain) { 1 } else { rezone::passes(&domain.problem).0 }
}

fn pass(domain: &Domain, number: i32) -> impl Iterator<Item = Dispatch> + use<> {
    let pass = if domain.is_mixture() { split::pass(domain, number) } else { whole_pass(domain) };
    let all = [domain.on_nodes(PlanPass)].into_iter().chain(pass);
    all.map(move |dispatch| dispatch.with(number))
}

/// For cells that are all full of one material.
fn whole_pass(domain: &Domain) -> Vec<Dispatch> {
    // 1. The regions that the edges sweep, and what a linear profile puts in them.
    let mut pass = vec![
        domain.on_cells(MeasureCells),
        domain.on_cells(Reconstruct).reaching(2),
        domain.on_nodes(SweepEdges),
    ];
    // 2. Mass and then energy, each within its bounds.
    pass.push(domain.on_cells(BoundDensity).reaching(2));
    pass.extend(keep_bounds(domain, Field::Correction));
    let of_energy =
        |dispatch: Dispatch| dispatch.binding(Field::Correction, Field::EnergyCorrection);
    pass.extend([domain.on_nodes(SettleMass), of_energy(domain.on_cells(BoundEnergy).reaching(2))]);
    pass.extend(keep_bounds(domain, Field::EnergyCorrection));
    // 3. What the mass carries, before the cells take their new mass.
    for (item, (field, _)) in (0..).zip(carried(domain)) {
        let both = [domain.on_cells(Carry).reaching(2), domain.on_cells(KeepCarried)];
        pass.extend(
            both.map(|dispatch| dispatch.binding(Field::Carried, field).for_item(2 * item)),
        );
    }
    pass.extend(electrons(domain, of_energy(domain.on_cells(CarryElectrons))));
    pass.push(of_energy(domain.on_cells(RemapCells)));
    // 4. Momentum, on the nodes' own fluxes of mass. The kinetic energy that this loses becomes heat.
    pass.extend([
        domain.on_nodes(GatherNodeFluxes),
        domain.on_nodes(SweepMomentum).reaching(2),
        domain.on_nodes(RemapNodes),
    ]);
    pass.extend(tie(domain));
    pass.extend([domain.on_cells(ReturnHeat), domain.on_nodes(FinishRemap).reaching(2)]);
    pass
}

/// With two temperatures, the dispatch that carries the electrons' energy, and what keeps its result.
fn electrons(domain: &Domain, carry: Dispatch) -> impl Iterator<Item = Dispatch> {
    let both = [carry.reaching(2), domain.on_cells(KeepElectrons)];
    both.into_iter().filter(|_| domain.problem.plasma.has_two_temperatures)
}

fn tie(domain: &Domain) -> impl Iterator<Item = Dispatch> {
    let ties = domain.ties.iter();
    ties.flat_map(|ties| ties.dispatches(LeadRemapped, FollowRemapped, Field::NewVelocity))
}

/// Moves the trial state towards the field `goal`, by up to two cell widths, in any cycle.
pub fn on_request(domain: &Domain) -> Vec<Dispatch> {
    (1..=REQUESTED_PASSES).flat_map(|number| pass(domain, ON_REQUEST + number)).collect()
}

impl Stage for Remap {
    fn keys(&self) -> &'static [Key] {
        &[REMAP, LOST_KINETIC_ENERGY, VELOCITY_CUTOFF]
    }

    fn terms(&self) -> &'static [(Term, Account)] {
        &[
            (Term::MassFromOutflow, Account::Mass),
            (Term::EnergyFromOutflow, Account::Energy),
            (Term::EnergyFromRemap, Account::Energy),
            (Term::EjectedMomentum, Account::Momentum),
            (Term::Unrepaired, Account::Count),
        ]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        problem.is_rezoned()
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        use Field::*;
        let widest = carried(domain).map(|(_, quantity)| quantity.planes as usize).max();
        let work = [
            scratch(NewPosition, nodes(2)),
            scratch(Centroid, cells(2)),
            scratch(CellDensity, cells(1)),
            scratch(Slope, cells(4)),
            scratch(MassFlux, nodes(2)),
            scratch(Correction, nodes(2)),
            scratch(EnergyCorrection, nodes(2)),
            scratch(Room, cells(2)),
            scratch(NextRoom, cells(2)),
            scratch(WideRepair, cells(2)),
            scratch(RelayLimit, cells(1)),
            scratch(NewCarried, cells(widest.unwrap_or(0))),
            scratch(NewEnergy, cells(1)),
            scratch(NewElectronEnergy, cells(domain.slots.max(1))),
            scratch(CornerFlux, cells(4)),
            scratch(NodeFlux, nodes(2)),
            scratch(NewNodeMass, nodes(1)),
            scratch(MomentumCorrection, nodes(4)),
            scratch(NewVelocity, nodes(2)),
            scratch(NodeHeat, nodes(1)),
        ];
        work.into_iter().chain(split::work(domain)).collect()
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let problem = &domain.problem;
        let remapping = Remapping {
            flux_corrected: problem.chooses(&REMAP, "fcr").into(),
            returns_heat: problem.chooses(&LOST_KINETIC_ENERGY, "heat").into(),
            cutoff_density: problem.value(&VELOCITY_CUTOFF) * problem.start.census.densest
                / domain.scales().density,
        };
        device.put(Field::Remapping, &[remapping])?;
        device.upload(Field::Carrier, &split::carriers(domain))?;
        let quantities: Vec<_> = carried(domain).map(|(_, quantity)| quantity).collect();
        device.put(Field::CarriedQuantities, &quantities)
    }

    /// Repair changes cells up to five from a node that has moved, which shows only a cycle later. A node that is cut off hides it.
    fn spread(&self, domain: &Domain) -> Option<usize> {
        let each = if domain.is_mixture() { 3 } else { 10 };
        (domain.problem.value(&VELOCITY_CUTOFF) == 0.0).then(|| each * passes(domain) as usize)
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        (1..=passes(domain)).flat_map(|number| pass(domain, number)).collect()
    }
}
