//! `[[region]]`, and the starting state that the regions make.

use std::path::Path;

use super::field::Field;
use super::report::alternatives;
use super::section::Section;
use super::tree::Value;
use crate::constants::SPEED_OF_LIGHT;
use crate::output::{Frame, folder, read_frame};
use crate::problem::formula::Dimension;
use crate::problem::key::Range;
use crate::problem::material::{Material, Preset};
use crate::problem::mesh::{Geometry, HomeMesh};
use crate::problem::setup::{self, Fill, Given, Heat, Matter, Polygon, Region, Shape};
use crate::problem::transfer::Donor;
use crate::problem::{Plasma, RzScheme, Start, UnitSystem};

pub const MAX_REGIONS: usize = 256;
const MAX_VERTICES: usize = 1000;

/// Each region with its table in the deck; None if any has an error.
pub fn read_all<'a>(
    deck: &Section<'a>,
    materials: &[(String, Option<Material>)],
    geometry: Option<Geometry>,
    plasma: Plasma,
) -> Option<(Vec<Region>, Vec<Section<'a>>)> {
    let list = deck.required("region");
    let sections = list.sections(MAX_REGIONS)?;
    let mut names = Vec::new();
    let mut read = |section: &Section| {
        let field = section.optional("name");
        let name = field.name();
        if name.is_some() && names.contains(&name) {
            field.refuse::<()>("another region has this name");
        }
        names.push(name.clone());
        let ions = section.peek("ion_temperature");
        if ions.is_given() && !plasma.has_two_temperatures {
            ions.refuse::<()>("needs `plasma.temperatures = 2`");
        }
        let (shape, fill) = (shape(section), fill(section, materials, geometry));
        Some(Region { name, shape: shape?, fill: fill? })
    };
    let regions: Vec<_> = sections.iter().map(&mut read).collect();
    Some((regions.into_iter().collect::<Option<_>>()?, sections))
}

pub fn lay(
    deck: &Section,
    (regions, sections): &(Vec<Region>, Vec<Section>),
    mesh: &HomeMesh,
    materials: &[Material],
    scheme: RzScheme,
) -> Option<Start> {
    let faults = match setup::lay(mesh, materials, regions, scheme) {
        Ok(start) => return Some(start),
        Err(faults) => faults,
    };
    for fault in faults {
        match (fault.region.map(|region| &sections[region]), fault.key) {
            (Some(section), Some(key)) => section.optional(key).refuse::<()>(fault.why),
            (Some(section), None) => section.refuse(fault.why),
            (None, _) => deck.optional("region").refuse(fault.why),
        };
    }
    None
}

pub fn shape(region: &Section) -> Option<Shape> {
    let Some((key, field)) = region.one_of(&["box", "circle", "ellipse", "polygon"]) else {
        return Some(Shape::EVERYWHERE);
    };
    if key == "polygon" {
        let vertices: Vec<_> =
            field.list(MAX_VERTICES)?.iter().map(|own| own.vector(Dimension::LENGTH)).collect();
        return field
            .accept(Polygon::new(vertices.into_iter().collect::<Option<_>>()?))
            .map(Shape::Polygon);
    }
    let shape = field.section()?;
    if key == "box" {
        let [x, y] = ["x", "y"].map(|key| match shape.optional(key) {
            field if field.is_given() => field.interval(Dimension::LENGTH, Range::ANY),
            _ => Some([f64::NEG_INFINITY, f64::INFINITY]),
        });
        return Some(Shape::Box([x?, y?]));
    }
    let center = shape.defaulted("center", Value::zero_vector()).vector(Dimension::LENGTH);
    let length = |field: &Field| field.quantity(Dimension::LENGTH, Range::POSITIVE);
    let [radius, along_y] = match key {
        "circle" => [length(&shape.required("radius"))?; 2],
        _ => shape.required("radii").pair(length)?,
    };
    Some(Shape::Ellipse { center: center?, radius, aspect: along_y / radius })
}

const HEAT_KEYS: [&str; 4] = ["temperature", "pressure", "energy", "total_energy"];

fn state_keys() -> impl Iterator<Item = &'static str> {
    ["density", "velocity", "ion_temperature"].into_iter().chain(HEAT_KEYS)
}

/// The inner None is vacuum.
fn fill(
    region: &Section,
    materials: &[(String, Option<Material>)],
    geometry: Option<Geometry>,
) -> Option<Option<Fill>> {
    let has_frame = region.optional("frame").is_given();
    let field = if has_frame { region.optional("material") } else { region.required("material") };
    let name = field.text();
    if name.as_ref().is_some_and(|name| name.trim().eq_ignore_ascii_case("vacuum")) {
        let state = ["frame", "offset"].into_iter().chain(state_keys());
        // An override may empty a region, and cannot take its other keys away.
        for key in state.filter(|key| region.optional(key).is_given()) {
            if field.is_override() {
                region.remove(key);
            } else {
                region.optional(key).refuse::<()>("vacuum has no state: leave this out");
            }
        }
        return Some(None);
    }
    let material = name.and_then(|name| find_material(&field, &name, materials));
    if !has_frame {
        let given = given(region, material.and_then(|index| materials[index].1.as_ref()), geometry);
        return Some(Some(Fill { material: Some(material?), matter: Matter::Given(given?) }));
    }
    let (donor, names) = frame(region, geometry)?;
    let here = |name: &Option<String>| match name {
        None => Some(None),
        Some(_) if field.is_given() => material.map(Some),
        Some(name) => find_material(&region.optional("frame"), name, materials).map(Some),
    };
    let indices = names.iter().map(here).collect::<Option<_>>()?;
    Some(Some(Fill { material, matter: Matter::Frame(Box::new(donor), indices) }))
}

/// Also gives the names of the frame's materials; None for one that it does not hold.
fn frame(region: &Section, geometry: Option<Geometry>) -> Option<(Donor, Vec<Option<String>>)> {
    let (field, shift) =
        (region.optional("frame"), region.defaulted("offset", Value::zero_vector()));
    for key in state_keys().filter(|key| region.optional(key).is_given()) {
        // An override may restart a region from a frame, and cannot take its other keys away.
        if field.is_override() && !region.optional(key).is_override() {
            region.remove(key);
        } else {
            region.optional(key).refuse::<()>("the frame gives the state: leave this out");
        }
    }
    let offset = shift.vector(Dimension::LENGTH);
    let frame = field.accept(frame_at(&region.path("frame")?))?;
    let mut needed = vec!["velocity_x", "velocity_y", "mass", "energy", "volume_fraction"];
    needed.extend(frame.snapshot.solid_fields().into_iter().flatten().map(|own| &own.name[..]));
    if let Some(why) = frame.lacks(needed) {
        return field.refuse(format!("cannot start from it: {why}"));
    }
    let (names, mut snapshot) = (frame.held_materials(), frame.snapshot);
    // A region whose fraction the frame has left out is forgotten.
    snapshot.fractions.retain(|(_, shares)| !shares.is_empty());
    let ([dx, dy], mesh) = (offset?, &mut snapshot.mesh);
    if mesh.geometry != geometry? {
        let [theirs, ours] =
            if mesh.geometry == Geometry::Rz { ["rz", "xy"] } else { ["xy", "rz"] };
        return field.refuse(format!("the frame is in {theirs}, but this deck is in {ours}"));
    }
    if mesh.geometry == Geometry::Rz && dx != 0.0 {
        return shift
            .refuse("in rz a frame moves along the axis, so the first component must be 0");
    }
    mesh.nodes.iter_mut().for_each(|node| *node = [node[0] + dx, node[1] + dy]);
    Some((field.accept(Donor::new(&snapshot))?, names))
}

/// A run's folder stands for its last frame.
pub fn frame_at(path: &Path) -> Result<Frame, String> {
    let frame = match path.is_dir() {
        true => folder::frames(path).map_err(|error| error.to_string())?.pop(),
        false => path.exists().then(|| path.to_owned()),
    };
    let missing = || {
        format!(
            "cannot read {}: there is no frame there; if another deck writes it, run it first",
            path.display()
        )
    };
    read_frame(&frame.ok_or_else(missing)?).map_err(|error| error.to_string())
}

fn given(
    region: &Section,
    material: Option<&Material>,
    geometry: Option<Geometry>,
) -> Option<Given> {
    let heat = heat(region, geometry);
    let unstressed = match (&heat, material) {
        (Some(Heat::Temperature(formula)), Some(own)) if own.is_solid() => {
            formula.as_constant().and_then(|temperature| own.unstressed_density(temperature))
        }
        _ => None,
    };
    let density = match material.map(Material::solid_or_why_not) {
        Some(Ok(solid)) => region
            .defaulted("density", Value::quantity(unstressed.unwrap_or(solid), Dimension::DENSITY)),
        Some(Err(why)) => region.required_because("density", &why),
        // The material has its own error, and might have had a solid.
        None => region.optional("density"),
    };
    let density = density.formula(Dimension::DENSITY, Range::POSITIVE);
    let solid = material.filter(|own| own.is_solid()).and_then(Material::solid_density);
    let laid = density.as_ref().and_then(|own| own.as_constant());
    if laid.zip(solid).is_some_and(|(laid, solid)| laid < 0.9 * solid) {
        region.warn("`density` is under 90% of the solid's, where matter has broken up and loses its strength");
    }
    let below_light = Range::at_least(-SPEED_OF_LIGHT).at_most(SPEED_OF_LIGHT);
    let velocity = (region.defaulted("velocity", Value::zero_vector()))
        .pair(|part| part.formula(Dimension::SPEED, below_light));
    let electrons = region.peek("electron_temperature");
    if electrons.is_given() {
        region.remove("electron_temperature");
        return electrons.refuse("is no key: the electrons have the region's `temperature`");
    }
    let ions = region.optional("ion_temperature");
    let ion_temperature = ions.formula(Dimension::TEMPERATURE, Range::NOT_NEGATIVE);
    if ions.is_given() && !matches!(heat, Some(Heat::Temperature(_)) | None) {
        return ions.refuse("goes with `temperature`, which is then the electrons'");
    }
    Some(Given { density: density?, heat: heat?, ion_temperature, velocity: velocity? })
}

fn find_material(
    field: &Field,
    name: &str,
    materials: &[(String, Option<Material>)],
) -> Option<usize> {
    let mut names: Vec<&str> = materials.iter().map(|material| material.0.as_str()).collect();
    Preset::find_among(&names, name).or_else(|| {
        names.push("vacuum");
        let metals: Vec<&str> =
            Preset::all().map(|metal| metal.name).filter(|metal| !names.contains(metal)).collect();
        names.extend(metals);
        field.refuse(format!("there is no [material.{name}]; {}", alternatives(name, &names)))
    })
}

fn heat(region: &Section, geometry: Option<Geometry>) -> Option<Heat> {
    let (key, field) = region.exactly_one_of(&HEAT_KEYS)?;
    let formula = |dimension| field.formula(dimension, Range::NOT_NEGATIVE);
    Some(match key {
        "temperature" => Heat::Temperature(formula(Dimension::TEMPERATURE)?),
        "pressure" => Heat::Pressure(formula(Dimension::PRESSURE)?),
        "energy" => Heat::Energy(formula(Dimension::SPECIFIC_ENERGY)?),
        _ => {
            // A plane problem is one unit of length deep: a metre in SI, but 1 cm in the program.
            let si = region.context.scope.borrow().system == Some(UnitSystem::Si);
            let depth = if si && geometry == Some(Geometry::Xy) { 100.0 } else { 1.0 };
            Heat::Total(field.quantity(Dimension::ENERGY, Range::NOT_NEGATIVE)? / depth)
        }
    })
}
