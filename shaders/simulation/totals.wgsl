// Mass, momentum and energy of the whole mesh, summed on the device so that no field need be read back.

struct Holdings {
    mass: real,
    momentum: vec2r,
    kinetic_energy: real,
    internal_energy: real,
}

var<storage, read_write> holdings: Holdings;

var<private> sum_held_mass: real;
var<private> sum_held_momentum_x: real;
var<private> sum_held_momentum_y: real;
var<private> sum_held_kinetic_energy: real;
var<private> sum_held_internal_energy: real;

fn kernel_sum_holdings(site: vec2i) {
    let held = own_mass(site) * velocity_of(site);
    sum_held_mass += mass[at(site)];
    sum_held_momentum_x += held.x;
    sum_held_momentum_y += held.y;
    sum_held_kinetic_energy += 0.5 * dot(held, velocity_of(site));
    sum_held_internal_energy += mass[at(site)] * energy[at(site)];
}

fn kernel_report_holdings() {
    let momentum = vec2r(sum_held_momentum_x, sum_held_momentum_y);
    holdings = Holdings(sum_held_mass, momentum, sum_held_kinetic_energy, sum_held_internal_energy);
}
