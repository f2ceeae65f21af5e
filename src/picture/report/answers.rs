//! What a report says of the ejecta, the shocked matter and the debris.

use std::path::Path;

use super::table::Table;
use crate::error::Error;
use crate::output::{Quantity, Summary, Units, folder};
use crate::picture::chart::{Axis, Chart, Series};
use crate::picture::scale::{LENGTHS, number, superscript};

const KM_PER_S: f64 = 1e5;
const GIGAPASCAL: f64 = 1e10;

pub fn facts(summary: &Summary, units: Units) -> Vec<(&'static str, String)> {
    let mass = |value| format!("{} {}", number(value, 3), units.unit(Quantity::Mass).symbol);
    let mut facts = Vec::new();
    facts
        .extend(summary.momentum_enhancement.map(|beta| ("Momentum enhancement", number(beta, 3))));
    let light = |share: f64| ("Laser light absorbed", format!("{:.1}%", 100.0 * share));
    facts.extend(summary.absorbed_share.map(light));
    facts.extend(summary.fates.ejecta.map(|own| {
        (
            "Ejecta",
            format!("{} through the face, {} still flying", mass(own.mass), mass(own.still_flying)),
        )
    }));
    facts.extend(summary.fates.shocked_mass.as_ref().map(|all| {
        let each = all.iter().map(|(name, own)| format!("{} of {name}", mass(own.above_10_gpa)));
        ("Shocked above 10 GPa", each.collect::<Vec<_>>().join(", "))
    }));
    facts.extend(summary.debris.map(|own| {
        let speed = number(own.leading_speed * units.unit(Quantity::Speed).size / KM_PER_S, 3);
        (
            "Debris cloud",
            format!("leading speed {speed} km/s, half angle {}°", number(own.half_angle, 3)),
        )
    }));
    facts
}

pub fn charts(run: &Path, units: Units, problems: &mut Vec<Error>) -> Vec<Chart> {
    let size = |quantity| units.unit(quantity).size;
    let of_materials = |title: &str, table: &Table, (column, factor): (&str, f64), label| {
        let levels = table.numbers(column);
        let series = table.names.iter().filter_map(|own| {
            let points = levels.iter().zip(table.numbers(own)).map(|(x, y)| [x * factor, y]);
            Some(Series::line(own.strip_prefix("mass_of_")?, points))
        });
        let y = Axis::log(format!("mass ({})", superscript(units.unit(Quantity::Mass).symbol)));
        // In the order of the charts of launches, so that a material keeps its colour.
        let mut series: Vec<_> =
            series.filter(|own| own.points.iter().any(|at| at[1] > 0.0)).collect();
        series.sort_by(|a, b| a.name.cmp(&b.name));
        Chart { title: title.into(), x: Axis::log(label), y, series }
    };
    let (mut charts, speed) = (Vec::new(), size(Quantity::Speed) / KM_PER_S);
    if let Some(table) = Table::if_there(run, folder::SHOCKED_MASS, problems) {
        let levels = ("pressure", size(Quantity::Pressure) / GIGAPASCAL);
        charts.push(of_materials(
            "Mass shocked above each pressure",
            &table,
            levels,
            "peak pressure (GPa)",
        ));
    }
    let launches = Table::if_there(run, folder::EJECTA, problems);
    let Some(launches) = launches.filter(|own| !own.numbers("x").is_empty()) else { return charts };
    if let Some(table) = Table::if_there(run, folder::EJECTED_MASS, problems) {
        let title = "Mass thrown faster than each speed";
        charts.push(of_materials(title, &table, ("speed", speed), "launch speed (km/s)"));
    }
    // The coordinate along the face is the one that varies.
    let spread =
        |own: &Vec<f64>| own.iter().map(|value| (value - own[0]).abs()).fold(0.0, f64::max);
    let [x, y] = ["x", "y"].map(|name| launches.numbers(name));
    let (name, places) = if spread(&y) > spread(&x) { ("y", y) } else { ("x", x) };
    let (symbol, unit) = LENGTHS.unit(spread(&places) * size(Quantity::Length));
    for (title, column, factor, y) in [
        ("Launch speed", "speed", speed, Axis::log("speed (km/s)")),
        ("Launch angle", "angle", 1.0, Axis::linear("degrees from the face")),
    ] {
        let points = places.iter().zip(launches.numbers(column));
        let points =
            points.map(|(place, value)| [place * size(Quantity::Length) / unit, value * factor]);
        let groups = launches.grouped(points, "material").into_iter();
        let series = groups.map(|(material, points)| Series::points(material, points)).collect();
        let x = Axis::linear(format!("{name} at launch ({symbol})"));
        charts.push(Chart { title: title.into(), x, y, series });
    }
    charts
}
