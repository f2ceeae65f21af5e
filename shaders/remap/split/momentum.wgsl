// The nodes' momentum in a sweep, and the state that the sweep leaves.

#import common/{clock, grid, launch, math, parts, precision, roles, settings, state}
#import lagrange/step
#import remap/{finish, nodes, passes}
#import remap/split/{gather, strips}

// Into each node from the one before it along the sweep.
var<storage, read_write> line_flux: array<real>;
// The nodes' masses before this sweep.
var<storage, read_write> former_mass: array<real>;

// A node is at a surface if a neighbour has under this share of its mass, and inside matter if both have twice that.
const LIGHT_NEIGHBOUR = 0.1;

fn kernel_weigh_swept_nodes(node: vec2i) {
    if !is_remapping() {
        return;
    }
    let step = sweep_step();
    former_mass[at(node)] = node_mass[at(node)];
    node_mass[at(node)] = inertia_of(node);
    line_flux[at(node)] = row_flux[at(node - step)] + row_flux[in_plane(node - step - step.yx, 1)];
}

// What enters a node from behind and from ahead.
fn line_inflow(node: vec2i) -> vec2r {
    return vec2r(line_flux[at(node)], -line_flux[at(node + sweep_step())]);
}

// The velocity of what a node hands ahead, less its own. The less it keeps, the flatter its profile, which keeps all within bounds.
fn leading_excess(node: vec2i, is_inner: bool) -> vec2r {
    let step = sweep_step();
    let own = trial_velocity_of(node);
    let behind = select(vec2r(), own - trial_velocity_of(node - step), is_inner | is_node(node - step));
    let ahead = select(vec2r(), trial_velocity_of(node + step) - own, is_inner | is_node(node + step));
    let inflow = line_inflow(node);
    let arrives = max(inflow.x, ZERO) + max(inflow.y, ZERO);
    let leaves = max(-inflow.x, ZERO) + max(-inflow.y, ZERO);
    let stays = max(node_mass[at(node)] - arrives, ZERO);
    let slope = vec2r(monotonised_slope(behind.x, ahead.x), monotonised_slope(behind.y, ahead.y));
    // Little arrives where the flow parts, as it does at the axis, though there is matter on both sides.
    let lighter = min(former_mass[at(node - step)], former_mass[at(node + step)]);
    let is_inside = unit_range(min(lighter, former_mass[at(node)]) / max(LIGHT_NEIGHBOUR * former_mass[at(node)], TINY) - 1.0);
    return slope * (0.5 * max(fed_share(arrives, max(leaves, TINY)), is_inside) * stays / max(stays + leaves, TINY));
}

// As `kernel_remap_nodes`, along one line. Gives the change in velocity, and the specific kinetic energy that came with it.
fn sweep_node(node: vec2i, is_inner: bool) -> vec3<real> {
    let step = sweep_step();
    var inflow = line_inflow(node);
    let role = select(node_role[at(node)], 0, is_inner);
    // A node on the axis gains its inertia from its neighbour off the axis, and has no slope.
    let off_axis = vec2(has(role, OFF_AXIS << u32(2 + step.y)), has(role, OFF_AXIS << u32(step.y)));
    inflow = select(inflow, vec2r(max(node_mass[at(node)] - former_mass[at(node)], ZERO)), off_axis);
    var change = vec2r();
    var arrived = ZERO;
    if any(inflow != vec2r()) {
        let own = leading_excess(node, is_inner);
        // Matter that passes straight through a nearly empty node would fling it. What that node does not take is booked.
        let surplus = max(0.5 * (max(inflow.x, ZERO) + max(inflow.y, ZERO)) - node_mass[at(node)], ZERO);
        let per_mass = 1.0 / max(node_mass[at(node)] + surplus, TINY);
        for (var edge = LOW; edge <= HIGH; edge++) {
            let towards = 2 * edge - 1;
            let other = node + towards * step;
            let excess = trial_velocity_of(other) - trial_velocity_of(node);
            let sloped = real(towards) * select(own, -leading_excess(other, is_inner), inflow[edge] > 0.0) * real(!off_axis[edge]);
            let share = inflow[edge] * per_mass;
            change += share * (select(vec2r(), excess, share > 0.0) + sloped);
            arrived += max(share, ZERO) * dot(0.5 * excess + sloped, excess);
        }
        let refused = select(surplus, ZERO, has(role, ON_AXIS));
        tally_momentum(-refused * change);
        ledger_energy_from_floors -= refused * (dot(trial_velocity_of(node), change) + arrived);
    }
    return vec3(change, arrived);
}

fn kernel_sweep_nodes(node: vec2i) {
    if !is_remapping() {
        return;
    }
    var swept: vec3<real>;
    if all_lanes(is_node(node - 2) & is_node(node + 2)) {
        swept = sweep_node(node, true);
    } else {
        swept = sweep_node(node, false);
    }
    settle_node(node, swept.xy, swept.z);
}

fn kernel_finish_sweep(site: vec2i) {
    if !is_remapping() {
        return;
    }
    set_trial_node(site, select(trial_position_of(site), new_position_of(site), sweep_number() == 1), new_velocity_of(site));
    if !is_cell(site) {
        return;
    }
    let heat = returned_heat(site);
    for (var slot = 0; slot < settings.slots; slot++) {
        let index = in_plane(site, slot);
        let number = new_parts[in_group(site, NEW_NUMBER, slot)];
        if number + material_number[index] != 0.0 {
            let is_held = number != 0.0;
            material_number[index] = number;
            trial_part_fill[index] = select(ZERO, new_parts[in_group(site, NEW_FILL, slot)], is_held);
            part_mass[index] = select(ZERO, new_parts[in_group(site, NEW_MASS, slot)], is_held);
            trial_part_energy[index] = select(ZERO, new_parts[in_group(site, NEW_ENERGY, slot)] + heat, is_held);
        }
    }
    trial_void_share[at(site)] = new_parts[in_group(site, NEW_VOID, 0)];
}
