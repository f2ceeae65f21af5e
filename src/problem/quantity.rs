//! What a field measures, which gives it its units on the device and in results.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Number,
    Length,
    Speed,
    Density,
    Pressure,
    SpecificEnergy,
    Temperature,
    Volume,
    Mass,
    Momentum,
    Energy,
}

impl Quantity {
    pub const ALL: [Self; 11] = {
        use Quantity::*;
        [
            Number,
            Length,
            Speed,
            Density,
            Pressure,
            SpecificEnergy,
            Temperature,
            Volume,
            Mass,
            Momentum,
            Energy,
        ]
    };

    /// Whether it is an amount, of which the device holds one radian's worth in rz.
    pub fn is_extensive(self) -> bool {
        matches!(self, Self::Volume | Self::Mass | Self::Momentum | Self::Energy)
    }
}
