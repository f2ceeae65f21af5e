// Nondynamical points after a pass of the remap.

#import common/{grid, math, state}
#import lagrange/nondynamical
#import remap/{nodes, passes, settings}

fn kernel_lead_remapped(line: vec2i) {
    if is_remapping() {
        eliminate_leaders(line.x);
        solve_leaders(line.x, true);
    }
}

// The kinetic energy that the ties take is ½ m |u − v|².
fn kernel_follow_remapped(node: vec2i) {
    if !is_remapping() | !is_tied(node) {
        return;
    }
    let velocity = tied_velocity(node);
    tally_lent_mass(node, velocity - new_velocity_of(node), velocity);
    let lost = 0.5 * norm2(velocity - new_velocity_of(node));
    if remapping.returns_heat != 0 {
        node_heat[at(node)] += lost;
    } else {
        ledger_energy_from_remap -= own_mass(node) * lost;
    }
    new_velocity[at(node)] = velocity.x;
    new_velocity[in_plane(node, 1)] = velocity.y;
}
