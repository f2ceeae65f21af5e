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

// A ray's progress. `drawn` is its place among the drawn rays, and negative for the others.
struct Journey {
    ray: Ray,
    drawn: i32,
    points: i32,
    crossings: i32,
    faintest: real,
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
    return (journey.ray.power > journey.faintest) & (journey.crossings < optics.most_crossings) & (total(journey.ray.edge) > 0.0);
}

// From an edge of the outline until it is on one again, heading out.
fn through_mesh(start: Journey) -> Journey {
    var journey = start;
    var here = medium_of(journey.ray.cell);
    journey.points = draw_point(journey, point_of(here.origin) + journey.ray.place);
    let entry = crossing_into(here, journey.ray.place, 0.0, journey.ray.velocity, -normal_of(here, journey.ray.edge));
    journey.ray.power = dimmed(journey, journey.ray.cell, entry.depth);
    journey.ray.velocity = entry.velocity;
    var is_inside = entry.passes;
    while is_inside & is_alive(journey) {
        let flight = flight_through(here, journey.ray.place, journey.ray.velocity);
        journey.ray.power = dimmed(journey, journey.ray.cell, flight.depth);
        journey.ray.place = flight.place;
        journey.ray.edge = flight.edge;
        journey.points = draw_point(journey, point_of(here.origin) + flight.place);
        journey.crossings += 1;

        let normal = normal_of(here, flight.edge);
        let other = journey.ray.cell + vec2i(i32(flight.edge.y - flight.edge.w), i32(flight.edge.z - flight.edge.x));
        let ratio = ratio_in(here, flight.place);
        let speed = dot(flight.velocity, normal);
        if is_cell(other) {
            let ahead = medium_of(other);
            let place = flight.place - span(here.origin, ahead.origin);
            let crossing = crossing_into(ahead, place, ratio, flight.velocity, normal);
            journey.ray.velocity = crossing.velocity;
            if crossing.passes {
                here = ahead;
                journey.ray.cell = other;
                journey.ray.place = place;
            } else {
                journey.ray.power = dimmed(journey, other, crossing.depth);
            }
        } else {
            is_inside = dot(flight.edge.wyxz, vec4r(optics.mirrors)) > 0.0;
            journey.ray.velocity = flight.velocity + (select(sqrt(square(speed) + ratio), -speed, is_inside) - speed) * normal;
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

fn kernel_trace_rays(site: vec2i) {
    let number = site.y * launch.size.x + site.x;
    var journey: Journey;
    journey.drawn = number - optics.rays_up_to.w;
    if (shot.is_on != 0) & (journey.drawn < DRAWN_RAYS) {
        if journey.drawn < 0 {
            journey.ray = launched_ray(number);
        } else if is_drawing() & (shot.energy > 0.0) {
            journey.ray = drawn_ray(journey.drawn, DRAWN_RAYS);
        }
        let launched = journey.ray.power;
        journey.faintest = FAINTEST_RAY * launched;
        var entries = select(MOST_ENTRIES, 1, optics.is_convex != 0);
        while (entries > 0) & is_alive(journey) {
            journey = through_mesh(journey);
            entries -= 1;
            if (entries > 0) & is_alive(journey) {
                journey = past_mesh(journey);
            }
        }
        // What is left of the rays, and what of the beam no ray has carried.
        ledger_laser_escaped += shot.energy * (select(ZERO, journey.ray.power - launched, journey.drawn < 0) + real(number == 0));
    }
    if (journey.drawn >= 0) & (journey.drawn < DRAWN_RAYS) {
        ray_paths[in_paths(journey, 2)] = 0.0;
    }
}

fn kernel_absorb_rays(cell: vec2i) {
    if shot.is_on != 0 {
        let quanta = vec2r(vec2i(atomicLoad(&light_quanta[at(cell)]), atomicLoad(&light_quanta[in_plane(cell, 1)])));
        absorb(cell, (quanta.x + quanta.y * (1.0 / FINE_QUANTA)) * (1.0 / COARSE_QUANTA));
    }
}
