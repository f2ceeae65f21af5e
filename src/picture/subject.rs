//! What a picture shows: a field's values and their colours.

use colorous::Gradient;

use super::canvas::Colour;
use super::scale::{Scale, superscript};
use crate::error::{Error, Result};
use crate::output::{Frame, Quantity};
use crate::problem::material::strength::equivalent_stress;
use crate::problem::mesh::Centring;
use crate::problem::parts::SOLID_FIELDS;
use crate::problem::snapshot::PartState;

/// Temperature, in one colour map for each phase.
pub const PHASE: &str = "phase";
const SPEED: &str = "speed";
pub const MATERIAL: &str = "material";
/// Von Mises's, in a frame with solids.
pub const EQUIVALENT_STRESS: &str = "equivalent_stress";

/// Levels in a table of colours; a multiple of the three phases.
pub const LEVELS: usize = 768;

type PartValue = Box<dyn Fn(&PartState) -> f64>;

/// A field of one frame, in the frame's units.
pub struct Subject {
    pub label: String,
    pub centring: Centring,
    pub values: Vec<f64>,
    /// What a material has of the field on its own, in the same units, where that means anything.
    of_part: Option<PartValue>,
    /// Only in a picture of the materials: those that the frame lists.
    pub legend: Vec<String>,
    /// Only in a picture of the phases.
    pub phases: Option<Phases>,
    gradient: Gradient,
}

/// The material whose melting and boiling points the colour bars show: the one with most mass.
pub struct Phases {
    pub material: String,
    pub transitions: [f64; 2],
}

impl Phases {
    pub fn of(Frame { header, snapshot }: &Frame) -> Option<Self> {
        let mut masses = vec![0.0; header.substances.len()];
        for (&material, mass) in snapshot.material.iter().zip(&snapshot.mass) {
            masses[usize::from(material)] += mass;
        }
        (header.substances.iter().zip(masses))
            .filter_map(|(s, mass)| {
                Some((Self { material: s.name.clone(), transitions: s.transitions? }, mass))
            })
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(phases, _)| phases)
    }
}

/// The scales of solid, liquid and gas that reach this temperature.
pub fn phase_scales([melting, boiling]: [f64; 2], hottest: f64) -> [Scale; 3] {
    [
        Scale::new([0.0, melting], false),
        Scale::new([melting, boiling], false),
        Scale::new([boiling, hottest.max(2.0 * boiling)], true),
    ]
}

fn of_part(name: &str, unit: f64) -> Option<PartValue> {
    let own: fn(&PartState) -> f64 = match name {
        "density" => |part| part.density,
        "pressure" => |part| part.pressure,
        "energy" => |part| part.energy,
        "temperature" => |part| part.temperature,
        _ => {
            let at = SOLID_FIELDS.iter().position(|field| field.0 == name)?;
            return Some(Box::new(move |part| part.solid[at] / unit));
        }
    };
    Some(Box::new(move |part| own(part) / unit))
}

impl Subject {
    pub fn of(frame: &Frame, name: &str) -> Result<Self> {
        let Frame { header, snapshot } = frame;
        let plain = |label: &str, centring, quantity, values: &dyn Fn(f64) -> Vec<f64>| {
            let unit = header.units.unit(quantity);
            let hot = matches!(quantity, Quantity::Temperature | Quantity::SpecificEnergy);
            Self {
                label: match quantity {
                    Quantity::Number => label.to_owned(),
                    _ => format!("{label} ({})", superscript(unit.symbol)),
                },
                centring,
                values: values(unit.size),
                of_part: None,
                legend: Vec::new(),
                phases: None,
                gradient: if hot { colorous::INFERNO } else { colorous::VIRIDIS },
            }
        };
        if let (EQUIVALENT_STRESS, Some([xx, yy, xy, ..])) = (name, snapshot.solid_fields()) {
            let unit = header.units.unit(Quantity::Pressure).size;
            let in_cell =
                |cell: usize| equivalent_stress([xx, yy, xy].map(|own| own.values[cell])) / unit;
            let of_part = move |&PartState { solid: [xx, yy, xy, ..], .. }: &PartState| {
                equivalent_stress([xx, yy, xy]) / unit
            };
            return Ok(Self {
                of_part: Some(Box::new(of_part)),
                ..plain("equivalent stress", Centring::Cell, Quantity::Pressure, &|_| {
                    (0..snapshot.mass.len()).map(in_cell).collect()
                })
            });
        }
        let fields = snapshot.fields();
        match name {
            PHASE => {
                let phases = Some(Phases::of(frame).ok_or_else(|| {
                    Error::Input("phases need a material with a melting and a boiling point".into())
                })?);
                Ok(Self { phases, ..Self::of(frame, "temperature")? })
            }
            SPEED => Ok(plain(SPEED, Centring::Node, Quantity::Speed, &|unit| {
                snapshot.velocity.iter().map(|v| v[0].hypot(v[1]) / unit).collect()
            })),
            MATERIAL => Ok(Self {
                of_part: Some(Box::new(|part| part.material as f64)),
                legend: header.substances.iter().map(|own| own.name.clone()).collect(),
                ..plain(MATERIAL, Centring::Cell, Quantity::Number, &|_| {
                    snapshot.material.iter().map(|&index| f64::from(index)).collect()
                })
            }),
            _ => match fields.iter().find(|f| f.name == name || f.dataset() == name) {
                Some(field) => Ok(Self {
                    of_part: of_part(&field.name, header.units.unit(field.quantity).size),
                    ..plain(&name.replace('_', " "), field.centring, field.quantity, &|unit| {
                        field.values(snapshot, unit)
                    })
                }),
                None => {
                    let mut names: Vec<&str> = fields.iter().map(|f| f.name.as_str()).collect();
                    names.extend([PHASE, SPEED, MATERIAL]);
                    names.extend(snapshot.solid_fields().map(|_| EQUIVALENT_STRESS));
                    names.sort_unstable();
                    names.dedup();
                    Err(Error::Input(format!(
                        "there is no field `{name}`; the frame has {}",
                        names.join(", ")
                    )))
                }
            },
        }
    }

    /// The place of a value in [`Self::colours`], from 0 to 1.
    fn share(&self, frame: &Frame, scale: Scale, value: f64, material: usize) -> f64 {
        // The logarithm of a negative value is NaN, which `max` takes to the low end.
        let bounded = |share: f64| f64::max(share, 0.0).min(1.0);
        match &self.phases {
            _ if !self.legend.is_empty() => (value + 0.5) / self.legend.len() as f64,
            None => bounded(scale.share(value)),
            Some(phases) => {
                let own = frame.header.substances[material].transitions;
                let phase = own.map_or(2, |points| points.iter().filter(|&&t| value >= t).count());
                let scale = phase_scales(own.unwrap_or(phases.transitions), scale.high)[phase];
                // Clear of the next phase's colours, into which smoothing could round it.
                (phase as f64 + bounded(scale.share(value)).clamp(1e-6, 1.0 - 1e-6)) / 3.0
            }
        }
    }

    /// Of each cell or node.
    pub fn shares(&self, frame: &Frame, scale: Scale) -> Vec<f64> {
        let material = |at| frame.snapshot.material.get(at).map_or(0, |&own| usize::from(own));
        self.values
            .iter()
            .enumerate()
            .map(|(at, &own)| self.share(frame, scale, own, material(at)))
            .collect()
    }

    pub fn share_of_part(&self, frame: &Frame, scale: Scale, part: &PartState) -> Option<f64> {
        Some(self.share(frame, scale, self.of_part.as_ref()?(part), part.material))
    }

    /// The value that most of a cell is drawn with.
    pub fn main_value(&self, frame: &Frame, cell: usize) -> Option<f64> {
        let main = frame.snapshot.parts.of(cell).iter().find(|part| part.fill > 0.5)?;
        Some(self.of_part.as_ref()?(main))
    }

    pub fn colours(&self) -> Vec<Colour> {
        let colour = |share: f64| {
            let within = (3.0 * share).fract();
            match (&self.phases, (3.0 * share) as usize) {
                _ if !self.legend.is_empty() => {
                    colorous::TABLEAU10[(share * self.legend.len() as f64) as usize % 10]
                }
                (None, _) => self.gradient.eval_continuous(share),
                (_, 0) => colorous::GREYS.eval_continuous(0.2 + 0.6 * within),
                (_, 1) => colorous::RED_YELLOW_BLUE.eval_continuous(0.98 - 0.92 * within),
                _ => brown(within),
            }
        };
        (0..LEVELS).map(|n| colour((n as f64 + 0.5) / LEVELS as f64).into_array()).collect()
    }
}

/// From dark brown to cream, with lightness rising steadily.
fn brown(share: f64) -> colorous::Color {
    colorous::BROWN_GREEN.eval_continuous(0.4 * share)
}
