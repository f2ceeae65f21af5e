// Mass, momentum and energy of the whole mesh, summed on the device so that no field need be read back.

#import common/{face, grid, math, precision, state}

struct MeshTotals {
    mass: real,
    momentum: vec2r,
    kinetic_energy: real,
    internal_energy: real,
    // Of the ejecta, away from the face.
    ejecta_momentum: real,
}

var<storage, read_write> mesh_totals: MeshTotals;

var<private> sum_mesh_mass: real;
var<private> sum_mesh_momentum_x: real;
var<private> sum_mesh_momentum_y: real;
var<private> sum_mesh_kinetic_energy: real;
var<private> sum_mesh_internal_energy: real;
var<private> sum_mesh_ejecta_momentum: real;

fn kernel_sum_totals(site: vec2i) {
    let momentum = own_mass(site) * velocity_of(site);
    sum_mesh_mass += mass[at(site)];
    sum_mesh_momentum_x += momentum.x;
    sum_mesh_momentum_y += momentum.y;
    sum_mesh_kinetic_energy += 0.5 * dot(momentum, velocity_of(site));
    sum_mesh_internal_energy += mass[at(site)] * energy[at(site)];
    if has_face() {
        sum_mesh_ejecta_momentum += own_mass(site) * ejected_speed(position_of(site), velocity_of(site));
    }
}

fn kernel_report_totals() {
    let momentum = vec2r(sum_mesh_momentum_x, sum_mesh_momentum_y);
    mesh_totals = MeshTotals(sum_mesh_mass, momentum, sum_mesh_kinetic_energy, sum_mesh_internal_energy, sum_mesh_ejecta_momentum);
}
