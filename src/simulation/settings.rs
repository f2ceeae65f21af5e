//! The deck's choices and formulas, scaled and put on the device.

use super::cycle::remap_passes;
use super::drive::{Drive, drives};
use super::fields::holds_nodes;
use super::roles::{is_area_weighted, straight_wall};
use super::saved::{densest, vacuum_density};
use super::scales::Scales;
use super::step::Ticks;
use crate::device::code::*;
use crate::device::{Device, Field, Instruction, Settings};
use crate::error::Result;
use crate::formula::Op;
use crate::problem::{Boundary, LostKineticEnergy, Problem, Remap, Rezone, Viscosity};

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
        max_movement: remap_passes(problem).1,
        flux_corrected: (ale.remap == Remap::Fcr).into(),
        returns_heat: (ale.lost_kinetic_energy == LostKineticEnergy::Heat).into(),
        vacuum_density: vacuum_density(problem) / scales.density,
        cutoff_density: ale.velocity_cutoff * densest(problem) / scales.density,
    }
}

fn instruction(op: Op, scales: &Scales) -> Instruction {
    let valued = |op, value| Instruction { op, value, origin: [0; 2] };
    let plain = |op| valued(op, 0.0);
    match op {
        Op::Number(value) => valued(OP_NUMBER, value),
        Op::X => valued(OP_X, scales.length),
        Op::Y => valued(OP_Y, scales.length),
        Op::Time => valued(OP_TIME, scales.time()),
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

/// A formula's instructions, in which the clock itself subtracts a constant from the time.
fn program(mut ops: &[Op], scales: &Scales, ticks: Ticks) -> Vec<Instruction> {
    let mut program = Vec::new();
    while let Some(&op) = ops.first() {
        let difference = match *ops {
            [Op::Time, Op::Number(origin), Op::Subtract, ..] => Some((origin, 1.0)),
            [Op::Number(origin), Op::Time, Op::Subtract, ..] => Some((origin, -1.0)),
            _ => None,
        };
        match difference.filter(|(origin, _)| (0.0..ticks.horizon()).contains(origin)) {
            Some((origin, sign)) => {
                let (value, origin) = (sign * scales.time(), ticks.count(origin, 0.0));
                program.push(Instruction { op: OP_TIME, value, origin });
                ops = &ops[3..];
            }
            None => {
                program.push(instruction(op, scales));
                ops = &ops[1..];
            }
        }
    }
    program
}

/// For a clock that counts in `ticks`.
pub fn upload_formulas(
    device: &mut Device,
    problem: &Problem,
    scales: &Scales,
    ticks: Ticks,
) -> Result<()> {
    let plain = |op, value| Instruction { op, value, origin: [0; 2] };
    // A formula that the deck does not give points at an empty program, which gives zero.
    let mut instructions = vec![plain(FORMULAS, 0.0); FORMULAS as usize];
    instructions.push(plain(OP_END, 1.0));
    for (drive, formula) in drives(problem) {
        let (number, unit) = match drive {
            Drive::Velocity { side, component } => {
                (FORMULA_SIDES as usize + 2 * side + component, scales.speed)
            }
            Drive::Pressure { side } => (FORMULA_SIDES as usize + 2 * side, scales.pressure()),
            Drive::Flux { side } => {
                (FORMULA_HEAT_SIDES as usize + side, scales.pressure() * scales.speed)
            }
            Drive::Temperature { side } => (FORMULA_HEAT_SIDES as usize + side, scales.temperature),
            Drive::Source => (FORMULA_SOURCE as usize, scales.specific_energy() / scales.time()),
        };
        instructions[number].op = instructions.len() as i32;
        instructions.extend(program(&formula.ops, scales, ticks));
        instructions.push(plain(OP_END, unit));
    }
    device.put(Field::Instructions, &instructions)
}

pub fn upload(device: &mut Device, problem: &Problem, scales: &Scales) -> Result<()> {
    device.put(Field::Settings, &[settings(problem, scales)])
}
