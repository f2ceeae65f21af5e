// Collisions draw the electrons' energy towards its value in equilibrium (Spitzer 1962): for half of the step before
// conduction, and for half after the remap. The gap shrinks by a factor between 0 and 1, so any step is stable.

#import common/{clock, grid, launch, math, parts, plasma, precision, quad, settings, state}
#import common/eos/{lookup, species}

// The arguments of `exchange_heat`.
const BEFORE_CONDUCTION: i32 = 0;
const AFTER_REMAP: i32 = 1;

// After so many relaxation times no gap is left.
const MOST_RELAXATIONS = 40.0;
// Within this share of the temperature, a heat capacity is the tangent and not the secant.
const LEAST_GAP = 0.01;

fn three_halves(x: real) -> real {
    return x * sqrt(x);
}

// The share e⁻ˣ of the gap that is left after a time of `span` relaxation times in equilibrium. That time goes as Tₑ^1.5, and
// Tₑ starts at `start` times its final value. So span = ∫₀ˣ (1 + (start − 1) e⁻ˢ)^1.5 ds, by Simpson's rule and Newton's method.
fn gap_left(span: real, start: real) -> real {
    let first = three_halves(start);
    let given = min(span, MOST_RELAXATIONS * max(first, ONE));
    // The second bound is for electrons that start cold.
    var x = min(given / max(first, real(EPSILON)), given + 2.0 * sqrt(sqrt(three_halves(given))));
    for (var turn = 0; turn < 3; turn++) {
        let half = real_exp(-0.5 * x);
        let last = three_halves(max(1.0 + (start - 1.0) * half * half, ZERO));
        let mean = (first + 4.0 * three_halves(max(1.0 + (start - 1.0) * half, ZERO)) + last) * (1.0 / 6.0);
        x = max(x + (given - x * mean) / max(max(last, mean), real(EPSILON)), ZERO);
    }
    return select(real_exp(-min(x, real(MOST_RELAXATIONS))), ZERO, span > given);
}

struct Exchanged {
    electron_energy: real,
    // In the order of the groups from CONDUCTING_TEMPERATURE on.
    conducting: vec4r,
}

fn exchanged(material: i32, density: real, specific_energy: real, unbounded: real) -> Exchanged {
    let even = equilibrium_of(material, density, specific_energy);
    let own = clamp(unbounded, ZERO, even.energies.x + even.energies.y);
    let now = species_of(material, density, specific_energy, own);
    let gap = own - even.energies.x;
    let departures = vec2r(now.electron_temperature - even.temperature, even.temperature - now.state.temperature);
    let is_secant = (abs(departures) > vec2r(LEAST_GAP * even.temperature)) & (departures * gap > vec2r(TINY));
    let capacities = max(select(even.capacities, gap / select(vec2r(1.0), departures, is_secant), is_secant), vec2r(TINY));

    let charge = max(now.state.ionization, LEAST_IONIZATION);
    let power = materials[material].coupling * (density * charge) * square(charge) * coulomb_logarithm(material, density * charge, now.electron_temperature);
    let reach = 0.5 * clock.step * power * (1.0 / capacities.x + 1.0 / capacities.y);
    let span = min(reach, HUGE) / max(three_halves(even.temperature * settings.electron_volts), real(EPSILON));
    let left = gap_left(min(span, HUGE), min(now.electron_temperature / max(even.temperature, TINY), 1.0 / real(EPSILON)));

    // Conduction finds the ions as closely bound to the electrons as this exchange has. So a fast one gives the result of one temperature.
    let after = even.energies.x + left * gap;
    let temperature = even.temperature + left * departures.x;
    let of_electrons = lerp(even.capacities.x, capacities.x, left);
    let bound = (1.0 - left) * capacities.x / (capacities.x + left * capacities.y);
    let capacity = of_electrons + bound * even.capacities.y;
    // Cooling to zero must not cost more energy than there is.
    let spare = after + bound * max(specific_energy - materials[material].least_energy - after, ZERO);
    let usable = select(capacity, min(capacity, spare / max(temperature, TINY)), (temperature > TINY) & (spare > TINY));
    return Exchanged(after, vec4r(temperature, lerp(even.ionization, now.state.ionization, left), usable, of_electrons / max(capacity, TINY)));
}

fn kernel_exchange_heat(cell: vec2i) {
    if is_abandoned() {
        return;
    }
    let volume = volume_of(trial_quad(cell));
    for (var slot = 0; slot < part_count(); slot++) {
        let part = trial_part(cell, slot);
        var before = trial_electron_energy[in_plane(cell, slot)];
        if launch.argument == BEFORE_CONDUCTION {
            // What the stages since the Lagrangian step have added, as a laser does, is the electrons'.
            before += part.energy - species[in_species(cell, WORKED_ENERGY, slot)];
        }
        var own: Exchanged;
        for (var material = 0; material < materials_tried(part.number); material++) {
            if (part.number == real(material + 1)) & (part.mass > 0.0) {
                own = exchanged(material, part.mass / max(part.fill * volume, TINY), part.energy, before);
            }
        }
        trial_electron_energy[in_plane(cell, slot)] = own.electron_energy;
        if launch.argument == BEFORE_CONDUCTION {
            for (var group = 0; group < 4; group++) {
                species[in_species(cell, CONDUCTING_TEMPERATURE + group, slot)] = own.conducting[group];
            }
        }
    }
}
