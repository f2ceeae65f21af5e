// What crosses each edge as it sweeps to its new place. An edge field has a plane for each mesh index:
// a site holds what passes into it from the site before.

#import common/{grid, math, precision, quad, settings, state}
#import remap/{passes, reconstruct}

// First that of the donor's mean density; after `settle_mass`, all of it.
var<storage, read_write> mass_flux: array<real>;
// What the slope adds to the flux of mass. The kernels that bound energy see `energy_correction` under this name.
var<storage, read_write> correction: array<real>;
var<storage, read_write> energy_correction: array<real>;

// The density that a cell hands on is from this share of its mean to twice that mean.
// Round-off in a dense cell's flux then never outweighs the vacuum next to it.
const THINNEST_SWEPT = 1e-3;

// What enters a site from each of AROUND, given what its own and the next sites hold.
fn entering(own: vec2r, east: real, north: real) -> vec4r {
    return vec4r(-east, -north, own.x, own.y);
}

fn entering_mass(cell: vec2i) -> vec4r {
    return entering(vec2r(mass_flux[at(cell)], mass_flux[in_plane(cell, 1)]), mass_flux[at(cell + EAST)], mass_flux[in_plane(cell + NORTH, 1)]);
}

fn entering_correction(cell: vec2i) -> vec4r {
    return entering(vec2r(correction[at(cell)], correction[in_plane(cell, 1)]), correction[at(cell + EAST)], correction[in_plane(cell + NORTH, 1)]);
}

fn is_outflow_edge(site: vec2i, axis: i32) -> bool {
    return ((site[axis] == 0) & (settings.sides[2 * axis] == BOUNDARY_OUTFLOW))
        | ((site[axis] == grid.cells[axis]) & (settings.sides[2 * axis + 1] == BOUNDARY_OUTFLOW));
}

// Over the swept region, of volume δV: ρ δV for the donor's mean density, what its slope adds, ∇ρ · ∫ (x − x_c) dV,
// and what the slope of its energy adds, ρ ∇e · ∫ (x − x_c) dV.
fn swept_through(site: vec2i, axis: i32) -> vec3<real> {
    let end = site + AHEAD[1 - axis];
    let before = site - AHEAD[axis];
    let region = quad_of(trial_position_of(site), trial_position_of(end), new_position_of(end), new_position_of(site));
    let moments = moments_of(region);
    let orientation = real(1 - 2 * axis);
    let volume = orientation * moments.volume;

    // Outside an outflow boundary the cell inside is repeated, without its slopes.
    let from_before = select(volume > 0.0, is_cell(before), is_outflow_edge(site, axis));
    let sloped = real(from_before == (volume > 0.0));
    let offset = span(trial_position_of(site), trial_position_of(before)) + centroid_of(before);
    let centre = select(centroid_of(site), offset, from_before);
    let density = select(cell_density[at(site)], cell_density[at(before)], from_before);
    let density_slope = select(slope_of(site, DENSITY), slope_of(before, DENSITY), from_before) * sloped;
    let energy_slope = select(slope_of(site, ENERGY), slope_of(before, ENERGY), from_before) * sloped;

    let lever = orientation * moments.first - volume * centre;

    // An edge that turns about a point on itself sweeps this much both ways, and may carry either cell's matter.
    let edge = vec2r(region.x.y, region.y.y);
    let sweeps = vec2r(cross2(edge, vec2r(region.x.w, region.y.w)), cross2(edge, vec2r(region.x.z, region.y.z)));
    let twist = abs(minmod(sweeps.x, -sweeps.y)) * 0.25 * total(region.radius);
    let twisted_mass = twist * min(cell_density[at(site)], cell_density[at(before)]);

    let low = density * volume;
    let reach = vec2r(1.0 - THINNEST_SWEPT, 1.0) * abs(low) + 0.5 * twisted_mass;
    let sloped_mass = clamp(dot(density_slope, lever), -select(reach.y, reach.x, low > 0.0), select(reach.x, reach.y, low > 0.0));
    let swept_density = (abs(low + sloped_mass) + twisted_mass) / max(abs(volume) + twist, TINY);
    return vec3(low, sloped_mass, swept_density * dot(energy_slope, lever));
}

fn kernel_sweep_edges(site: vec2i) {
    if !is_pass_open() {
        return;
    }
    for (var axis = 0; axis < 2; axis++) {
        let end = site + AHEAD[1 - axis];
        let is_open = (is_cell(site) & is_alike(site, site - AHEAD[axis])) | (is_outflow_edge(site, axis) & is_node(end));
        var swept = vec3<real>();
        if is_open & (has_moved(site) | has_moved(end)) {
            swept = swept_through(site, axis);
        }
        mass_flux[in_plane(site, axis)] = swept.x;
        correction[in_plane(site, axis)] = swept.y;
        energy_correction[in_plane(site, axis)] = swept.z;
    }
}
