// A torn solid holds its limit of tension until its pores join. Were it to soften sooner, the first cell to tear would unload the
// rest, by an amount that depends on the mesh; and the traces of void that the remap spreads from a crack would break all around it.

#import common/{math, precision}

// The share of the volume at which they do.
const JOINING_PORES: real = 0.2;
// The matter between them hardens by this much for each unit of that share, which a little more than makes up for them.
const PORE_HARDENING = 1.5;
// Unlike materials are not bonded, but a solid holds together around this much of others.
const MOST_INCLUDED = 0.05;

// How far a cell's largest part, which has this `fill`, holds it together.
fn bonded_share(pores: real, fill: real) -> real {
    return unit_range(2.5 - 2.0 * pores / JOINING_PORES) * unit_range(1.0 - (1.0 - pores - fill) * (1.0 / MOST_INCLUDED));
}

// The tension in the matter between the pores, over the limit.
fn ligament_factor(pores: real) -> real {
    return 1.0 + PORE_HARDENING * max(min(pores, 2.0 * JOINING_PORES - pores), ZERO);
}
