//! The connected sets among the members of a logical rectangle, each as runs along its rows.

use std::ops::Range;

pub type Runs = Vec<Range<usize>>;

/// Takes out the members that are connected to `seeds`. A row has `width` places.
pub fn take_connected(members: &mut [bool], width: usize, seeds: &[usize]) -> Runs {
    let (mut runs, mut to_search): (_, Runs) =
        (Vec::new(), seeds.iter().map(|&at| at..at + 1).collect());
    while let Some(mut span) = to_search.pop() {
        while let Some(seed) = span.find(|&at| members[at]) {
            let row = seed / width * width;
            let start = (row..seed).rfind(|&at| !members[at]).map_or(row, |gap| gap + 1);
            let end = (seed..row + width).find(|&at| !members[at]).unwrap_or(row + width);
            members[start..end].fill(false);
            to_search.extend((row > 0).then(|| start - width..end - width));
            to_search.extend((row + width < members.len()).then(|| start + width..end + width));
            runs.push(start..end);
            span.start = end;
        }
    }
    runs
}

/// The same sets among runs that are in order, each as the numbers of its runs.
pub fn connected_runs(runs: &[Range<usize>], width: usize) -> Vec<Vec<usize>> {
    let touching = |first: usize, end: usize| {
        runs.partition_point(|run| run.end <= first)..runs.partition_point(|run| run.start < end)
    };
    let (mut is_free, mut parts) = (vec![true; runs.len()], Vec::new());
    for seed in 0..runs.len() {
        let (mut part, mut to_search) = (Vec::new(), vec![seed]);
        while let Some(number) = to_search.pop() {
            if std::mem::take(&mut is_free[number]) {
                let Range { start, end } = runs[number];
                to_search.extend(touching(start.saturating_sub(width), end.saturating_sub(width)));
                to_search.extend(touching(start + width, end + width));
                part.push(number);
            }
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}

/// The heaviest first.
pub fn connected_parts(
    mut members: Vec<bool>,
    width: usize,
    weight: impl Fn(&Range<usize>) -> f64,
) -> Vec<Runs> {
    let mut weighed = Vec::new();
    for seed in 0..members.len() {
        if members[seed] {
            let part = take_connected(&mut members, width, &[seed]);
            weighed.push((part.iter().map(&weight).sum::<f64>(), part));
        }
    }
    weighed.retain(|(total, _)| *total > 0.0);
    weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
    weighed.into_iter().map(|(_, part)| part).collect()
}

#[test]
fn parts_join_across_edges_but_not_across_corners_or_the_ends_of_rows() {
    let picture = ["#.#.#", "###.#", "...#.", "##..#"].concat();
    let members = picture.bytes().map(|own| own == b'#').collect();
    let parts = connected_parts(members, 5, |run| run.len() as f64);
    let sorted = |part: Runs| part.into_iter().flatten().collect::<std::collections::BTreeSet<_>>();
    let parts: Vec<_> = parts.into_iter().map(|part| Vec::from_iter(sorted(part))).collect();
    assert_eq!(parts, [vec![0, 2, 5, 6, 7], vec![4, 9], vec![15, 16], vec![13], vec![19]]);
    let runs = [0..1, 2..3, 4..5, 5..8, 9..10, 13..14, 15..17, 19..20];
    assert_eq!(connected_runs(&runs, 5), [vec![0, 3, 1], vec![2, 4], vec![5], vec![6], vec![7]]);
}
