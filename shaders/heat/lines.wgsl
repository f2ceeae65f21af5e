// The V-cycle for stretched cells, where relaxing one cell at a time does not smooth: whole lines of cells are
// solved at once, alternate ones together, along each index in turn.

#import common/{launch, math, precision, quad}
#import heat/multigrid

// Longer lines are cut into pieces, coloured like a chessboard.
const LONGEST_LINE: i32 = 8192;

// The argument is 4 · level + 2 · axis + colour. A site is a line of that colour, and a piece of it.
fn kernel_relax_lines(site: vec2i) {
    let level = levels[launch.argument / 4];
    let axis = launch.argument / 2 % 2;
    let line = 2 * site.x + (site.y + launch.argument) % 2;
    if line >= level.cells[1 - axis] {
        return;
    }
    let along = select(level.pitch, 1, axis == 0);
    let across = select(1, level.pitch, axis == 0);
    let links = axis * level.plane;
    let cross_links = (1 - axis) * level.plane;
    let count = min(level.cells[axis] - site.y * LONGEST_LINE, LONGEST_LINE);
    let first = level.first + line * across + site.y * LONGEST_LINE * along;

    // The Thomas algorithm, arranged to add only positive conductances, so that no pivot is lost to rounding.
    var behind = level_link[links + first];
    var heat = behind * level_value[first - along];
    for (var n = 0; n < count; n++) {
        let here = first + n * along;
        let sides = vec2r(level_link[cross_links + here], level_link[cross_links + here + across]);
        let ahead = level_link[links + here + along];
        let ground = behind + level_capacity[here] + sides.x + sides.y;
        let inverse = select(ZERO, 1.0 / (ground + ahead), ground + ahead > TINY);
        heat += level_source[here] + dot(sides, vec2r(level_value[here - across], level_value[here + across]));
        level_value[here] = heat * inverse;
        level_scratch[here] = ahead * inverse;
        heat *= ahead * inverse;
        behind = ground * (ahead * inverse);
    }
    var value = level_value[first + count * along];
    for (var n = count - 1; n >= 0; n--) {
        let here = first + n * along;
        value = level_value[here] + level_scratch[here] * value;
        level_value[here] = value;
    }
}

// r = s − C T + Σ k_n (T_n − T)
fn kernel_line_residual(cell: vec2i) {
    let level = levels[launch.argument];
    let here = on_level(level, cell, 0);
    let inflow = total(links_of(level, cell) * (values_around(level, cell) - level_value[here]));
    level_scratch[here] = level_source[here] - level_capacity[here] * level_value[here] + inflow;
}

// The coarse source is the sum of the four fine residuals.
fn kernel_restrict_all(cell: vec2i) {
    let fine = levels[launch.argument - 1];
    let first = on_level(fine, 2 * cell, 0);
    let here = on_level(levels[launch.argument], cell, 0);
    level_source[here] = total(vec4r(
        level_scratch[first], level_scratch[first + 1], level_scratch[first + fine.pitch], level_scratch[first + fine.pitch + 1],
    ));
    level_value[here] = 0.0;
}

fn kernel_add_correction(cell: vec2i) {
    level_value[on_level(levels[launch.argument], cell, 0)] += parent_value(cell);
}

// How much more strongly a cell is tied along one index than across it and to its own heat.
fn stretch_of(level: Level, cell: vec2i) -> real {
    let links = links_of(level, cell);
    let chains = min(links, opposite(links));
    let others = next(links) + previous(links) + level_capacity[on_level(level, cell, 0)];
    return largest(chains / max(others, vec4r(TINY)));
}
