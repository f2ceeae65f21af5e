//! `[plasma]`.

use super::section::Section;
use crate::problem::Plasma;
use crate::problem::key::Range;
use crate::problem::material::Material;

pub fn read(deck: &Section) -> Plasma {
    let Some(plasma) = deck.optional("plasma").section() else { return Plasma::default() };
    let temperatures = plasma.count_or("temperatures", 1, 1);
    if temperatures > 2 {
        plasma.optional("temperatures").refuse::<()>(format!("must be 1 or 2, not {temperatures}"));
    }
    Plasma {
        has_two_temperatures: temperatures == 2,
        coulomb_logarithm: plasma
            .optional("coulomb_logarithm")
            .number(Range::POSITIVE.at_most(1e12)),
    }
}

/// Makes the `used` materials ready for two temperatures, and refuses each that cannot have them.
pub fn split_species(deck: &Section, materials: &mut [Material], used: &[usize]) -> Option<()> {
    let mut result = Some(());
    for (_, material) in materials.iter_mut().enumerate().filter(|own| used.contains(&own.0)) {
        if let Err(why) = material.split_species() {
            let field = deck.section("plasma").optional("temperatures");
            result =
                field.refuse(format!("`{}` cannot have two temperatures: {why}", material.name));
        }
    }
    result
}
