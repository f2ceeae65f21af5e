//! Light that is absorbed at the critical surface (Liska and Kuchařík 2007, section 6).

use crate::device::Kernel::*;
use crate::device::code::{CLAIM_RAYS, FIND_NEAREST, NO_TIME};
use crate::device::{Cut, Device, Dispatch, Field};
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::laser::{Laser, Model};
use crate::problem::mesh::{HomeMesh, extent};
use crate::stage::common::{Domain, Shape, Stage, Work, cells, kept, scratch};

/// The rays across the narrowest starting cell, which leaves room for cells to shrink.
const RAYS_PER_CELL: f64 = 8.0;
const FEWEST_RAYS: f64 = 512.0;
const MOST_RAYS: f64 = 16384.0;

/// Gathers.
pub(super) fn rays(laser: &Laser, mesh: &HomeMesh) -> usize {
    let (axis, spot) = (laser.across(), &laser.spot);
    let (first, last) = (spot.middle - spot.reach, spot.middle + spot.reach);
    let width = |cell| {
        let [low, high] = extent(&mesh.held.quad(cell).0)[axis];
        (low < last && high > first).then_some(high - low)
    };
    let widths =
        mesh.by_rows(|cells| cells.filter_map(width).fold(f64::INFINITY, f64::min)).into_iter();
    let [low, high] = mesh.extent()[axis];
    let cells = (high.min(last) - low.max(first)) / widths.fold(f64::INFINITY, f64::min);
    (RAYS_PER_CELL * cells).clamp(FEWEST_RAYS, MOST_RAYS) as usize
}

fn ray_count(Domain { problem, .. }: &Domain) -> usize {
    problem.laser.as_ref().map_or(0, |laser| rays(laser, &problem.mesh))
}

pub struct CriticalSurface;

/// With `NO_TIME` it deposits nothing, and only limits the next step.
fn shine(domain: &Domain, argument: i32) -> Vec<Dispatch> {
    vec![
        domain.on_cells(WeighElectrons),
        domain.on_cells(CastShade),
        PlanShot.once().with(argument),
        domain.on_cells(StopRays).with(FIND_NEAREST),
        domain.on_cells(StopRays).with(CLAIM_RAYS),
        NoteOwners.over([ray_count(domain) as i32, 1]).cut_by(Cut::Masked).reaching(0),
        domain.on_cells(AbsorbLight),
    ]
}

impl Stage for CriticalSurface {
    fn is_used(&self, problem: &Problem) -> bool {
        problem.laser.as_ref().is_some_and(|own| matches!(own.model, Model::CriticalSurface { .. }))
    }

    fn work(&self, domain: &Domain) -> Vec<Work> {
        let rays = ray_count(domain);
        vec![
            scratch(Field::Overdensity, cells(2)),
            scratch(Field::Shade, cells(4)),
            kept(Field::RayNearness, Shape::List(rays)),
            kept(Field::RayClaim, Shape::List(rays)),
            kept(Field::RayOwner, Shape::List(rays)),
            kept(Field::RayShade, Shape::List(4 * rays)),
        ]
    }

    fn upload(&self, _: &Domain, _: &mut Device) -> Result<()> {
        Ok(())
    }

    fn step(&self, domain: &Domain) -> Vec<Dispatch> {
        shine(domain, 0)
    }

    fn survey(&self, domain: &Domain) -> Vec<Dispatch> {
        shine(domain, NO_TIME)
    }
}
