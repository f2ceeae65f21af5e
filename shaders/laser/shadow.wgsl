// Shadowing by a depth buffer: evenly spaced straight rays, each of which stops in the nearest cell that shades it.
// Rays decide only who is lit. A cell's power comes from the exact ends of its shade, so it has no sampling noise.

#import common/{grid, launch, math, precision, quad}
#import laser/{beam, deposit, shot, surface}

// The arguments of `stop_rays`.
const FIND_NEAREST: i32 = 0;
const CLAIM_RAYS: i32 = 1;
// Nearnesses this close differ by round-off alone.
const NEARNESS_SLACK: i32 = 4;

// The greatest nearness of a cell on each ray, and the number of the cell that has it; 0 for none.
var<storage, read_write> ray_nearness: array<atomic<i32>>;
var<storage, read_write> ray_claim: array<atomic<i32>>;
// That cell once all have claimed, and the four planes of its shade.
var<storage, read_write> ray_owner: array<i32>;
var<storage, read_write> ray_shade: array<real>;

fn owner_number(cell: vec2i) -> i32 {
    return cell.y * grid.cells.x + cell.x + 1;
}

// Spreads the rays over the shades, with one to spare at each side.
fn spread_rays() {
    let low = max(least_shade_low.value, -beam.reach);
    let high = min(-least_shade_high.value, beam.reach);
    if low < high {
        shot.ray_spacing = (high - low) / real(beam.rays - 2);
        shot.rays_per_length = 1.0 / shot.ray_spacing;
        shot.first_ray = low - 0.5 * shot.ray_spacing;
        shot.back = -least_shade_back.value;
        shot.nearness_per_length = min(0.5 / real(EPSILON), real(1 << 30)) / max(shot.back - least_shade_front.value, EPSILON);
    }
}

fn kernel_plan_shot() {
    plan_shot();
    if shot.is_on != 0 {
        spread_rays();
    }
}

fn ray_place(ray: i32) -> real {
    return shot.first_ray + real(ray) * shot.ray_spacing;
}

fn ray_after(place: real) -> i32 {
    return i32(clamp(floor((place - shot.first_ray) * shot.rays_per_length) + 1.0, ONE, real(beam.rays - 1)));
}

// The first ray in a cell's shade, and the first beyond it. Two cells that share an end agree on it.
fn rays_through(cell: vec2i) -> vec2i {
    return vec2i(ray_after(shade_end(cell, 0).x), ray_after(shade_end(cell, 1).x));
}

// The depth at which a ray enters a quadrilateral, convex or not.
fn entry_depth(corners: Corners, place: real) -> real {
    let past = clamp(place, smallest(corners.x), largest(corners.x)) - corners.x;
    let along = abs(past) / max(abs(past) + abs(next(past)), vec4r(TINY));
    let depths = corners.y + along * (next(corners.y) - corners.y);
    var least = HUGE;
    for (var edge = 0; edge < 4; edge++) {
        let is_crossed = (min(past[edge], next(past)[edge]) <= 0.0) & (max(past[edge], next(past)[edge]) >= 0.0);
        least = min(least, select(HUGE, depths[edge], is_crossed));
    }
    return least;
}

fn kernel_stop_rays(cell: vec2i) {
    if shot.is_on == 0 {
        return;
    }
    let rays = rays_through(cell);
    if rays.x < rays.y {
        var corners = corners_in_beam(cell);
        corners.y -= vec4r(shot.back);
        for (var ray = rays.x; ray < rays.y; ray++) {
            let nearness = i32(-entry_depth(corners, ray_place(ray)) * shot.nearness_per_length);
            if launch.argument == FIND_NEAREST {
                atomicMax(&ray_nearness[ray], nearness);
            } else if nearness + NEARNESS_SLACK >= atomicLoad(&ray_nearness[ray]) {
                atomicMax(&ray_claim[ray], owner_number(cell));
            }
        }
    }
}

// A site is a ray. It also clears the claims for the next cycle.
fn kernel_note_owners(site: vec2i) {
    let ray = site.x;
    if shot.is_on != 0 {
        let owner = atomicLoad(&ray_claim[ray]);
        ray_owner[ray] = owner;
        atomicStore(&ray_claim[ray], 0);
        atomicStore(&ray_nearness[ray], 0);
        if owner != 0 {
            let cell = vec2i((owner - 1) % grid.cells.x, (owner - 1) / grid.cells.x);
            if is_in_slab(cell) {
                for (var plane = 0; plane < 4; plane++) {
                    ray_shade[plane * beam.rays + ray] = shade[in_plane(cell, plane)];
                }
            }
        }
    }
}

fn owner_shade_end(ray: i32, end: i32) -> vec2r {
    return vec2r(ray_shade[2 * end * beam.rays + ray], ray_shade[(2 * end + 1) * beam.rays + ray]);
}

// Where the light between a ray and the next passes from the owner of one to that of the other:
// at the end of the shade that ends there, or of the nearer one if both do.
fn border_after(ray: i32) -> real {
    let ending = owner_shade_end(ray, 1);
    let beginning = owner_shade_end(ray + 1, 0);
    let ends = (ray_owner[ray] != 0) & (ray_after(ending.x) == ray + 1);
    let begins = (ray_owner[ray + 1] != 0) & (ray_after(beginning.x) == ray + 1);
    if ends & !(begins & (beginning.y < ending.y)) {
        return ending.x;
    }
    return select(ray_place(ray) + 0.5 * shot.ray_spacing, beginning.x, begins);
}

// The share of the beam's power that stops in a cell.
fn lit_share(cell: vec2i) -> real {
    let rays = rays_through(cell);
    var share = ZERO;
    if rays.x < rays.y {
        var was_lit = false;
        for (var ray = rays.x; ray <= rays.y; ray++) {
            let is_lit = ray_owner[ray] == owner_number(cell);
            if is_lit != was_lit {
                let passed = share_up_to(border_after(ray - 1));
                share += select(passed, -passed, is_lit);
            }
            was_lit = is_lit;
        }
    }
    return max(share, ZERO);
}

fn kernel_absorb_light(cell: vec2i) {
    if shot.is_on != 0 {
        absorb(cell, beam.absorption * lit_share(cell));
    }
}
