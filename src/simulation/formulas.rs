//! The deck's formulas, compiled, scaled and put on the device.

use super::step::Ticks;
use crate::device::code::*;
use crate::device::{Device, Field, Instruction};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::drive::{Drive, drives};
use crate::problem::formula::Op;
use crate::problem::scales::Scales;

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
