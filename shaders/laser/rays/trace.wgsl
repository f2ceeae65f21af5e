// Following each ray from where it enters to where it leaves or fades, and heating the cells with what it has lost.

#import common/{clock, grid, launch, math, precision, state}
#import laser/{deposit, shot}
#import laser/rays/{medium, outline, path}

// The rays that frames hold. They follow the others in the dispatch, and heat nothing.
const DRAWN_RAYS: i32 = 24;
// A block each for x, y and the share of the power that is left. A ray's points end where that is zero.
var<storage, read_write> ray_paths: array<real>;

var<private> ledger_laser_escaped: real;

// In the beam's power, and in one coarse quantum.
const COARSE_QUANTA = 1073741824.0;
const FINE_QUANTA = 4096.0;
// A ray is given up for lost at this share of its power.
const FAINTEST_RAY = 1e-5;
// The most times that a ray comes into the mesh, or meets the axis outside it.
const MOST_ENTRIES: i32 = 4;

// What a ray does next: come into the mesh, fly through its cell, cross into the next, or go on outside. Zero is nothing.
const ENTERING: i32 = 1;
const FLYING: i32 = 2;
const CROSSING: i32 = 3;
const LEAVING: i32 = 4;

// A ray's progress. `drawn` is its place among the drawn rays, and negative for the others.
struct Journey {
    ray: Ray,
    phase: i32,
    drawn: i32,
    points: i32,
    crossings: i32,
    entries: i32,
    // Its power at the start.
    launched: real,
}

// Each as it has ended, or has come to the edge of a slab: a block for each value.
var<storage, read_write> journeys: array<real>;
const JOURNEY_BLOCKS: i32 = 16;

fn in_journeys(site: vec2i, block: i32) -> i32 {
    return (block * launch.size.y + site.y) * launch.size.x + site.x;
}

fn journey_values(site: vec2i, group: i32) -> vec4r {
    var values: vec4r;
    for (var own = 0; own < 4; own++) {
        values[own] = journeys[in_journeys(site, 4 * group + own)];
    }
    return values;
}

fn keep_journey(site: vec2i, journey: Journey) {
    let ray = journey.ray;
    let counts = vec4i(journey.phase, journey.points, journey.crossings, journey.entries);
    let groups = array(vec4r(ray.power, journey.launched, vec2r(ray.cell)), vec4r(ray.place, ray.velocity), ray.edge, vec4r(counts));
    for (var block = 0; block < JOURNEY_BLOCKS; block++) {
        journeys[in_journeys(site, block)] = groups[block / 4][block % 4];
    }
}

fn kept_journey(site: vec2i, drawn: i32) -> Journey {
    let first = journey_values(site, 0);
    let motion = journey_values(site, 1);
    let counts = vec4i(journey_values(site, 3));
    return Journey(Ray(vec2i(first.zw), motion.xy, motion.zw, journey_values(site, 2), first.x), counts.x, drawn, counts.y, counts.z, counts.w, first.y);
}

// Gives the power that is left. The ray loses exactly what the cell is given.
fn dimmed(journey: Journey, cell: vec2i, depth: real) -> real {
    var power = journey.ray.power;
    if depth > 0.0 {
        let lost = power * lost_share(depth) * COARSE_QUANTA;
        let coarse = floor(lost);
        let fine = floor((lost - coarse) * FINE_QUANTA);
        if journey.drawn < 0 {
            atomicAdd(&light_quanta[at(cell)], i32(coarse));
            atomicAdd(&light_quanta[in_plane(cell, 1)], i32(fine));
        }
        power -= (coarse + fine * (1.0 / FINE_QUANTA)) * (1.0 / COARSE_QUANTA);
    }
    return power;
}

fn in_paths(journey: Journey, block: i32) -> i32 {
    return (block * DRAWN_RAYS + journey.drawn) * optics.drawn_points + journey.points;
}

// Gives the count of points, with this one.
fn draw_point(journey: Journey, point: vec2r) -> i32 {
    let is_drawn = (journey.drawn >= 0) & (journey.points + 1 < optics.drawn_points);
    if is_drawn {
        ray_paths[in_paths(journey, 0)] = point.x;
        ray_paths[in_paths(journey, 1)] = point.y;
        ray_paths[in_paths(journey, 2)] = journey.ray.power;
    }
    return journey.points + i32(is_drawn);
}

fn is_alive(journey: Journey) -> bool {
    return (journey.ray.power > FAINTEST_RAY * journey.launched) & (journey.crossings < optics.most_crossings) & (total(journey.ray.edge) > 0.0);
}

fn cell_beyond(ray: Ray) -> vec2i {
    return ray.cell + vec2i(i32(ray.edge.y - ray.edge.w), i32(ray.edge.z - ray.edge.x));
}

// Whether it goes on, and the next cell that it may heat lies in this slab.
fn goes_on_here(journey: Journey) -> bool {
    let is_crossing = journey.phase == CROSSING;
    return (journey.phase != 0) & (is_crossing | is_alive(journey)) & is_in_slab(select(journey.ray.cell, cell_beyond(journey.ray), is_crossing));
}

// Until it is on an edge of the outline again, heading out, or goes on no further here.
fn through_mesh(start: Journey) -> Journey {
    var journey = start;
    var here = medium_of(journey.ray.cell);
    if journey.phase == ENTERING {
        journey.ray.place += vec2r(dot(journey.ray.edge, here.corners.x), dot(journey.ray.edge, here.corners.y));
        journey.points = draw_point(journey, point_of(here.origin) + journey.ray.place);
        let entry = crossing_into(here, journey.ray.place, 0.0, journey.ray.velocity, -normal_of(here, journey.ray.edge));
        journey.ray.power = dimmed(journey, journey.ray.cell, entry.depth);
        journey.ray.velocity = entry.velocity;
        journey.phase = select(LEAVING, FLYING, entry.passes);
    }
    while (journey.phase != LEAVING) & goes_on_here(journey) {
        if journey.phase == FLYING {
            let flight = flight_through(here, journey.ray.place, journey.ray.velocity);
            journey.ray = Ray(journey.ray.cell, flight.place, flight.velocity, flight.edge, dimmed(journey, journey.ray.cell, flight.depth));
            journey.points = draw_point(journey, point_of(here.origin) + flight.place);
            journey.crossings += 1;
            journey.phase = CROSSING;
        }
        let ray = journey.ray;
        let normal = normal_of(here, ray.edge);
        let other = cell_beyond(ray);
        let ratio = ratio_in(here, ray.place);
        if !is_cell(other) {
            let is_mirrored = dot(ray.edge.wyxz, vec4r(optics.mirrors)) > 0.0;
            let speed = dot(ray.velocity, normal);
            journey.ray.velocity += (select(sqrt(square(speed) + ratio), -speed, is_mirrored) - speed) * normal;
            journey.phase = select(LEAVING, FLYING, is_mirrored);
        } else if is_in_slab(other) {
            let ahead = medium_of(other);
            let place = ray.place - span(here.origin, ahead.origin);
            let crossing = crossing_into(ahead, place, ratio, ray.velocity, normal);
            journey.ray.velocity = crossing.velocity;
            journey.phase = FLYING;
            if crossing.passes {
                here = ahead;
                journey.ray.cell = other;
                journey.ray.place = place;
            } else {
                journey.ray.power = dimmed(journey, other, crossing.depth);
            }
        }
    }
    return journey;
}

// Straight on through the vacuum around the mesh, to the next edge that it meets: perhaps by way of the axis, which turns it.
fn past_mesh(start: Journey) -> Journey {
    var journey = start;
    let origin = trial_position_of(start.ray.cell);
    var place = start.ray.place;
    var velocity = start.ray.velocity;
    var turns = 1 + i32(is_axisymmetric() & (velocity.x < -real(EPSILON)));
    while turns > 0 {
        journey.ray = entry_from(origin, place, velocity, start.ray.power, false);
        turns = select(turns - 1, 0, total(journey.ray.edge) > 0.0);
        if turns > 0 {
            place -= velocity * ((point_of(origin).x + place.x) / velocity.x);
            velocity.x = -velocity.x;
            journey.points = draw_point(journey, point_of(origin) + place);
        }
    }
    return journey;
}

// Whether a frame may follow this cycle.
fn is_drawing() -> bool {
    return (clock.step_tag == clock.stop_reason * TAG_CELLS) | (clock.cycle + 1 >= clock.last_cycle);
}

// A ray that has not been launched has no power, and lies in the first cell.
fn new_journey(number: i32, drawn: i32) -> Journey {
    var ray: Ray;
    if shot.is_on != 0 {
        if drawn < 0 {
            ray = launched_ray(number);
        } else if is_drawing() & (shot.energy > 0.0) {
            ray = drawn_ray(drawn, DRAWN_RAYS);
        }
    }
    return Journey(ray, ENTERING, drawn, 0, 0, select(MOST_ENTRIES, 1, optics.is_convex != 0), ray.power);
}

// The first item launches the rays, and the next goes on with those that have come from other slabs.
fn kernel_trace_rays(site: vec2i) {
    let number = site.y * launch.size.x + site.x;
    let drawn = number - optics.rays_up_to.w;
    if (drawn >= DRAWN_RAYS) | ((drawn < 0) & (shot.is_on == 0)) {
        return;
    }
    var journey: Journey;
    if launch.item == 0 {
        journey = new_journey(number, drawn);
    } else {
        journey = kept_journey(site, drawn);
    }
    if !select(goes_on_here(journey), is_in_slab(journey.ray.cell), launch.item == 0) {
        return;
    }
    while goes_on_here(journey) {
        journey = through_mesh(journey);
        if journey.phase == LEAVING {
            journey.entries -= 1;
            journey.phase = 0;
            if (journey.entries > 0) & is_alive(journey) {
                journey = past_mesh(journey);
                journey.phase = ENTERING;
            }
        }
    }
    keep_journey(site, journey);
    if drawn >= 0 {
        ray_paths[in_paths(journey, 2)] = 0.0;
    }
}

// Runs on the same sites. It books what is left of the rays, and what of the beam no ray has carried.
fn kernel_book_rays(site: vec2i) {
    let number = site.y * launch.size.x + site.x;
    if shot.is_on != 0 {
        let change = journeys[in_journeys(site, 0)] - journeys[in_journeys(site, 1)];
        ledger_laser_escaped += shot.energy * (select(ZERO, change, number < optics.rays_up_to.w) + real(number == 0));
    }
}

fn kernel_absorb_rays(cell: vec2i) {
    if shot.is_on != 0 {
        let quanta = vec2r(vec2i(atomicLoad(&light_quanta[at(cell)]), atomicLoad(&light_quanta[in_plane(cell, 1)])));
        absorb(cell, (quanta.x + quanta.y * (1.0 / FINE_QUANTA)) * (1.0 / COARSE_QUANTA));
    }
}
