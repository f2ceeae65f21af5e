//! Solid, liquid and gas, told apart by temperature as in Kuchařík et al. (2006).

use crate::problem::material::Material;
use crate::problem::snapshot::Snapshot;

/// The numbers are those of `/cell/phase`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Vacuum = 0,
    Solid = 1,
    Liquid = 2,
    Gas = 3,
    /// The material has no melting or no boiling point.
    Unknown = 4,
}

/// What results need to know of a material.
#[derive(Clone, Debug, PartialEq)]
pub struct Substance {
    pub name: String,
    /// The melting and the boiling point.
    pub transitions: Option<[f64; 2]>,
}

impl From<&Material> for Substance {
    fn from(material: &Material) -> Self {
        let transitions = material.melting_point.zip(material.boiling_point).map(Into::into);
        Self { name: material.name.clone(), transitions }
    }
}

impl Substance {
    pub fn phase_at(&self, temperature: f64) -> Phase {
        match self.transitions {
            None => Phase::Unknown,
            Some([_, boiling]) if temperature >= boiling => Phase::Gas,
            Some([melting, _]) if temperature >= melting => Phase::Liquid,
            Some(_) => Phase::Solid,
        }
    }
}

impl Snapshot {
    pub(crate) fn phase(&self, cell: usize, substances: &[Substance]) -> Phase {
        match self.is_vacuum(cell) {
            true => Phase::Vacuum,
            false => substances[usize::from(self.material[cell])].phase_at(self.temperature[cell]),
        }
    }
}
