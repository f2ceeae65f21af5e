//! The index that makes the frames one time series for ParaView, VisIt and pyvista.

use super::fields::{INDICES, layout};
use super::folder::frame_name;
use super::frame::parts;
use crate::problem::Storage;
use crate::problem::mesh::Centring;
use crate::problem::parts::SOLID_FIELDS;

/// The index of frames, each with its time and its storage, and with the fractions of these regions and these fields of stages.
/// Dataset names hold no character that XML would need escaped.
pub fn index<'a>(
    frames: impl Iterator<Item = (f64, &'a Storage)>,
    cells: [usize; 2],
    regions: impl Iterator<Item = &'a String>,
    stage_fields: &[String],
    // The first frame that has groups of materials, and their names.
    (first_with_groups, groups): (usize, &[String]),
) -> String {
    let fields = layout(regions);
    let has_solids = stage_fields.iter().any(|name| name == SOLID_FIELDS[0].0);
    let dimensions = |centring: Centring| {
        let [rows, columns] = centring.shape(cells);
        format!("Dimensions=\"{rows} {columns}\"")
    };
    let mut grids = String::new();
    for (number, (time, storage)) in frames.enumerate() {
        let file = frame_name(number);
        let item = |centring: Centring, group: &str, name: &str, kind: &str| {
            let dimensions = dimensions(centring);
            // VTK trims all but visible ASCII from the end of a path. To HDF5, `/.` adds nothing.
            let end = if name.ends_with(|c: char| c.is_ascii()) { "" } else { "/." };
            format!(
                "<DataItem Format=\"HDF\" {kind} {dimensions}>{file}:/{group}/{name}{end}</DataItem>"
            )
        };
        let attribute = |centring: Centring, name: &str, kind: &str| {
            let centre = if centring == Centring::Node { "Node" } else { "Cell" };
            let item = item(centring, centring.group(), name, kind);
            format!("  <Attribute Name=\"{name}\" Center=\"{centre}\">{item}</Attribute>\n")
        };
        let real = |name: &str| {
            format!("NumberType=\"Float\" Precision=\"{}\"", storage.element(name).size())
        };
        let [x, y] = ["x", "y"].map(|name| item(Centring::Node, "node", name, &real(name)));
        grids += &format!(
            "<Grid Name=\"mesh\" GridType=\"Uniform\">\n  <Time Value=\"{time:e}\"/>\n  \
             <Topology TopologyType=\"2DSMesh\" {}/>\n  \
             <Geometry GeometryType=\"X_Y\">{x}{y}</Geometry>\n",
            dimensions(Centring::Node)
        );
        let is_listed = |name: &str| storage.holds(name) && !matches!(name, "x" | "y");
        for field in fields.iter().filter(|field| is_listed(&field.name)) {
            grids += &attribute(field.centring, &field.name, &real(&field.name));
        }
        for name in stage_fields.iter().filter(|name| is_listed(name)) {
            grids += &attribute(Centring::Cell, name, &real(name));
        }
        for name in INDICES.into_iter().filter(|name| is_listed(name)) {
            grids += &attribute(Centring::Cell, name, "NumberType=\"UChar\" Precision=\"1\"");
        }
        for group in groups.iter().filter(|_| number >= first_with_groups) {
            for (name, ..) in parts::fields(storage, has_solids) {
                let item = item(Centring::Cell, &format!("material/{group}"), name, &real(name));
                grids += &format!(
                    "  <Attribute Name=\"{group}/{name}\" Center=\"Cell\">{item}</Attribute>\n"
                );
            }
        }
        grids += "</Grid>\n";
    }
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n\
         <Grid Name=\"frames\" GridType=\"Collection\" CollectionType=\"Temporal\">\n\
         {grids}</Grid>\n</Domain>\n</Xdmf>\n"
    )
}
