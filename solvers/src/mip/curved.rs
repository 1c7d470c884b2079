//! How the search is tuned when tangents stand for cones or a quadratic objective.

use super::Parameters;

/// The solves for which a cut may be slack. Tangents come by the dozen at each node, and are cheap to find again.
const CUT_AGE: u32 = 3;

/// The parameters for such a search. A heuristic knows only the tangents so far, so most of what it counts as a success
/// is no solution, and must not earn it more work. Gomory cuts from rows of tangents are dense and weak.
pub(super) fn tuned(mut parameters: Parameters) -> Parameters {
    let heuristics = &mut parameters.heuristics;
    for (least, most) in [&mut heuristics.diving, &mut heuristics.neighbourhoods] {
        *most = *least;
    }
    for (off, names) in
        [(&mut heuristics.off, &["conflict learning"]), (&mut parameters.separators.off, &["Gomory cuts"])]
    {
        if off.is_empty() {
            *off = names;
        }
    }
    (parameters.selection.cut_age.0, parameters.cutting.busy.0) = (CUT_AGE, 0);
    parameters
}
