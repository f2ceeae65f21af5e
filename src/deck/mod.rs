//! TOML, units and formulas to a checked [`Problem`].

mod boundary;
pub mod builtin;
mod controls;
mod field;
mod laser;
mod material;
pub mod memory;
mod mesh;
mod parameters;
mod plasma;
mod power_file;
mod powers_of_ten;
pub mod probes;
mod region;
mod report;
mod scope;
mod section;
mod solid;
mod storage;
mod strength;
#[cfg(test)]
mod tests;
mod tracers;
mod tree;
mod units;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::device::{Order, Ranks, Topic};
use crate::error::{Error, Result};
use crate::problem::formula::Dimension;
use crate::problem::mesh::Geometry;
use crate::problem::parts::MOST_PARTS;
use crate::problem::setup::Fill;
use crate::problem::{Boundary, Problem, Rezone, UnitSystem};
use crate::text::{read_text, tidy};
use report::Report;
use scope::{Fault, Scope};
use section::{Context, Section};
use tree::{Origin, Table, Value};

const FORMAT: u64 = 1;
const MAX_DECK_BYTES: usize = 1 << 20;

impl Problem {
    /// Reads a deck from a file or, if there is no such file, the built-in deck of that name.
    /// Each override is a `KEY=VALUE`, as `--set` takes it.
    pub fn load(deck: impl AsRef<Path>, overrides: &[String]) -> Result<Self> {
        Self::load_among(deck.as_ref(), overrides, &Ranks::default())
    }

    /// Each rank gets a slab of it. Leads.
    pub(crate) fn load_among(path: &Path, overrides: &[String], ranks: &Ranks) -> Result<Self> {
        let name = path.display().to_string();
        // A folder of results may well have the name of a built-in deck.
        if let Some((name, text)) = builtin::find(&name).filter(|_| !path.is_file()) {
            return Context::new(name, text, Path::new("."), overrides)?.problem(ranks);
        }
        if matches!(path.try_exists(), Ok(false)) {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let hint = builtin::hint(&stem);
            return Err(Error::Input(format!("`{name}` is no file and no built-in deck; {hint}")));
        }
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        Context::new(&name, &read_text(path)?, folder.unwrap_or(Path::new(".")), overrides)?
            .problem(ranks)
    }

    /// Reads a deck from its text. Paths in it are relative to the current folder.
    pub fn from_text(text: &str, overrides: &[String]) -> Result<Self> {
        Self::from_text_among(text, overrides, &Ranks::default())
    }

    pub(crate) fn from_text_among(text: &str, overrides: &[String], ranks: &Ranks) -> Result<Self> {
        Context::new("deck", text, Path::new("."), overrides)?.problem(ranks)
    }

    /// The deck that the first rank is loading.
    pub(crate) fn follow(order: &Order, ranks: &Ranks) -> Result<Self> {
        let (name, text, folder, overrides): (String, String, OsString, Vec<String>) = order.read();
        Context::new(&name, &text, folder.as_ref(), &overrides)?.problem(ranks)
    }
}

/// A number with a unit, as an option of the command line gives it, in CGS.
pub fn parse_quantity(text: &str, dimension: Dimension, system: UnitSystem) -> Result<f64> {
    match Scope::new(Some(system)).formula(text, dimension).map(|formula| formula.as_constant()) {
        Ok(Some(value)) if value.is_finite() => Ok(value),
        Err(Fault::Wrong(why)) => Err(Error::Input(why)),
        _ => Err(Error::Input(format!("`{text}` is not a finite constant"))),
    }
}

impl Context {
    fn new(name: &str, text: &str, folder: &Path, overrides: &[String]) -> Result<Self> {
        if text.trim().is_empty() && overrides.is_empty() {
            return Err(Error::Input(format!(
                "{name} is empty; `ejecta new` has decks to start from"
            )));
        }
        if text.len() > MAX_DECK_BYTES {
            return Err(Error::Input(format!("{name} is larger than a deck's limit of 1 MiB")));
        }
        Ok(Self {
            report: Report {
                name: name.into(),
                text: tidy(text),
                overrides: overrides.to_vec(),
                errors: Default::default(),
                warnings: Default::default(),
            },
            scope: Default::default(),
            folder: std::path::absolute(folder).unwrap_or_else(|_| PathBuf::from(folder)),
            opened: Default::default(),
        })
    }

    fn problem(&self, ranks: &Ranks) -> Result<Problem> {
        let Report { name, text, overrides, .. } = &self.report;
        ranks.lead(Topic::Deck, &(name, text, self.folder.as_os_str(), overrides));
        let root =
            Table::parse(&self.report.text).map_err(|error| self.report.add_syntax_error(&error));
        let problem = root.ok().and_then(|root| self.read(&root, ranks));
        ranks.agree(if self.report.is_clean() { Ok(()) } else { Err(self.report.to_error()) })?;
        problem.ok_or_else(|| self.report.to_error())
    }

    fn read(&self, root: &Rc<Table>, ranks: &Ranks) -> Option<Problem> {
        let parameters_in_file =
            root.get("parameters").and_then(|node| Some(node.as_table()?.keys()));
        for (index, setting) in self.report.overrides.iter().enumerate() {
            if let Err(why) = root.apply(setting, Origin::Override(index)) {
                self.report.add(Origin::Override(index), why);
            }
        }
        let deck = Section::open(self, root.clone(), String::new(), Origin::Nowhere);
        let format = deck.defaulted("format", Value::Integer(FORMAT as i64));
        if let Some(other) = format.count(0).filter(|&format| format != FORMAT) {
            return format.refuse(format!("this version reads format {FORMAT}, not {other}"));
        }
        let title = deck.optional("title").text().unwrap_or_default();
        let geometry =
            deck.required("geometry").choice(&[("xy", Geometry::Xy), ("rz", Geometry::Rz)]);
        let units_field = deck.optional("units");
        let units = units_field.choice(&[("cgs", UnitSystem::Cgs), ("si", UnitSystem::Si)]);
        let units = units.unwrap_or(UnitSystem::Cgs);
        let system = units_field.is_given().then_some(units);
        self.scope.replace(Scope::new(system));
        parameters::define(&deck);

        let (mesh, sides) = mesh::read(&deck, geometry, ranks);
        let materials = material::read_all(&deck);
        let plasma = plasma::read(&deck);
        let regions = region::read_all(&deck, &materials, geometry, plasma);
        let materials: Option<Vec<_>> =
            materials.into_iter().map(|(_, material)| material).collect();
        let conducts = (materials.as_ref())
            .is_none_or(|all| all.iter().any(|material| material.conductivity.is_some()));
        let boundaries = boundary::boundaries(&deck, sides, mesh.as_ref());
        let heat_boundaries = boundary::heat_boundaries(&deck, sides, mesh.as_ref(), conducts);
        let hydro = controls::hydro(&deck, geometry);
        let heat_tolerance = controls::heat_tolerance(&deck, conducts, hydro.enabled);
        let ale = controls::ale(&deck);
        let keys = controls::stage_keys(&deck);
        let fills = regions.iter().flat_map(|own| &own.0).filter_map(|own| own.fill.as_ref());
        let laid: Vec<usize> = fills.flat_map(Fill::materials).collect();
        let used = materials.as_ref().map(|all| laid.iter().map(|&index| &all[index]).collect());
        let laser = laser::read(&deck, mesh.as_ref(), used, system);
        let tracers = tracers::read(&deck);
        let time = controls::time(&deck);
        let output = controls::output(&deck, time.as_ref().map(|time| time.end), mesh.as_ref());
        parameters::refuse_unused_overrides(&deck, &parameters_in_file.unwrap_or_default());
        self.report_unknown_keys();

        let has_free_side = boundaries.iter().flatten().any(|side| *side == Boundary::Free);
        let ready = mesh.zip(materials).and_then(|(mut mesh, mut materials)| {
            if plasma.has_two_temperatures {
                plasma::split_species(&deck, &mut materials, &laid)?;
            }
            mesh::divide(&deck, &mut mesh, conducts || has_free_side)?;
            Some((mesh, materials, regions?))
        });
        // A file that the deck names may be missing on one machine.
        let is_ready = !ranks.any(ready.is_none());
        let (mesh, materials, regions) = ready.filter(|_| is_ready)?;
        let start = region::lay(&deck, &regions, &mesh, &materials, hydro.rz_scheme)?;
        drop(regions);
        let tracers = tracers.and_then(|own| own.lay(&mesh, &start)).unwrap_or_default();
        let boundaries = boundaries?;
        mesh::warn_of_moving_origin(&deck, &mesh, &start.velocity);
        if start.merged_parts > 0 {
            deck.warn(format!(
                "a cell holds at most {MOST_PARTS} materials, so {} of the lightest pieces have joined \
                 the heaviest in their cells: use finer cells there",
                start.merged_parts
            ));
        }
        let mut problem = Problem {
            title,
            units,
            resolved_deck: root.to_toml(),
            warnings: self.report.warnings.take(),
            mesh,
            materials,
            start,
            boundaries,
            heat_boundaries: heat_boundaries?,
            heat_tolerance,
            hydro,
            ale,
            laser,
            plasma,
            tracers,
            face: None,
            keys,
            time: time?,
            output,
        };
        if problem.ale.rezone == Rezone::Auto && problem.suits_a_still_mesh() {
            problem.ale.rezone = Rezone::Eulerian;
        }
        if !ranks.any(!self.report.is_clean()) {
            storage::refuse_unknown_fields(&deck.section("output"), &problem);
        }
        Some(problem)
    }
}
