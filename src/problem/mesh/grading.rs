//! The places of the mesh lines along one axis.

/// `count` equal cells. The ends are exact.
pub fn uniform_lines([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    let line = |index: usize| (low * (count - index) as f64 + high * index as f64) / count as f64;
    std::iter::once(low).chain((1..count).map(line)).chain([high]).collect()
}

/// `count` cells, of which `band` are as equal as they can be with a line on every mark. Beyond
/// the first and the last mark they grow geometrically. Each stretch must have a cell to its name.
pub fn graded_lines([low, high]: [f64; 2], count: usize, marks: &[f64], band: usize) -> Vec<f64> {
    let (first, last) = (marks[0], marks[marks.len() - 1]);
    let mut fine = vec![first];
    for (index, pair) in marks.windows(2).enumerate() {
        let (done, stretches_left) = (fine.len() - 1, marks.len() - 2 - index);
        let fair = ((band - done) as f64 * (pair[1] - pair[0]) / (last - pair[0])).round() as usize;
        let cells = fair.clamp(1, band - done - stretches_left);
        fine.extend(&uniform_lines([pair[0], pair[1]], cells)[1..]);
    }
    // Lengths are in units of the neighbouring fine cell.
    let below = (first - low) / (fine[1] - first);
    let above = (high - last) / (last - fine[band - 1]);
    let outer = count - band;
    let cells_below = if first == low {
        0
    } else if last == high {
        outer
    } else {
        // The split at which the two sides grow most alike.
        let mut split = 1..outer - 1;
        while !split.is_empty() {
            let middle = split.start.midpoint(split.end);
            let faster_below = growth(below, middle) > growth(above, outer - middle);
            split = if faster_below { middle + 1..split.end } else { split.start..middle };
        }
        let fastest = |cells: &usize| growth(below, *cells).max(growth(above, outer - cells));
        let candidates = [(split.start - 1).max(1), split.start].into_iter();
        candidates.min_by(|a, b| fastest(a).total_cmp(&fastest(b))).unwrap_or(1)
    };
    let mut lines = growing(first, low, below, cells_below);
    lines.reverse();
    lines.extend(fine);
    lines.extend(growing(last, high, above, outer - cells_below));
    lines
}

/// q + q² + ... + q^count, for q = exp(rate).
fn series(rate: f64, count: usize) -> f64 {
    if rate == 0.0 { count as f64 } else { (rate * count as f64).exp_m1() / -(-rate).exp_m1() }
}

/// The logarithm of the ratio at which `count` cells span `length`.
fn growth(length: f64, count: usize) -> f64 {
    let (mut low, mut high) = (-64.0, 64.0);
    for _ in 0..80 {
        let middle = 0.5 * (low + high);
        (low, high) = if series(middle, count) < length { (middle, high) } else { (low, middle) };
    }
    high
}

/// The lines after `from`, up to and with `to`.
fn growing(from: f64, to: f64, length: f64, count: usize) -> Vec<f64> {
    let rate = growth(length, count);
    let line = |index: usize| from + (to - from) * series(rate, index) / series(rate, count);
    (1..=count).map(|index| if index == count { to } else { line(index) }).collect()
}
