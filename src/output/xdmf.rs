//! The index that makes the frames one time series for ParaView, VisIt and pyvista.

use super::fields::layout;
use super::folder::frame_name;
use super::parts;
use crate::problem::mesh::Centring;
use crate::problem::parts::SOLID_FIELDS;

/// The index of frames at these times, with the fractions of these regions and these fields of stages.
/// Dataset names hold no character that XML would need escaped.
pub fn index<'a>(
    times: &[f64],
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
    for (number, time) in times.iter().enumerate() {
        let file = frame_name(number);
        let item = |centring: Centring, group: &str, name: &str, kind: &str| {
            let dimensions = dimensions(centring);
            // VTK trims all but visible ASCII from the end of a path. To HDF5, `/.` adds nothing.
            let end = if name.ends_with(|c: char| c.is_ascii()) { "" } else { "/." };
            format!(
                "<DataItem Format=\"HDF\" {kind} {dimensions}>{file}:/{group}/{name}{end}</DataItem>"
            )
        };
        let attribute = |centring: Centring, name: &str, kind| {
            let centre = if centring == Centring::Node { "Node" } else { "Cell" };
            let item = item(centring, centring.group(), name, kind);
            format!("  <Attribute Name=\"{name}\" Center=\"{centre}\">{item}</Attribute>\n")
        };
        let real = "NumberType=\"Float\" Precision=\"8\"";
        let [x, y] = ["x", "y"].map(|name| item(Centring::Node, "node", name, real));
        grids += &format!(
            "<Grid Name=\"mesh\" GridType=\"Uniform\">\n  <Time Value=\"{time:e}\"/>\n  \
             <Topology TopologyType=\"2DSMesh\" {}/>\n  \
             <Geometry GeometryType=\"X_Y\">{x}{y}</Geometry>\n",
            dimensions(Centring::Node)
        );
        for field in fields.iter().filter(|field| !matches!(field.name.as_str(), "x" | "y")) {
            grids += &attribute(field.centring, &field.name, real);
        }
        for name in stage_fields {
            grids += &attribute(Centring::Cell, name, real);
        }
        for name in ["phase", "material"] {
            grids += &attribute(Centring::Cell, name, "NumberType=\"UChar\" Precision=\"1\"");
        }
        for group in groups.iter().filter(|_| number >= first_with_groups) {
            for (name, ..) in parts::fields(has_solids) {
                let item = item(Centring::Cell, &format!("material/{group}"), name, real);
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
