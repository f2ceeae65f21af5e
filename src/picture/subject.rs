//! What a picture shows: a field's values and their colours.

use colorous::Gradient;

use super::canvas::Colour;
use super::scale::{Scale, superscript};
use crate::error::{Error, Result};
use crate::output::{Frame, Quantity};
use crate::problem::material::strength::equivalent_stress;
use crate::problem::mesh::Centring;
use crate::problem::parts::SOLID_FIELDS;
use crate::problem::snapshot::{PartState, Snapshot};

/// Temperature, in one colour map for each phase.
pub const PHASE: &str = "phase";
const SPEED: &str = "speed";
pub const MATERIAL: &str = "material";
/// Von Mises's, in a frame with solids.
pub const EQUIVALENT_STRESS: &str = "equivalent_stress";

/// Levels in a table of colours; a multiple of the three phases.
pub const LEVELS: usize = 768;

type PartValue = Box<dyn Fn(&PartState) -> f64 + Sync>;
/// In CGS, of a cell or a node.
type Value<'a> = Box<dyn Fn(usize) -> f64 + Sync + 'a>;

/// A field of one frame, in the frame's units.
pub struct Subject<'a> {
    pub label: String,
    pub centring: Centring,
    value: Value<'a>,
    unit: f64,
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
        let mut rest = &snapshot.mass[..];
        for run in snapshot.material.chunk_by(u8::eq) {
            masses[usize::from(run[0])] += rest.split_off(..run.len())?.iter().sum::<f64>();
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

/// The datasets that a picture is drawn from.
fn needs(name: &str) -> Vec<&str> {
    match name {
        PHASE => vec!["temperature"],
        SPEED => vec!["velocity_x", "velocity_y"],
        EQUIVALENT_STRESS => SOLID_FIELDS[..3].iter().map(|own| own.0).collect(),
        _ => name.rsplit('/').take(1).collect(),
    }
}

/// The names of all that a frame of this problem can show, whether this one holds them or not.
fn names(snapshot: &Snapshot) -> Vec<String> {
    let mut names: Vec<_> = snapshot.fields().into_iter().map(|field| field.name).collect();
    let of_solids = snapshot.solid_fields().map(|_| EQUIVALENT_STRESS);
    names.extend([PHASE, SPEED, MATERIAL].into_iter().chain(of_solids).map(String::from));
    names.sort_unstable();
    names.dedup();
    names
}

impl<'a> Subject<'a> {
    /// Whether a frame has kept the datasets that a picture needs.
    pub fn is_in(frame: &Frame, name: &str) -> bool {
        frame.lacks(needs(name)).is_none()
    }

    pub fn of(frame: &'a Frame, name: &str) -> Result<Self> {
        let subject = Self::named(frame, name)?;
        match frame.lacks(needs(name)) {
            Some(why) => Err(Error::Input(format!("cannot draw `{name}`: {why}"))),
            None => Ok(subject),
        }
    }

    fn named(frame: &'a Frame, name: &str) -> Result<Self> {
        let Frame { header, snapshot } = frame;
        let plain = |label: &str, centring, quantity, value: Value<'a>| {
            let unit = header.units.unit(quantity);
            let hot = matches!(quantity, Quantity::Temperature | Quantity::SpecificEnergy);
            Self {
                label: match quantity {
                    Quantity::Number => label.to_owned(),
                    _ => format!("{label} ({})", superscript(unit.symbol)),
                },
                centring,
                value,
                unit: unit.size,
                of_part: None,
                legend: Vec::new(),
                phases: None,
                gradient: if hot { colorous::INFERNO } else { colorous::VIRIDIS },
            }
        };
        if let (EQUIVALENT_STRESS, Some([xx, yy, xy, ..])) = (name, snapshot.solid_fields()) {
            let unit = header.units.unit(Quantity::Pressure).size;
            let in_cell =
                move |cell: usize| equivalent_stress([xx, yy, xy].map(|own| own.values[cell]));
            let of_part = move |&PartState { solid: [xx, yy, xy, ..], .. }: &PartState| {
                equivalent_stress([xx, yy, xy]) / unit
            };
            return Ok(Self {
                of_part: Some(Box::new(of_part)),
                ..plain("equivalent stress", Centring::Cell, Quantity::Pressure, Box::new(in_cell))
            });
        }
        let fields = snapshot.fields();
        match name {
            PHASE => {
                let phases = Some(Phases::of(frame).ok_or_else(|| {
                    Error::Input("phases need a material with a melting and a boiling point".into())
                })?);
                Ok(Self { phases, ..Self::named(frame, "temperature")? })
            }
            SPEED => {
                let speed = |node: usize| {
                    snapshot.velocity[node].iter().map(|own| own * own).sum::<f64>().sqrt()
                };
                Ok(plain(SPEED, Centring::Node, Quantity::Speed, Box::new(speed)))
            }
            MATERIAL => Ok(Self {
                of_part: Some(Box::new(|part| part.material as f64)),
                legend: header.substances.iter().map(|own| own.name.clone()).collect(),
                ..plain(
                    MATERIAL,
                    Centring::Cell,
                    Quantity::Number,
                    Box::new(|cell| snapshot.material[cell].into()),
                )
            }),
            _ => match fields.iter().find(|f| f.name == name || f.dataset() == name) {
                Some(field) => {
                    let (all, first, step) = field.strided(snapshot);
                    let value = Box::new(move |at: usize| all[first + at * step]);
                    Ok(Self {
                        of_part: of_part(&field.name, header.units.unit(field.quantity).size),
                        ..plain(&name.replace('_', " "), field.centring, field.quantity, value)
                    })
                }
                None => {
                    let mut names = names(snapshot);
                    names.retain(|own| Self::is_in(frame, own));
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

    /// Of a cell or a node.
    pub fn value(&self, at: usize) -> f64 {
        (self.value)(at) / self.unit
    }

    /// Of a cell or a node.
    pub fn share_at(&self, frame: &Frame, scale: Scale, at: usize) -> f64 {
        let material = frame.snapshot.material.get(at).map_or(0, |&own| usize::from(own));
        self.share(frame, scale, self.value(at), material)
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
