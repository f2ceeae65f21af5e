//! The entry point of a command, as a template (build/templates.rs). `` `3:name` `` is a name as the fourth member has it.

use std::fmt::Write;

use crate::device::code::LANES;
use crate::device::{Command, Dispatch, Form, REDUCTIONS, Ranked, Resident, Tiling};

/// What stands for `at` and `in_plane` in an index into a tile.
const TILE_INDICES: &str = "
var<private> tile_corner: vec2i;
fn tile_at(site: vec2i) -> i32 {
    return (site.y - tile_corner.y) * SHAPE.x + (site.x - tile_corner.x);
}
fn tile_in_plane(site: vec2i, plane: i32) -> i32 {
    return tile_at(site) + plane * `LANES`;
}
";
/// A single kernel may write the clock, and a barrier must not follow a branch on that. So it has none of this.
const GATE: &str = "    if !`is_gate_open`() { return; }\n";

/// Adds a line to a string.
macro_rules! line {
    ($text:expr, $($format:tt)*) => {{
        _ = writeln!($text, $($format)*);
    }};
}

fn vector([x, y]: [i32; 2]) -> String {
    format!("vec2i({x}, {y})")
}

/// The slot of the reduction with this number among the command's, and whether it is a sum.
fn chosen_reduction(command: Command, number: &str) -> String {
    let mut text = "    var slot = -1;\n    var summing = true;\n".to_owned();
    for (place, slot) in command.reductions().into_iter().enumerate() {
        let summing = Ranked::is_sum(slot);
        line!(text, "    if {number} == {place} {{ slot = {slot}; summing = {summing}; }}");
    }
    text
}

fn single(command: Command) -> String {
    let (mut text, share) = (String::new(), command.lanes_for_each());
    if !command.reductions().is_empty() {
        text += &chosen_reduction(command, &format!("lane / {share}"));
        line!(text, "    `collect`(slot, lane, {share}, summing);");
    }
    line!(text, "    if lane != 0 || !`is_gate_open`() {{ return; }}");
    for (place, slot) in (0..).zip(command.reductions()) {
        let member = if Ranked::is_sum(slot) { ".value" } else { "" };
        line!(text, "    `{}` = `lane_values`[{}]{member};", REDUCTIONS[slot], place * share);
    }
    line!(text, "    `kernel_{}`();", command.members[0].kernel.info().name);
    text
}

fn fold(command: Command) -> String {
    let choice = chosen_reduction(command, "i32(group.y)");
    format!("{GATE}{choice}    `fold`(slot, i32(group.x), lane, summing);\n")
}

/// A loop, so that each kernel is compiled once however often it runs. FXC compiles a case again for each of its labels,
/// and goes through every turn of a loop whose count it knows.
fn gang(command @ Command { members, .. }: Command) -> String {
    let mut cases = String::new();
    for number in (0..members.len()).filter(|&number| command.first_alike(number) == number) {
        let kernel = members[number].kernel.info().name;
        line!(cases, "                case {number}: {{ `{number}:kernel_{kernel}`(site); }}");
    }
    format!(
        "{GATE}    for (var step = 0; step < i32(arrayLength(&`gang_launches`)); step++) {{
        gang_step = step;
        let size = `launch`.size;
        for (var number = lane; number < size.x * size.y; number += `LANES`) {{
            let site = vec2i(number % size.x, number / size.x);
            switch `launch`.first_alike {{
{cases}                default: {{}}
            }}
        }}
        storageBarrier();
    }}
"
    )
}

/// Each plane of a resident at this lane: in the tile, and in the device's memory.
fn planes_of(resident: &Resident) -> impl Iterator<Item = [String; 2]> {
    let name = resident.field.info().name;
    (0..resident.planes as i32).map(move |plane| {
        let whole = format!("`[!{name}`(`in_plane`(site, {plane}))]");
        [format!("tile_{name}[lane + {}]", plane * LANES), whole]
    })
}

/// A workgroup whose own sites all sleep is done at once.
fn leave_sleepers(members: &[Dispatch]) -> String {
    let widest = (0..members.len()).rev().max_by_key(|&number| members[number].halo);
    let booking = members.iter().position(|own| own.books_sides).filter(|&own| Some(own) != widest);
    let runs = |number| format!(" || `{number}:runs_between`(first, first + OWN - 1)");
    format!(
        "    let is_wide_awake = `tiles_between`(first - RIM, first - RIM + SHAPE - 1).y == 0;
    if !(is_wide_awake{}) {{ return; }}\n",
        widest.into_iter().chain(booking).map(runs).collect::<String>()
    )
}

/// The kernels in turn, with a barrier wherever one lane's sites depend on another's.
fn tile_members(members: &[Dispatch], tiling: &Tiling) -> String {
    let (mut text, mut is_watched) = (String::new(), false);
    for (number, member) in members.iter().enumerate() {
        let in_tile = || member.uses().filter(|used| tiling.holds(used.field, number));
        let looks_around = in_tile().any(|used| used.stencil.is_none_or(|own| own.is_wide()));
        if looks_around || (is_watched && in_tile().any(|used| used.writes)) {
            line!(text, "    workgroupBarrier();");
            is_watched = looks_around;
        }
        let (overlap, info) = (tiling.overlap(number), member.kernel.info());
        let (behind, ahead) = (vector(overlap.behind), vector(overlap.ahead));
        // What the rim adds to a reduction is another tile's to add.
        let undone =
            info.reductions.iter().filter(|_| overlap.is_wide()).map(|&slot| REDUCTIONS[slot]);
        let is_awake = match member.skips_sleepers {
            true => format!(" && (is_wide_awake || `{number}:runs_between`(site, site))"),
            false => String::new(),
        };
        line!(
            text,
            "    let runs_{number} = (is_among(place + {behind}, OWN + {behind} + {ahead}) & is_among(site - `{number}:launch`.low, `{number}:launch`.high - `{number}:launch`.low)){is_awake};
    if runs_{number} {{"
        );
        undone.clone().for_each(|name| line!(text, "        let former_{name} = `{name}`;"));
        line!(text, "        `{number}:kernel_{}`(site);", info.name);
        undone.for_each(|name| line!(text, "        if !is_own {{ `{name}` = former_{name}; }}"));
        line!(text, "    }}");
    }
    text
}

fn tiles(command: Command, tiling: &Tiling) -> String {
    let mut text = format!(
        "{GATE}    let place = vec2i(local.xy) - RIM;
    let tile = `launch`.first_group + vec2i(group.xy);
    let first = tile * OWN;
    let site = first + place;
    let is_own = is_among(place, OWN);
"
    );
    if command.skips_sleepers() {
        text += &leave_sleepers(command.members);
    }
    if !tiling.residents.is_empty() {
        line!(text, "    tile_corner = site - vec2i(local.xy);");
    }
    for resident in &tiling.residents {
        planes_of(resident).for_each(|[tile, _]| line!(text, "    {tile} = 0;"));
        for [tile, whole] in planes_of(resident).filter(|_| resident.is_loaded) {
            line!(text, "    if `is_node`(site) {{ {tile} = {whole}; }}");
        }
    }
    for slot in command.reductions().into_iter().filter(|&slot| !Ranked::is_sum(slot)) {
        line!(text, "    `{}` = `UNRANKED`;", REDUCTIONS[slot]);
    }
    text += &tile_members(command.members, tiling);
    for resident in tiling.residents.iter().filter(|resident| resident.is_stored) {
        let writes =
            |member: &Dispatch| member.uses().any(|own| own.field == resident.field && own.writes);
        let writers = command.members.iter().enumerate().filter(|(_, member)| writes(member));
        let runs: Vec<_> = writers.map(|(number, _)| format!("runs_{number}")).collect();
        line!(text, "    if is_own & ({}) {{", runs.join(" | "));
        planes_of(resident).for_each(|[tile, whole]| line!(text, "        {whole} = {tile};"));
        line!(text, "    }}");
    }
    for slot in command.reductions() {
        let (name, summing) = (REDUCTIONS[slot], Ranked::is_sum(slot));
        let own = if summing { format!("`Ranked`(`{name}`, 0)") } else { format!("`{name}`") };
        line!(
            text,
            "    `deposit`({slot}, tile.x, first.y - vec2i(RIM.y, 0), SHAPE, lane, {own}, {summing});"
        );
    }
    text
}

fn tile_declarations(tiling: &Tiling) -> String {
    let mut text = format!(
        "const SHAPE = {};
const OWN = {};
const RIM = {};
fn is_among(place: vec2i, size: vec2i) -> bool {{
    return all(place >= vec2i(0)) & all(place < size);
}}
",
        vector(tiling.shape()),
        vector(tiling.own()),
        vector(tiling.rim.behind)
    );
    for Resident { field, planes, .. } in &tiling.residents {
        let (info, length) = (field.info(), planes * LANES as usize);
        let element = info.type_name.trim_start_matches("array<").trim_end_matches('>');
        line!(text, "var<workgroup> tile_{}: array<`{element}`, {length}>;", info.name);
    }
    text + if tiling.residents.is_empty() { "" } else { TILE_INDICES }
}

pub fn template(command: Command) -> String {
    let (declarations, [columns, rows], body) = match command.form {
        Form::Tiles(tiling) => (tile_declarations(tiling), tiling.shape(), tiles(command, tiling)),
        Form::Gang => ("var<private> gang_step: i32;\n".into(), [LANES, 1], gang(command)),
        Form::Single => (String::new(), [LANES, 1], single(command)),
        Form::Fold => (String::new(), [LANES, 1], fold(command)),
    };
    format!(
        "{declarations}@compute @workgroup_size({columns}, {rows})
fn main(
    @builtin(local_invocation_id) local: vec3u,
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) index: u32,
) {{
    let lane = i32(index);
{body}}}
"
    )
}
