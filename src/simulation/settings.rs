//! The deck's choices and formulas, scaled and put on the device.

use super::cycle::remap_passes;
use super::fields::holds_nodes;
use super::roles::{is_area_weighted, straight_wall};
use super::saved::{densest, vacuum_density};
use super::scales::Scales;
use crate::device::code::*;
use crate::device::{Device, Field, Instruction, Settings};
use crate::error::Result;
use crate::formula::{Formula, Op};
use crate::problem::{
    Boundary, HeatBoundary, LostKineticEnergy, Problem, Remap, Rezone, Viscosity,
};

/// The specific energy below which a cell is in debt.
pub fn least_energy(problem: &Problem) -> f64 {
    problem.materials.iter().map(|material| material.least_energy()).fold(0.0, f64::min)
}

fn settings(problem: &Problem, scales: &Scales) -> Settings {
    let (hydro, ale) = (&problem.hydro, &problem.ale);
    let walls = [0, 1, 2, 3].map(|side| straight_wall(problem, side).unwrap_or_default());
    Settings {
        sides: problem.boundaries.each_ref().map(|boundary| match boundary {
            Boundary::Wall => BOUNDARY_WALL,
            Boundary::Free => BOUNDARY_FREE,
            Boundary::Outflow => BOUNDARY_OUTFLOW,
            Boundary::Velocity(_) => BOUNDARY_VELOCITY,
            Boundary::Pressure(_) => BOUNDARY_PRESSURE,
        }),
        wall_x: walls.map(|[x, _]| x),
        wall_y: walls.map(|[_, y]| y),
        gravity: hydro.gravity.map(|gravity| gravity * scales.time() / scales.speed),
        viscosity: match hydro.viscosity {
            Viscosity::None => VISCOSITY_NONE,
            Viscosity::Bulk => VISCOSITY_BULK,
            Viscosity::Edge => VISCOSITY_EDGE,
            Viscosity::Tensor => VISCOSITY_TENSOR,
        },
        linear_viscosity: hydro.linear_viscosity,
        quadratic_viscosity: hydro.quadratic_viscosity,
        merit: hydro.merit,
        courant: hydro.courant,
        area_weighted: is_area_weighted(problem).into(),
        has_source: hydro.energy_source.is_some().into(),
        hydro_enabled: hydro.enabled.into(),
        material_count: problem.start.material.iter().max().map_or(1, |last| *last as i32 + 1),
        fraction_count: problem.start.fractions.len() as i32,
        rezone_every: if ale.rezone == Rezone::None {
            0
        } else {
            ale.every.min(i32::MAX as u64) as i32
        },
        holds_nodes: holds_nodes(problem).into(),
        rezone_threshold: ale.threshold,
        max_movement: remap_passes(ale).1,
        flux_corrected: (ale.remap == Remap::Fcr).into(),
        returns_heat: (ale.lost_kinetic_energy == LostKineticEnergy::Heat).into(),
        vacuum_density: vacuum_density(problem) / scales.density,
        cutoff_density: ale.velocity_cutoff * densest(problem) / scales.density,
        least_energy: (least_energy(problem) / scales.specific_energy()).max(-1e20),
    }
}

fn instruction(op: Op, scales: &Scales) -> Instruction {
    let plain = |op| Instruction { op, value: 0.0 };
    match op {
        Op::Number(value) => Instruction { op: OP_NUMBER, value },
        Op::X => Instruction { op: OP_X, value: scales.length },
        Op::Y => Instruction { op: OP_Y, value: scales.length },
        Op::Time => Instruction { op: OP_TIME, value: scales.time() },
        Op::Add => plain(OP_ADD),
        Op::Subtract => plain(OP_SUBTRACT),
        Op::Multiply => plain(OP_MULTIPLY),
        Op::Divide => plain(OP_DIVIDE),
        Op::Power => plain(OP_POWER),
        Op::Min => plain(OP_MIN),
        Op::Max => plain(OP_MAX),
        Op::Atan2 => plain(OP_ATAN2),
        Op::Negate => plain(OP_NEGATE),
        Op::Abs => plain(OP_ABS),
        Op::Sqrt => plain(OP_SQRT),
        Op::Exp => plain(OP_EXP),
        Op::Log => plain(OP_LOG),
        Op::Sin => plain(OP_SIN),
        Op::Cos => plain(OP_COS),
        Op::Floor => plain(OP_FLOOR),
        Op::Sign => plain(OP_SIGN),
    }
}

/// Each formula's number, and the unit of its result.
fn formulas<'a>(problem: &'a Problem, scales: &Scales) -> Vec<(i32, &'a Formula, f64)> {
    let mut formulas = Vec::new();
    for (side, (boundary, heat)) in
        (0..).zip(problem.boundaries.iter().zip(&problem.heat_boundaries))
    {
        let first = FORMULA_SIDES + 2 * side;
        match boundary {
            Boundary::Velocity([u, v]) => {
                formulas.extend([(first, u, scales.speed), (first + 1, v, scales.speed)])
            }
            Boundary::Pressure(pressure) => formulas.push((first, pressure, scales.pressure())),
            _ => {}
        }
        match heat {
            HeatBoundary::Flux(flux) => {
                formulas.push((FORMULA_HEAT_SIDES + side, flux, scales.pressure() * scales.speed))
            }
            HeatBoundary::Temperature(given) => {
                formulas.push((FORMULA_HEAT_SIDES + side, given, scales.temperature))
            }
            HeatBoundary::Insulated => {}
        }
    }
    let power = scales.specific_energy() / scales.time();
    formulas
        .extend(problem.hydro.energy_source.iter().map(|source| (FORMULA_SOURCE, source, power)));
    formulas
}

fn instructions(problem: &Problem, scales: &Scales) -> Vec<Instruction> {
    // A formula that the deck does not give points at an empty program, which gives zero.
    let mut instructions = vec![Instruction { op: FORMULAS, value: 0.0 }; FORMULAS as usize];
    instructions.push(Instruction { op: OP_END, value: 1.0 });
    for (number, formula, unit) in formulas(problem, scales) {
        instructions[number as usize].op = instructions.len() as i32;
        instructions.extend(formula.ops.iter().map(|&op| instruction(op, scales)));
        instructions.push(Instruction { op: OP_END, value: unit });
    }
    instructions
}

pub fn upload(device: &mut Device, problem: &Problem, scales: &Scales) -> Result<()> {
    device.put(Field::Settings, &[settings(problem, scales)])?;
    device.put(Field::Instructions, &instructions(problem, scales))?;
    device.reserve(Field::SideValues, 8 * (problem.mesh.cells[0].max(problem.mesh.cells[1]) + 1))
}
