//! How many passes and iterations to record in a cycle. Too many are dispatches that do nothing;
//! with too few, a solve runs on into the next recorded cycle and wastes the rest of that.

use crate::device::code::{
    ASSEMBLING, DEPOSITING, ITERATING, ITERATING_BY_LINES, JUDGING, RUNNING,
};
use crate::device::{Entry, Terms};
use crate::stage::common::Recording;

const MOST_PASSES: i32 = 6;
const MOST_ITERATIONS: i32 = 24;
/// Recorded before anything is known of the solves, and of lines once the clock waits for them.
const FIRST_ITERATIONS: i32 = 4;

/// Room for so many passes, of which the first has one number of iterations and the rest another.
#[derive(Clone, Copy)]
struct Room {
    passes: i32,
    first: i32,
    later: i32,
    lines: i32,
    /// Of joining the fluxes.
    rounds: i32,
}

impl Room {
    fn iterations(self, place: i32) -> i32 {
        if place % self.passes == 0 { self.first } else { self.later }
    }

    fn gates(self) -> Vec<i32> {
        let pass = |place| {
            let iterations =
                [(ITERATING, self.iterations(place)), (ITERATING_BY_LINES, self.lines)];
            let iterations =
                iterations.into_iter().flat_map(|(gate, count)| (0..count).map(move |_| gate));
            [ASSEMBLING].into_iter().chain(iterations).chain([JUDGING])
        };
        (0..self.passes).flat_map(pass).chain((0..self.rounds).map(|_| DEPOSITING)).collect()
    }

    /// The recorded cycles that a solve takes up, if its longest pass is its first and the others are alike.
    fn taken_by(self, solve: &Terms) -> i32 {
        let (passes, longest) = (solve.conduction_passes.max(1), solve.longest_conduction_pass);
        let others = (solve.conduction_iterations - longest + passes - 2) / (passes - 1).max(1);
        let by_lines =
            f64::from(solve.line_iterations) / f64::from(solve.conduction_iterations.max(1));
        let mut place = 0;
        for count in (0..passes).map(|pass| f64::from(if pass == 0 { longest } else { others })) {
            let mut points = (count * (1.0 - by_lines)).round() as i32;
            while points > self.iterations(place) {
                points -= self.iterations(place);
                place += 1;
            }
            place += (count * by_lines / f64::from(self.lines.max(1))).ceil().max(1.0) as i32;
        }
        (place + self.passes - 1) / self.passes + (solve.flux_rounds - 1).max(0) / self.rounds
    }
}

/// What would have taken the fewest commands over the recent cycles.
pub fn cheapest(recent: &[Entry], state: i32, cost: &dyn Fn(i32) -> usize) -> Recording {
    let most =
        |of: fn(&Terms) -> i32| recent.iter().map(|entry| of(&entry.terms)).max().unwrap_or(0);
    let awaited = if state == ITERATING_BY_LINES { FIRST_ITERATIONS } else { 0 };
    let lines = most(|own| {
        own.line_iterations / own.conduction_passes.max(1) + own.line_iterations.signum()
    });
    let lines = lines.clamp(awaited, MOST_ITERATIONS);
    let usual = Room { passes: 1, first: FIRST_ITERATIONS, later: 0, lines, rounds: 1 };
    if recent.is_empty() {
        return Recording { gates: usual.gates(), per_cycle: 1.0 };
    }
    let [rest, round, pass, point, line] = [
        &[RUNNING][..],
        &[DEPOSITING],
        &[ASSEMBLING, JUDGING],
        &[ITERATING],
        &[ITERATING_BY_LINES],
    ]
    .map(|gates| gates.iter().map(|&gate| cost(gate) as i32).sum::<i32>());
    let taken = |room: Room| recent.iter().map(|entry| room.taken_by(&entry.terms)).sum::<i32>();
    let commands = |room: &Room| {
        let points = room.first + (room.passes - 1) * room.later;
        i64::from(taken(*room))
            * i64::from(
                rest + room.rounds * round + room.passes * (pass + lines * line) + points * point,
            )
    };
    let rooms = (1..=most(|own| own.conduction_passes).clamp(1, MOST_PASSES)).flat_map(|passes| {
        (1..=most(|own| own.longest_conduction_pass).clamp(1, MOST_ITERATIONS)).flat_map(
            move |first| {
                (1..=if passes > 1 { first } else { 1 }).map(move |later| Room {
                    passes,
                    first,
                    later,
                    ..usual
                })
            },
        )
    });
    let best = rooms.min_by_key(commands).unwrap_or(usual);
    let rooms = (1..=most(|own| own.flux_rounds)).map(|rounds| Room { rounds, ..best });
    let best = rooms.min_by_key(commands).unwrap_or(best);
    Recording { gates: best.gates(), per_cycle: f64::from(taken(best)) / recent.len() as f64 }
}
