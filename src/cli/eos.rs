//! `ejecta eos`: one state of a material, or its isotherms, Hugoniot or yield curve as a table or a picture.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgGroup, value_parser};
use serde_json::{Map, Value};

use super::deck_arguments::{DeckArguments, warn};
use super::print::print;
use crate::constants::SPEED_OF_LIGHT;
use crate::deck::{builtin, parse_quantity};
use crate::error::{Error, Result};
use crate::picture::chart::{Axis, Chart, Series};
use crate::problem::formula::Dimension;
use crate::problem::material::strength::{Loading, Resistance};
use crate::problem::material::{Material, Preset, ROOM_TEMPERATURE, Thermodynamics};
use crate::problem::{Problem, UnitSystem};

const GPA: f64 = 1e10;

#[derive(clap::Args)]
#[command(group(ArgGroup::new("heat").conflicts_with("isotherms")), group(ArgGroup::new("curves")))]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// A material of the deck, or a built-in metal [default: the deck's only one]
    material: Option<String>,
    /// As in '2.7 g/cm3' [default: the solid's; for a yield curve at a given temperature, that without pressure]
    #[arg(long, value_name = "Q", allow_hyphen_values = true, conflicts_with = "isotherms")]
    density: Option<String>,
    /// As in '10 eV' [default: 300 K]
    #[arg(long, value_name = "Q", allow_hyphen_values = true, group = "heat")]
    temperature: Option<String>,
    /// In place of the temperature
    #[arg(long, value_name = "Q", allow_hyphen_values = true, group = "heat")]
    pressure: Option<String>,
    /// Specific internal energy, in place of the temperature
    #[arg(long, value_name = "Q", allow_hyphen_values = true, group = "heat")]
    energy: Option<String>,
    /// Tabulate isotherms at these temperatures
    #[arg(long, value_name = "Q,...", group = "curves", num_args = 0..=1, default_missing_value = "300K,3000K,5000K,1eV,10eV,100eV")]
    isotherms: Option<String>,
    /// Tabulate the states that one shock reaches from the given state
    #[arg(long, group = "curves")]
    hugoniot: bool,
    /// Tabulate the flow stress over plastic strain, in the given state and at these strain rates in 1/s
    #[arg(long, value_name = "RATE,...", group = "curves", num_args = 0..=1, default_missing_value = "1,1e3,1e6")]
    yield_curve: Option<String>,
    /// The isotherms' densities, the Hugoniot's particle speeds, or the plastic strains [default: 1e-4 to 10 solid densities; 0.1km/s,100km/s; 1e-4,2]
    #[arg(long, value_name = "LOW,HIGH", requires = "curves")]
    range: Option<String>,
    /// Points on each curve, in geometric steps
    #[arg(long, default_value_t = 151, requires = "curves", value_parser = value_parser!(u16).range(2..=10_000))]
    points: u16,
    /// Draw the curves to this PNG file, in place of the table
    #[arg(short, long, value_name = "FILE", requires = "curves", conflicts_with = "json")]
    output: Option<PathBuf>,
    /// Print JSON, in CGS
    #[arg(long)]
    json: bool,
}

/// Names and values, in CGS.
type Row = Vec<(&'static str, f64)>;

fn row(material: &Material, density: f64, energy: f64) -> Row {
    let state = material.state(density, energy);
    vec![
        ("density", density),
        ("temperature", state.temperature),
        ("pressure", state.pressure),
        ("energy", energy),
        ("sound_speed", state.sound_speed),
        ("heat_capacity", state.heat_capacity),
        ("ionization", state.ionization),
    ]
}

/// A state's row, with what the material bears in it. That is left out if it has no strength.
fn loaded_row(
    material: &Material,
    [density, energy]: [f64; 2],
    rate: f64,
    plastic_strain: f64,
) -> Row {
    let Thermodynamics { pressure, temperature, .. } = material.state(density, energy);
    let bears =
        material.resistance(Loading { density, pressure, temperature, rate, plastic_strain });
    let named =
        |own: Resistance| [("shear_modulus", own.shear_modulus), ("flow_stress", own.flow_stress)];
    row(material, density, energy).into_iter().chain(bears.into_iter().flat_map(named)).collect()
}

/// In the order of [`loaded_row`]: each unit, and its size in CGS.
const UNITS: [(&str, f64); 9] = [
    ("g/cm3", 1.0),
    ("K", 1.0),
    ("GPa", GPA),
    ("MJ/kg", 1e10),
    ("km/s", 1e5),
    ("J/(kg K)", 1e4),
    ("", 1.0),
    ("GPa", GPA),
    ("GPa", GPA),
];

fn object(row: &Row) -> Value {
    row.iter().map(|&(name, value)| (name.to_owned(), value.into())).collect::<Map<_, _>>().into()
}

fn value(row: &Row, name: &str) -> f64 {
    row.iter().find(|entry| entry.0 == name).map_or(f64::NAN, |entry| entry.1)
}

struct Query<'a> {
    arguments: &'a Arguments,
    material: Material,
    units: UnitSystem,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let query = Query::new(&arguments)?;
    let (chart, curves) = match (&arguments.isotherms, &arguments.yield_curve) {
        (Some(temperatures), _) => query.isotherms(temperatures)?,
        (_, Some(rates)) => query.yield_curves(rates)?,
        _ if arguments.hugoniot => query.hugoniot()?,
        _ => {
            let state = loaded_row(&query.material, query.start()?, 0.0, 0.0);
            (Chart::default(), vec![(String::new(), vec![state])])
        }
    };
    let rows: Vec<&Row> = curves.iter().flat_map(|curve| &curve.1).collect();
    if rows.iter().copied().flatten().any(|entry| !entry.1.is_finite()) {
        return Err(Error::Input("the state is too extreme to be computed".into()));
    }
    let beyond = rows
        .iter()
        .filter(|row| query.material.is_beyond_table(value(row, "density"), value(row, "energy")));
    if let count @ 1.. = beyond.count() {
        eprintln!(
            "warning: {count} of {} states are beyond the edge of the table, and extrapolated",
            rows.len()
        );
    }
    if let Some(path) = &arguments.output {
        let [x, y] = match arguments.yield_curve {
            Some(_) => ["plastic_strain", "flow_stress"],
            None => ["density", "pressure"],
        };
        let point = |row: &Row| [value(row, x), value(row, y) / GPA];
        let series =
            curves.iter().map(|(name, rows)| Series::line(name, rows.iter().map(point))).collect();
        Chart { series, ..chart }.save(path)?;
        return print(&format!("{}\n", path.display()));
    }
    print(&match (&rows[..], arguments.json) {
        ([state], true) => format!("{:#}\n", object(state)),
        ([state], false) => describe(state),
        (_, true) => format!("{:#}\n", Value::from_iter(rows.iter().copied().map(object))),
        (_, false) => tabulate(&rows),
    })
}

fn describe(state: &Row) -> String {
    let line = |(&(name, value), (unit, size)): (&(&str, f64), (&str, f64))| {
        let rounded: f64 = format!("{:.5e}", value / size).parse().unwrap_or(value / size);
        format!("{name:<14} {rounded:?} {unit}").trim_end().to_owned() + "\n"
    };
    state.iter().zip(UNITS).map(line).collect()
}

fn tabulate(rows: &[&Row]) -> String {
    let names: Vec<&str> = rows[0].iter().map(|entry| entry.0).collect();
    let line = |row: &&Row| {
        row.iter().map(|entry| format!("{:.8e}", entry.1)).collect::<Vec<_>>().join(",") + "\n"
    };
    names.join(",") + "\n" + &rows.iter().map(line).collect::<String>()
}

/// A picture's frame, and curves by name.
type Curves = (Chart, Vec<(String, Vec<Row>)>);

impl<'a> Query<'a> {
    fn new(arguments: &'a Arguments) -> Result<Self> {
        let DeckArguments { deck, set } = &arguments.deck;
        let problem = match deck.to_str().filter(|_| !deck.is_file()).and_then(metal) {
            Some(name) => lump_of(name, set)?,
            None => arguments.deck.load().map_err(|error| match error {
                Error::Input(why)
                    if !deck.exists() && builtin::find(&deck.to_string_lossy()).is_none() =>
                {
                    let metals = Vec::from_iter(Preset::all().map(|metal| metal.name)).join(", ");
                    Error::Input(format!(
                        "{why}\nA built-in metal may stand for the deck: {metals}"
                    ))
                }
                other => other,
            })?,
        };
        let names: Vec<&str> =
            problem.materials.iter().map(|material| material.name.as_str()).collect();
        let known = match &arguments.material {
            Some(name) => Preset::find_among(&names, name),
            None => (names.len() == 1).then_some(0),
        };
        let material = match (known, arguments.material.as_deref().and_then(metal)) {
            (Some(known), _) => problem.materials[known].clone(),
            (None, Some(name)) => lump_of(name, &[])?.materials.remove(0),
            (None, None) => {
                let wrong = arguments
                    .material
                    .as_ref()
                    .map(|name| format!("there is no material `{name}`; "));
                return Err(Error::Input(format!(
                    "{}name one of: {}",
                    wrong.unwrap_or_default(),
                    names.join(", ")
                )));
            }
        };
        Ok(Self { arguments, material, units: problem.units })
    }

    /// `valid` is a test, and what it asks for in words.
    fn quantity(
        &self,
        option: &str,
        text: &str,
        dimension: Dimension,
        valid: (fn(f64) -> bool, &str),
    ) -> Result<f64> {
        let value = parse_quantity(text, dimension, self.units)
            .map_err(|why| Error::Input(format!("--{option}: {why}")))?;
        valid.0(value)
            .then_some(value)
            .ok_or_else(|| Error::Input(format!("--{option}: `{text}` must be {}", valid.1)))
    }

    fn temperature(&self, option: &str, text: &str) -> Result<f64> {
        self.quantity(option, text, Dimension::TEMPERATURE, (|value| value >= 0.0, "zero or more"))
    }

    /// Density and energy.
    fn start(&self) -> Result<[f64; 2]> {
        let (Arguments { density, temperature, pressure, energy, .. }, material) =
            (self.arguments, &self.material);
        let density = match density {
            Some(text) => self.quantity(
                "density",
                text,
                Dimension::DENSITY,
                (|value| value > 0.0, "positive"),
            )?,
            None => material
                .solid_or_why_not()
                .map_err(|why| Error::Input(format!("give --density: {why}")))?,
        };
        let signed = |option, text, dimension| {
            self.quantity(option, text, dimension, (f64::is_finite, "finite"))
        };
        let energy = match (temperature, pressure, energy) {
            (Some(text), ..) => Some(
                material.energy_at_temperature(density, self.temperature("temperature", text)?),
            ),
            (_, Some(text), _) => {
                material.energy_at_pressure(density, signed("pressure", text, Dimension::PRESSURE)?)
            }
            (.., Some(text)) => Some(signed("energy", text, Dimension::SPECIFIC_ENERGY)?)
                .filter(|&energy| energy >= material.energy_at_temperature(density, 0.0)),
            _ => Some(material.energy_at_temperature(density, ROOM_TEMPERATURE)),
        };
        let too_cold = || {
            Error::Input(format!("`{}` has no such state at {density:.4e} g/cm3", material.name))
        };
        Ok([density, energy.ok_or_else(too_cold)?])
    }

    fn steps(&self, dimension: Dimension, default: [f64; 2]) -> Result<Vec<f64>> {
        let end = |text| self.quantity("range", text, dimension, (|value| value > 0.0, "positive"));
        let [low, high] = match self.arguments.range.as_ref().map(|text| text.split_once(',')) {
            None => default,
            Some(Some((low, high))) => [end(low)?, end(high)?],
            Some(None) => {
                return Err(Error::Input("--range: give two values, with a comma between".into()));
            }
        };
        let last = f64::from(self.arguments.points - 1);
        Ok((0..self.arguments.points)
            .map(|step| low * (high / low).powf(f64::from(step) / last))
            .collect())
    }

    fn chart(&self, subject: &str, density_axis: fn(&'static str) -> Axis) -> Chart {
        let title = format!("{subject} of {}", self.material.name);
        Chart {
            title,
            x: density_axis("density (g/cm3)"),
            y: Axis::log("pressure (GPa)"),
            series: Vec::new(),
        }
    }

    fn isotherms(&self, temperatures: &str) -> Result<Curves> {
        let solid = self.material.solid_density().unwrap_or(1.0);
        let densities = self.steps(Dimension::DENSITY, [1e-4 * solid, 10.0 * solid])?;
        let curve = |text: &str| {
            let temperature = self.temperature("isotherms", text)?;
            let state = |&density: &f64| {
                row(
                    &self.material,
                    density,
                    self.material.energy_at_temperature(density, temperature),
                )
            };
            Ok((text.trim().to_owned(), densities.iter().map(state).collect()))
        };
        let curves: Vec<(String, Vec<Row>)> =
            temperatures.split(',').map(curve).collect::<Result<_>>()?;
        // A cold solid's vapour pressure lies tens of decades below the rest.
        let pressures =
            curves.iter().flat_map(|curve| &curve.1).map(|row| value(row, "pressure") / GPA);
        let [low, high] = pressures
            .filter(|&pressure| pressure > 0.0)
            .fold([f64::MAX, 0.0], |[low, high], p| [low.min(p), high.max(p)]);
        let mut chart = self.chart("Isotherms", Axis::log);
        chart.y.range = (low < 1e-12 * high).then_some([1e-11 * high, 2.0 * high]);
        Ok((chart, curves))
    }

    fn yield_curves(&self, rates: &str) -> Result<Curves> {
        let name = &self.material.name;
        if self.material.strength.is_none() {
            let why = format!("`{name}` has no strength: give it `strength`, or name an alloy");
            return Err(Error::Input(why));
        }
        let (mut start, strains) = (self.start()?, self.steps(Dimension::NUMBER, [1e-4, 2.0])?);
        let temperature = self.material.state(start[0], start[1]).temperature;
        if self.arguments.density.is_none() && self.arguments.temperature.is_some() {
            // A test piece is heated at no pressure. A melt has no strength at any density this low.
            let is_molten = temperature >= self.material.melting_temperature();
            let density = self.material.unstressed_density(temperature).unwrap_or(start[0]);
            let density = if is_molten { 0.9 * density } else { density };
            start = [density, self.material.energy_at_temperature(density, temperature)];
        }
        let pressure = self.material.state(start[0], start[1]).pressure / GPA;
        let curve = |text: &str| {
            let valid = (|value| value >= 0.0) as fn(f64) -> bool;
            let rate =
                self.quantity("yield-curve", text, Dimension::NUMBER, (valid, "zero or more"))?;
            let state = |&strain: &f64| {
                let loading = vec![("strain_rate", rate), ("plastic_strain", strain)];
                [loading, loaded_row(&self.material, start, rate, strain)].concat()
            };
            Ok((format!("{} /s", text.trim()), strains.iter().map(state).collect()))
        };
        let chart = Chart {
            title: format!(
                "Yield curve of {name} at {temperature:.0} K and {:.2} GPa",
                pressure + 0.0
            ),
            x: Axis::linear("plastic strain"),
            y: Axis::linear("flow stress (GPa)"),
            series: Vec::new(),
        };
        Ok((chart, rates.split(',').map(curve).collect::<Result<_>>()?))
    }

    fn hugoniot(&self) -> Result<Curves> {
        let [density, energy] = self.start()?;
        let speeds = self.steps(Dimension::SPEED, [1e4, 1e7])?;
        if speeds.iter().any(|&speed| speed > SPEED_OF_LIGHT) {
            return Err(Error::Input("--range: the speeds must be below that of light".into()));
        }
        let state = |&speed: &f64| {
            let behind = self.material.hugoniot(density, energy, speed);
            let speeds = vec![("particle_speed", speed), ("shock_speed", behind.shock_speed)];
            [speeds, row(&self.material, behind.density, behind.energy)].concat()
        };
        Ok((
            self.chart("Hugoniot", Axis::linear),
            vec![(String::new(), speeds.iter().map(state).collect())],
        ))
    }
}

/// What a deck calls a built-in metal. A symbol stays one, so that `--set` reaches it either way.
fn metal(typed: &str) -> Option<&'static str> {
    let symbol = Preset::with_symbol(typed).map(|metal| metal.symbol);
    symbol.or(Preset::named(typed).map(|metal| metal.name))
}

/// The least deck that holds a built-in metal.
fn lump_of(metal: &str, overrides: &[String]) -> Result<Problem> {
    // Denser than any solid, which no check warns of.
    let density = 30;
    let deck = format!(
        "geometry = 'xy'\nunits = 'cgs'\nmesh = {{ x = [0, 1], y = [0, 1], cells = [1, 1] }}\ntime.end = 1\n\
         region = [{{ material = '{metal}', density = {density}, temperature = 300 }}]\n"
    );
    Problem::from_text(&deck, overrides).inspect(|problem| warn(&problem.warnings))
}
