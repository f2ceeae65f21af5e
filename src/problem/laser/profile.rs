//! The shape of a pulse in time, or of a spot in space.

/// A smooth profile is cut off where it has fallen to the exponential of minus this, 1.5e-8.
const TAIL: f64 = 18.0;

/// An even function that is 1 at zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Profile {
    /// 1 up to a distance of 1.
    Flat,
    /// exp(−|x|^order)
    SuperGaussian { order: f64 },
}

impl Profile {
    pub const GAUSSIAN: Self = Self::SuperGaussian { order: 2.0 };

    /// Within [`Self::reach`].
    pub fn at(self, x: f64) -> f64 {
        match self {
            Self::Flat => 1.0,
            Self::SuperGaussian { order } => (-x.abs().powf(order)).exp(),
        }
    }

    /// Where it ends.
    pub fn reach(self) -> f64 {
        self.fallen_by(TAIL)
    }

    pub fn half_width(self) -> f64 {
        self.fallen_by(std::f64::consts::LN_2)
    }

    fn fallen_by(self, exponent: f64) -> f64 {
        match self {
            Self::Flat => 1.0,
            Self::SuperGaussian { order } => exponent.powf(1.0 / order),
        }
    }
}
