//! Rays that bend in the plasma and fade by inverse bremsstrahlung (shaders/laser/rays/).

use crate::constants::SPEED_OF_LIGHT;
use crate::device::Kernel::*;
use crate::device::code::{DRAWN_RAYS, JOURNEY_BLOCKS, NO_TIME};
use crate::device::{Cut, Device, Dispatch, Field, Optics, Term};
use crate::error::Result;
use crate::problem::laser::{Laser, Model, RayPoint};
use crate::problem::mesh::{Geometry, Point};
use crate::problem::quantity::Quantity::{Length, Number};
use crate::problem::{Boundary, Problem};
use crate::stage::common::{
    Account, Domain, Shape, Stage, State, Unit, Work, cells, kept, perimeter, scratch,
};

/// Light fades at this rate times Z nₑ² lnΛ / (n_c Tₑ^1.5), in CGS and eV (Spitzer 1962).
const COLLISION_RATE: f64 = 2.90632e-6;
/// The rays of an edge, and the fewest in all. Each count is even.
const RAYS_PER_EDGE: usize = 4;
const FEWEST_RAYS: usize = 64;
/// A ray is given up after crossing this many times the cells around half of the mesh, and at most so many that a GPU's loop ends.
const MOST_CROSSINGS: [usize; 2] = [8, 30_000];
/// The drawn rays span this share of the beam's power.
const DRAWN_SHARE: f64 = 0.95;

pub struct Rays;

fn traced(problem: &Problem) -> Option<&Laser> {
    problem.laser.as_ref().filter(|laser| matches!(laser.model, Model::Rays { .. }))
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// The outward normal of a straight side.
fn normal(problem: &Problem, side: usize) -> Option<Point> {
    let [x, y] = problem.mesh.straight_side(side)?;
    Some(if matches!(side, 1 | 2) { [y, -x] } else { [-y, x] })
}

/// A wall that runs the way that the light comes in is a plane of symmetry, or the axis.
fn is_mirror(problem: &Problem, laser: &Laser, side: usize) -> bool {
    let runs_along =
        normal(problem, side).is_some_and(|own| dot(own, laser.direction).abs() < 1e-9);
    runs_along && problem.boundaries[side] == Boundary::Wall
}

fn is_convex(problem: &Problem) -> bool {
    let stays = problem.has_fixed_sides() && (problem.is_rezoned() || !problem.has_outflow());
    (stays || !problem.hydro.enabled) && (0..4).all(|side| normal(problem, side).is_some())
}

/// With the opacity in CGS and the drawn stretch in cm.
fn optics(problem: &Problem, laser: &Laser) -> Optics {
    let (mesh, spot, [heading, across]) = (&problem.mesh, &laser.spot, laser.axes());
    let is_convex = is_convex(problem);
    let faces = |side, way| normal(problem, side).is_some_and(|own| dot(own, way) < -1e-9);
    let may_be_lit =
        |side: &usize| !is_mirror(problem, laser, *side) && (!is_convex || faces(*side, heading));
    let lit_edges = |side: usize| {
        let places: Vec<_> =
            mesh.side_positions(side).iter().map(|&at| dot(at, across) - spot.middle).collect();
        // The outline runs against the indices on the left and at the top.
        let sense = if matches!(side, 1 | 2) { 1.0 } else { -1.0 }
            * (across[0] * heading[1] - across[1] * heading[0]);
        let is_lit = |ends: &&[f64]| {
            sense * (ends[1] - ends[0]) > 0.0
                && ends[0].min(ends[1]) < spot.reach
                && ends[0].max(ends[1]) > -spot.reach
        };
        places.windows(2).filter(is_lit).count()
    };
    let lit: usize = (0..4).filter(may_be_lit).map(lit_edges).sum();
    let rays_per_edge = FEWEST_RAYS.div_ceil(lit.max(1)).next_multiple_of(2).max(RAYS_PER_EDGE);
    let mut rays = 0;
    let rays_up_to = [0, 1, 2, 3].map(|side| {
        rays += if may_be_lit(&side) { rays_per_edge * mesh.cells[1 - side / 2] } else { 0 };
        rays as i32
    });
    let is_entry = |side: &usize| {
        normal(problem, *side).is_some_and(|own| dot(own, laser.direction) < 1e-9 - 1.0)
    };
    let is_even =
        matches!(laser.model, Model::Rays { is_even: true, .. }) && mesh.geometry == Geometry::Xy;
    let bright =
        spot.shares.partition_point(|&share| share < DRAWN_SHARE) as f64 / spot.shares.len() as f64;
    let [drawn_low, drawn_high] = mesh
        .extent_along(across)
        .map(|end| (end - spot.middle).clamp(-bright * spot.reach, bright * spot.reach));
    let half_way_round = mesh.cells[0] + mesh.cells[1];
    Optics {
        mirrors: [0, 1, 2, 3].map(|side| is_mirror(problem, laser, side).into()),
        rays_up_to,
        rays_per_edge: rays_per_edge as i32,
        is_convex: is_convex.into(),
        even_side: (0..4).find(is_entry).filter(|_| is_even).map_or(-1, |side| side as i32),
        most_crossings: (MOST_CROSSINGS[0] * half_way_round
            + crossings_between_mirrors(problem, laser))
        .min(MOST_CROSSINGS[1]) as i32,
        drawn_points: 2 * half_way_round as i32 + 64,
        drawn_low,
        drawn_high,
        opacity: COLLISION_RATE * laser.critical_electrons() / SPEED_OF_LIGHT,
    }
}

/// A slanting ray in a narrow mesh crosses it over and over. Plasma may make the mesh far deeper than it starts.
fn crossings_between_mirrors(problem: &Problem, laser: &Laser) -> usize {
    let has_mirrors = (0..4).filter(|&side| is_mirror(problem, laser, side)).count() == 2;
    if has_mirrors && laser.axes()[0] != laser.direction { MOST_CROSSINGS[1] } else { 0 }
}

/// The rays in rows, which threads share out.
fn sites(problem: &Problem) -> [i32; 2] {
    const WIDTH: i32 = 32;
    let rays = traced(problem).map_or(0, |laser| optics(problem, laser).rays_up_to[3]);
    [WIDTH, (rays + DRAWN_RAYS + WIDTH - 1) / WIDTH]
}

/// With `NO_TIME` it deposits nothing, and only limits the next step.
fn shine(domain: &Domain, argument: i32) -> Vec<Dispatch> {
    vec![
        PlanRays.once().with(argument),
        perimeter::note(domain),
        domain.on_cells(WeighPlasma),
        domain.on_cells(SlopePlasma).reaching(2),
        TraceRays.over(sites(&domain.problem)).cut_by(Cut::Masked).reaching(2).repeated(),
        domain.on_cells(AbsorbRays),
    ]
}

impl Stage for Rays {
    fn terms(&self) -> &'static [(Term, Account)] {
        &[(Term::LaserEscaped, Account::Memo)]
    }

    fn is_used(&self, problem: &Problem) -> bool {
        traced(problem).is_some()
    }

    fn state(&self, Domain { problem, .. }: &Domain) -> Vec<State> {
        Vec::from_iter(traced(problem).map(|laser| {
            let block = (DRAWN_RAYS * optics(problem, laser).drawn_points) as usize;
            let units = [Length, Length, Number].map(Unit::Of).into();
            State { units, block, ..State::new(Field::RayPaths, Shape::List(3 * block), Number) }
        }))
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        let [columns, rows] = sites(&domain.problem);
        vec![
            scratch(Field::PlasmaMeans, cells(4)),
            scratch(Field::Refraction, cells(4)),
            kept(Field::LightQuanta, cells(2)),
            kept(Field::Journeys, Shape::List((JOURNEY_BLOCKS * columns * rows) as usize)),
        ]
    }

    fn upload(&self, domain: &Domain, device: &mut Device) -> Result<()> {
        let (problem, length) = (&domain.problem, domain.scales().length);
        traced(problem).into_iter().try_for_each(|laser| {
            let own = optics(problem, laser);
            let [drawn_low, drawn_high] = [own.drawn_low, own.drawn_high].map(|end| end / length);
            let scaled = Optics { drawn_low, drawn_high, opacity: own.opacity * length, ..own };
            device.put(Field::Optics, &[scaled])
        })
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        shine(domain, 0)
    }

    fn observe(&self, domain: &Domain) -> Vec<Dispatch> {
        vec![BookRays.over(sites(&domain.problem))]
    }

    fn survey(&self, domain: &Domain) -> Vec<Dispatch> {
        shine(domain, NO_TIME)
    }
}

/// The drawn rays, from the values of their field in CGS.
pub fn points(paths: &[f64]) -> Vec<RayPoint> {
    let block = paths.len() / 3;
    let room = block / DRAWN_RAYS as usize;
    let of_ray = |ray: usize| {
        let point = move |at: usize| RayPoint {
            ray,
            at: [paths[at], paths[block + at]],
            power: paths[2 * block + at],
        };
        (ray * room..(ray + 1) * room).map(point).take_while(|own| own.power > 0.0)
    };
    (0..DRAWN_RAYS as usize).flat_map(of_ray).collect()
}
