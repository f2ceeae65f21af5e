//! Tests what the kernels assume of a GPU's arithmetic, which fast-math may break (shaders/simulation/arithmetic.wgsl).

use super::{Device, Field, Kernel, Operands, Outcomes, Precision, from_scalars};
use crate::error::{Error, Result};

const OPERANDS: Operands =
    Operands { zeros: [0.0; 2], huge: 1e30, first: 1.234_375 + 1.0 / 1_048_576.0, second: 7.3125 };
/// In units of the precision's epsilon. WGSL allows an exponential 3 + 2 |x| of them, and the others fewer.
const MOST_ERROR: f64 = 24.0;

/// The first thing that is wrong.
fn flaw(found: Outcomes, precision: Precision) -> Option<String> {
    let Operands { first, second, .. } = OPERANDS;
    if found.missed != 0 {
        return Some("it takes a NaN or an infinity for a finite number".into());
    } else if found.mistaken != 0 {
        return Some("it takes a finite number for one that is not".into());
    }
    let leading = f32::from_bits((first as f32).to_bits() & 0xffff_ff00);
    let results = [
        ("product", found.product, first * second, MOST_ERROR),
        ("quotient", found.quotient, first / second, MOST_ERROR),
        ("square root", found.root, first.sqrt(), MOST_ERROR),
        ("exponential", found.exponential, (-second).exp(), MOST_ERROR),
        ("logarithm", found.logarithm, second.ln(), MOST_ERROR),
        ("rounding of the time step", found.leading, leading.into(), 0.0),
    ];
    results.into_iter().find_map(|(name, found, exact, most)| {
        let error = (found / exact - 1.0).abs();
        (error.is_nan() || error > most * precision.epsilon())
            .then(|| format!("its {name} is off by {error:.1e}"))
    })
}

fn outcomes(device: &mut Device) -> Result<Outcomes> {
    device.put(Field::Operands, &[OPERANDS])?;
    device.run(&[Kernel::TryArithmetic.once()])?;
    let [scalars] = device.download([Field::Outcomes])?;
    Ok(from_scalars(&scalars)[0])
}

pub(super) fn check(device: &mut Device) -> Result<()> {
    let Some(flaw) = flaw(outcomes(device)?, device.precision()) else { return Ok(()) };
    Err(Error::Failed(format!(
        "the arithmetic of \"{}\" in {} is unsound: {flaw}. Try another driver, or --backend cpu",
        device.description.adapter,
        device.precision(),
    )))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::{Backend, DeviceOptions};

    #[test]
    fn both_back_ends_are_sound_and_each_flaw_is_named() {
        for backend in [Backend::Cpu, Backend::Gpu] {
            for precision in Precision::of_gpus() {
                let mut device =
                    Device::open(&DeviceOptions::new(backend, precision), [1, 1]).unwrap();
                let sound = outcomes(&mut device).unwrap();
                assert_eq!(flaw(sound, precision), None);
                let flawed = |outcomes| flaw(outcomes, precision).unwrap();
                assert!(flawed(Outcomes { missed: 2, ..sound }).contains("NaN"));
                assert!(
                    flawed(Outcomes { quotient: sound.quotient * 1.0001, ..sound })
                        .contains("quotient")
                );
                assert!(flawed(Outcomes { root: f64::NAN, ..sound }).contains("root"));
            }
        }
    }
}
