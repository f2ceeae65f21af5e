//! Units such as `km/s`, `g/cm^3` and `erg/(s cm K)`.

use std::f64::consts::PI;

use super::powers_of_ten::{is_unit_letter, lowered};
use crate::constants::{ELECTRON_VOLT, KELVIN_PER_EV};
use crate::problem::formula::{Dimension, leading_number};

/// `factor` · 10^`decades` in CGS. Decades are kept apart so that `150 um` is exactly `0.015 cm`.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub factor: f64,
    pub decades: f64,
    pub dimension: Dimension,
}

/// What an electronvolt measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Electronvolt {
    Temperature,
    Energy,
}

const fn unit(factor: f64, decades: f64, dimension: Dimension) -> Unit {
    Unit { factor, decades, dimension }
}

const TORR: Unit = unit(1_013_250.0 / 760.0, 0.0, Dimension::PRESSURE);
/// A pound of force on a square inch.
const PSI: f64 = 453.592_37 * 980.665 / (2.54 * 2.54);

const PREFIXED: [(&[&str], Unit); 14] = [
    (&["m", "meter", "metre"], unit(1.0, 2.0, Dimension::LENGTH)),
    (&["g", "gm", "gram"], unit(1.0, 0.0, Dimension::MASS)),
    (&["s", "sec", "second"], unit(1.0, 0.0, Dimension::TIME)),
    (&["K", "kelvin", "Kelvin", "°K"], unit(1.0, 0.0, Dimension::TEMPERATURE)),
    (&["L", "l", "liter", "litre"], unit(1.0, 3.0, Dimension::VOLUME)),
    (&["N", "newton"], unit(1.0, 5.0, Dimension::FORCE)),
    (&["dyn", "dyne"], unit(1.0, 0.0, Dimension::FORCE)),
    (&["J", "joule", "Joule"], unit(1.0, 7.0, Dimension::ENERGY)),
    (&["erg"], unit(1.0, 0.0, Dimension::ENERGY)),
    (&["W", "watt", "Watt"], unit(1.0, 7.0, Dimension::POWER)),
    (&["Pa", "pascal", "Pascal"], unit(1.0, 1.0, Dimension::PRESSURE)),
    (&["bar", "Bar"], unit(1.0, 6.0, Dimension::PRESSURE)),
    (&["Torr", "torr"], TORR),
    (&["rad", "radian"], unit(1.0, 0.0, Dimension::NUMBER)),
];

const PLAIN: [(&[&str], Unit); 12] = [
    (&["micron", "microns"], unit(1.0, -4.0, Dimension::LENGTH)),
    (
        &["\u{c5}", "\u{212b}", "angstrom", "angstroms", "Angstrom"],
        unit(1.0, -8.0, Dimension::LENGTH),
    ),
    (&["cc"], unit(1.0, 0.0, Dimension::VOLUME)),
    (&["min", "minute", "minutes"], unit(60.0, 0.0, Dimension::TIME)),
    (&["h", "hr", "hour", "hours"], unit(3600.0, 0.0, Dimension::TIME)),
    (&["Ba", "barye"], unit(1.0, 0.0, Dimension::PRESSURE)),
    (&["atm"], unit(1_013_250.0, 0.0, Dimension::PRESSURE)),
    (&["mmHg"], unit(1_333.223_874_15, 0.0, Dimension::PRESSURE)),
    (&["psi"], unit(PSI, 0.0, Dimension::PRESSURE)),
    (&["ksi"], unit(PSI, 3.0, Dimension::PRESSURE)),
    (&["deg", "degree", "degrees", "°"], unit(PI / 180.0, 0.0, Dimension::NUMBER)),
    (&["%"], unit(1.0, -2.0, Dimension::NUMBER)),
];

/// Micro is `u`, the micro sign or the Greek letter.
const PREFIXES: [(&[&str], f64); 12] = [
    (&["f", "femto"], -15.0),
    (&["p", "pico"], -12.0),
    (&["n", "nano"], -9.0),
    (&["u", "\u{b5}", "\u{3bc}", "micro"], -6.0),
    (&["m", "milli"], -3.0),
    (&["c", "centi"], -2.0),
    (&["d", "deci"], -1.0),
    (&["k", "kilo"], 3.0),
    (&["M", "mega"], 6.0),
    (&["G", "giga"], 9.0),
    (&["T", "tera"], 12.0),
    (&["P", "peta"], 15.0),
];

fn symbol(name: &str, electronvolt: Electronvolt) -> Option<Unit> {
    let prefixable = |name: &str| match (name, electronvolt) {
        ("eV", Electronvolt::Temperature) => Some(unit(KELVIN_PER_EV, 0.0, Dimension::TEMPERATURE)),
        ("eV", Electronvolt::Energy) => Some(unit(ELECTRON_VOLT, 0.0, Dimension::ENERGY)),
        _ => {
            // Words take a plural, symbols do not: `ms` is no number of metres.
            let singular = name.strip_suffix('s').filter(|word| word.len() > 2).unwrap_or(name);
            PREFIXED.iter().find(|known| known.0.contains(&singular)).map(|known| known.1)
        }
    };
    let plain = PLAIN.iter().find(|known| known.0.contains(&name)).map(|known| known.1);
    plain.or_else(|| prefixable(name)).or_else(|| {
        PREFIXES.iter().find_map(|(spellings, decades)| {
            let base =
                spellings.iter().find_map(|prefix| prefixable(name.strip_prefix(prefix)?))?;
            Some(Unit { decades: base.decades + decades, ..base })
        })
    })
}

fn unknown(name: &str) -> String {
    const COMMON: &str = "K eV keV MeV J kJ W Pa kPa MPa GPa TPa kbar Mbar g kg m cm mm um km s ns ps cc deg erg \
         Torr mTorr sec nsec atm psi";
    let hint = match COMMON.split(' ').find(|known| known.eq_ignore_ascii_case(name)) {
        Some(known) => format!("; letter case matters: did you mean `{known}`?"),
        None if matches!(name, "C" | "°C" | "degC" | "F" | "°F") => {
            "; give temperatures in K or eV".into()
        }
        None if matches!(name, "kb" | "Mb" | "mb") => format!("; did you mean `{name}ar`?"),
        None => String::new(),
    };
    format!("unknown unit `{name}`{hint}")
}

impl Unit {
    const ONE: Self = unit(1.0, 0.0, Dimension::NUMBER);

    fn times(self, other: Self, power: f64) -> Self {
        Self {
            factor: self.factor * other.factor.powf(power),
            decades: self.decades + other.decades * power,
            dimension: self.dimension * other.dimension.pow(power),
        }
    }

    pub fn parse(text: &str, electronvolt: Electronvolt) -> Result<Self, String> {
        let plain: String = text.replace("**", "^").chars().map(plain_character).collect();
        let mut rest = plain.as_str();
        let unit = product(&mut rest, electronvolt, false)?;
        if rest.is_empty() { Ok(unit) } else { Err(malformed(rest)) }
    }
}

fn plain_character(character: char) -> char {
    match character {
        '·' | '⋅' => '*',
        other => lowered(other),
    }
}

fn malformed(rest: &str) -> String {
    let place = match rest {
        "" => "its end".into(),
        _ => format!("`{}`", rest.chars().take(20).collect::<String>()),
    };
    format!(
        "cannot read the unit at {place}; a quantity is one number and one unit, and \
         formulas hold no units: put a dimensional constant in [parameters]"
    )
}

fn take(rest: &mut &str, character: char) -> bool {
    *rest = rest.trim_start();
    rest.strip_prefix(character).map(|after| *rest = after).is_some()
}

fn product(rest: &mut &str, electronvolt: Electronvolt, bracketed: bool) -> Result<Unit, String> {
    let (mut unit, mut sign) = (Unit::ONE, 1.0);
    loop {
        let factor = if !bracketed && take(rest, '(') {
            let inner = product(rest, electronvolt, true)?;
            take(rest, ')').then_some(inner).ok_or_else(|| malformed(rest))?
        } else {
            let text = rest.trim_start();
            *rest = text.trim_start_matches(is_unit_letter);
            match &text[..text.len() - rest.len()] {
                "" => return Err(malformed(text)),
                name => symbol(name, electronvolt).ok_or_else(|| unknown(name))?,
            }
        };
        unit = unit.times(factor, sign * exponent(rest));
        if take(rest, '/') {
            sign = -1.0;
        } else if !take(rest, '*') && !take(rest, '.') && !rest.starts_with(is_unit_letter) {
            return Ok(unit);
        } else if sign < 0.0 && rest.trim_start().starts_with(is_unit_letter) {
            return Err("a product after `/` is ambiguous: use brackets, as in `W/(m K)`".into());
        } else if sign < 0.0 {
            return Err(malformed(rest));
        }
    }
}

/// Reads `3`, `^3`, `-3` or `^-3`; 1 if there is none.
fn exponent(rest: &mut &str) -> f64 {
    let signed = rest.strip_prefix('^').unwrap_or(rest);
    let (sign, digits) = signed.strip_prefix('-').map_or((1.0, signed), |digits| (-1.0, digits));
    leading_number(digits).map_or(1.0, |(power, after)| {
        *rest = after;
        sign * power
    })
}
