//! Piecewise-linear functions through a list of points.

/// What is wrong with a list of breakpoints, if anything.
pub(super) fn flaw(points: &[(f64, f64)]) -> Option<String> {
    if points.is_empty() {
        return Some("`piecewise` has no points".into());
    }
    if let Some((x, y)) = points.iter().find(|(x, y)| !(x.is_finite() && y.is_finite())) {
        return Some(format!("`piecewise` has the point ({x}, {y}), which is not finite"));
    }
    points.windows(2).find_map(|pair| {
        let (from, to) = (pair[0].0, pair[1].0);
        let (width, rise) = (to - from, pair[1].1 - pair[0].1);
        if width < 0.0 {
            return Some(format!("the points of `piecewise` are not sorted: x = {to} comes after x = {from}"));
        }
        let sound = width.is_finite() && if width == 0.0 { rise } else { rise / width }.is_finite();
        (!sound).then(|| format!("the segment of `piecewise` from x = {from:e} to x = {to:e} is too long or too steep"))
    })
}

/// The function through sound `points` at `x`, level beyond their ends. Within `near` of a jump, it is whichever of
/// the values there lies nearest to `claimed`.
pub(crate) fn value(points: &[(f64, f64)], x: f64, near: f64, claimed: f64) -> f64 {
    let x = x.clamp(points[0].0, points[points.len() - 1].0);
    let next = points.partition_point(|point| point.0 < x);
    let mut value = match points[next] {
        (x1, y1) if x1 == x || next == 0 => y1,
        after => interpolate(points[next - 1], after, x),
    };
    let close = &points[points.partition_point(|point| point.0 < x - near)..];
    let close = &close[..close.partition_point(|point| point.0 <= x + near)];
    for side in close.windows(2).filter(|pair| pair[0].0 == pair[1].0).flatten() {
        if (side.1 - claimed).abs() < (value - claimed).abs() {
            value = side.1;
        }
    }
    value
}

/// The line through two points at `x`. It is followed from whichever of them and zero is nearest, so that a far end
/// does not swamp the digits of `x`.
fn interpolate(before: (f64, f64), after: (f64, f64), x: f64) -> f64 {
    let slope = (after.1 - before.1) / (after.0 - before.0);
    let (x0, y0) = if x - before.0 <= after.0 - x { before } else { after };
    if x.abs() < (x - x0).abs() { (y0 - slope * x0) + slope * x } else { y0 + slope * (x - x0) }
}

/// Whether the function has two values at `x`.
pub(super) fn jumps_at(points: &[(f64, f64)], x: f64) -> bool {
    points.windows(2).any(|pair| pair[0].0 == x && pair[1].0 == x && pair[0].1 != pair[1].1)
}
