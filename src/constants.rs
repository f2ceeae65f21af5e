//! Physical constants in CGS (CODATA 2018).

/// erg/K
pub const BOLTZMANN: f64 = 1.380_649e-16;
/// g
pub const ATOMIC_MASS_UNIT: f64 = 1.660_539_066_60e-24;
/// g
pub const ELECTRON_MASS: f64 = 9.109_383_701_5e-28;
/// cm
pub const CLASSICAL_ELECTRON_RADIUS: f64 = 2.817_940_326_2e-13;
/// cm/s
pub const SPEED_OF_LIGHT: f64 = 2.997_924_58e10;
/// erg
pub const ELECTRON_VOLT: f64 = 1.602_176_634e-12;
pub const KELVIN_PER_EV: f64 = ELECTRON_VOLT / BOLTZMANN;
