// An isotope that decays and heats the matter that holds it: the example of docs/stages.md.

#import common/{clock, grid, launch, math, precision, state}

const REASON_DECAY: i32 = 15;
// The most that may decay in one step, so that the flow can answer the heat.
const MOST_DECAYED = 0.1;

struct IsotopeSettings {
    rate: real,
    // What a unit of its mass gives off.
    heat: real,
}

var<uniform> isotope_settings: IsotopeSettings;
// Its mass fraction.
var<storage, read_write> isotope: array<real>;
var<storage, read_write> trial_isotope: array<real>;

var<private> ledger_energy_from_isotope: real;

// f′ = f exp(−λ Δt), and e′ = e + Q (f − f′)
fn kernel_decay_isotope(cell: vec2i) {
    let step = select(clock.step, ZERO, launch.argument == NO_TIME);
    let left = trial_isotope[at(cell)] * real_exp(-isotope_settings.rate * step);
    let heat = isotope_settings.heat * (trial_isotope[at(cell)] - left);
    trial_isotope[at(cell)] = left;
    trial_energy[at(cell)] += heat;
    ledger_energy_from_isotope += mass[at(cell)] * heat;
    limit_step(MOST_DECAYED / isotope_settings.rate, REASON_DECAY, cell);
}
