// Heating the lit cells, and keeping the next step short enough for what it will bring them.

#import common/{clock, grid, precision, quad, settings, state}
#import lagrange/settings
#import laser/shot

var<private> ledger_energy_from_laser: real;
var<private> ledger_laser_incident: real;

// The step over which a sound wave, driven by this specific energy alone, stays within the Courant limit.
// In a plasma the square of the sound speed is close to the specific energy.
fn step_for_heating(quad: Quad, gain: real) -> real {
    return hydro.courant * width_of(quad) / sqrt(max(gain, TINY));
}

// A cell takes a share of the beam.
fn absorb(cell: vec2i, absorbed: real) {
    if all(cell == vec2i(0)) {
        ledger_laser_incident += shot.energy;
        if shot.next_step < STEP_GROWTH * clock.allowed.value {
            limit_step(shot.next_step, REASON_HEATING, cell);
        }
    }
    if absorbed > 0.0 {
        trial_energy[at(cell)] += absorbed * shot.energy / mass[at(cell)];
        ledger_energy_from_laser += absorbed * shot.energy;
        if settings.hydro_enabled != 0 {
            limit_step(step_for_heating(trial_quad(cell), absorbed * shot.next_energy / mass[at(cell)]), REASON_HEATING, cell);
        }
    }
}
