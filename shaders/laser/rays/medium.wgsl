// The plasma as rays meet it: in each cell a linear n = nₑ / n_c, and an opacity k, so that a ray loses the share k n² dt of its power.
// Light has unit speed, so t is a length.

#import common/{grid, math, parts, plasma, precision, quad, settings, state}
#import common/eos/lookup
#import laser/{beam, shot}

struct Optics {
    // Of the left, right, bottom and top side: whether it reflects, as a plane of symmetry does. The others let light through.
    mirrors: vec4i,
    // The rays that start on each side and on those before it.
    rays_up_to: vec4i,
    rays_per_edge: i32,
    // Whether the outline stays convex, so that it casts no shadow and no ray comes back.
    is_convex: i32,
    // The side that an even beam lights and follows, or −1.
    even_side: i32,
    most_crossings: i32,
    // The room for the points of a drawn ray, and the stretch across the beam that those rays are spread over.
    drawn_points: i32,
    drawn_low: real,
    drawn_high: real,
    // k, at 1 eV and unit Z lnΛ.
    opacity: real,
}

var<uniform> optics: Optics;

// Four planes: the mean of n, k, and the centroid from the cell's first node.
var<storage, read_write> plasma_means: array<real>;
// Four planes: n at the first node, k, and the gradient of n.
var<storage, read_write> refraction: array<real>;
// Two planes: the share of the beam that a cell has absorbed, in coarse and in fine quanta. Integers add up the same in any order.
var<storage, read_write> light_quanta: array<atomic<i32>>;

// In eV. Spitzer's collisions grow without end as matter cools, and real ones do not.
const COLDEST_ABSORBER = 1.0;
// An edge may pass the neighbours by this share of the rise to another. Else round-off across a slope would flatten it.
const SLOPE_SLACK = 0.01;

fn kernel_plan_rays() {
    plan_shot();
}

// Inverse bremsstrahlung: k ∝ Z lnΛ / Tₑ^1.5, as a mean over the electrons of the parts.
fn kernel_weigh_plasma(cell: vec2i) {
    if shot.is_on == 0 {
        return;
    }
    let quad = trial_quad(cell);
    let volume = volume_of(quad);
    var ratio = ZERO;
    var collisions = ZERO;
    for (var slot = 0; slot < part_count(); slot++) {
        let part = trial_part(cell, slot);
        if (part.mass > 0.0) & meets_light(cell, volume) {
            let density = part.mass / max(part.fill * volume, TINY);
            let electrons = electrons_of(cell, slot, part, density);
            let charge = max(electrons.y, beam.least_ionization);
            var logarithm = ZERO;
            for (var material = 0; material < materials_tried(part.number); material++) {
                if part.number == real(material + 1) {
                    logarithm = coulomb_logarithm(material, density * charge, electrons.x);
                }
            }
            let own = overdensity_of(part, volume, charge);
            let warmth = max(electrons.x * settings.electron_volts, real(COLDEST_ABSORBER));
            ratio += own;
            collisions += own * charge * logarithm / (warmth * sqrt(warmth));
        }
    }
    let weights = (area_of(quad) + corner_triangles(quad)) / (6.0 * area_of(quad));
    let means = vec4r(ratio, optics.opacity * (collisions / max(ratio, TINY)), dot(weights, quad.x), dot(weights, quad.y));
    for (var plane = 0; plane < 4; plane++) {
        plasma_means[in_plane(cell, plane)] = means[plane];
    }
    atomicStore(&light_quanta[at(cell)], 0);
    atomicStore(&light_quanta[in_plane(cell, 1)], 0);
}

fn plasma_centroid(cell: vec2i) -> vec2r {
    return vec2r(plasma_means[in_plane(cell, 2)], plasma_means[in_plane(cell, 3)]);
}

// The steps through a cell's edges, anticlockwise from the south one, and the sides of the mesh that they lead to.
const THROUGH_EDGE = array(vec2i(0, -1), vec2i(1, 0), vec2i(0, 1), vec2i(-1, 0));
const SIDE_OF_EDGE = array(2, 1, 3, 0);

// By least squares, which is exact for a linear n on any mesh. It is cut so that no edge passes the neighbours, and no corner is negative.
fn kernel_slope_plasma(cell: vec2i) {
    if shot.is_on == 0 {
        return;
    }
    let own = plasma_means[at(cell)];
    let centroid = plasma_centroid(cell);
    var slope = vec2r();
    if own > 0.0 {
        let quad = trial_quad(cell);
        let normals = edge_normals(quad);
        let arms = Corners(0.5 * (quad.x + next(quad.x)) - centroid.x, 0.5 * (quad.y + next(quad.y)) - centroid.y);
        var moments = vec3<real>();
        var pull = vec2r();
        var rises: vec4r;
        var is_bounded: vec4<bool>;
        for (var edge = 0; edge < 4; edge++) {
            let other = cell + THROUGH_EDGE[edge];
            is_bounded[edge] = is_cell(other);
            rises[edge] = select(ZERO, plasma_means[at(other)] - own, is_cell(other));
            let apart = span(trial_position_of(cell), trial_position_of(other)) + (plasma_centroid(other) - centroid);
            // Beyond a mirror lies the cell's own image.
            let has_image = (optics.mirrors[SIDE_OF_EDGE[edge]] != 0) | (grid.cells[(edge + 1) % 2] == 1);
            let image = select(vec2r(), vec2r(normals.x[edge], normals.y[edge]), has_image);
            let way = select(image, apart, is_cell(other));
            let weighted = way / max(norm2(way), TINY);
            moments += vec3(weighted.x * way.x, weighted.x * way.y, weighted.y * way.y);
            pull += weighted * rises[edge];
        }
        let determinant = max(moments.x * moments.z - square(moments.y), 64.0 * real(EPSILON));
        slope = vec2r(moments.z * pull.x - moments.y * pull.y, moments.x * pull.y - moments.y * pull.x) / determinant;
        let at_edges = select(vec4r(), slope.x * arms.x + slope.y * arms.y, is_bounded);
        let at_corners = slope.x * (quad.x - centroid.x) + slope.y * (quad.y - centroid.y);
        let wanted = vec3(largest(at_edges), -smallest(at_edges), -smallest(at_corners));
        let slack = SLOPE_SLACK * max(wanted.x, wanted.y);
        let allowed = vec3(max(largest(rises), slack), max(-smallest(rises), slack), own);
        let shares = select(vec3<real>(1.0), allowed / max(wanted, vec3<real>(TINY)), wanted > allowed);
        slope *= min(min(shares.x, shares.y), shares.z);
    }
    let values = vec4r(own - dot(slope, centroid), plasma_means[in_plane(cell, 1)], slope);
    for (var plane = 0; plane < 4; plane++) {
        refraction[in_plane(cell, plane)] = values[plane];
    }
}

// A cell, with places counted from its first node.
struct Medium {
    origin: Location,
    corners: Corners,
    base: real,
    opacity: real,
    slope: vec2r,
}

fn medium_of(cell: vec2i) -> Medium {
    let quad = trial_quad(cell);
    let slope = vec2r(refraction[in_plane(cell, 2)], refraction[in_plane(cell, 3)]);
    return Medium(trial_position_of(cell), Corners(quad.x, quad.y), refraction[at(cell)], refraction[in_plane(cell, 1)], slope);
}

fn ratio_in(medium: Medium, place: vec2r) -> real {
    return max(medium.base + dot(medium.slope, place), ZERO);
}

fn outline_of(medium: Medium) -> Quad {
    return Quad(medium.corners.x, medium.corners.y, vec4r());
}
