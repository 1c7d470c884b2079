//! The map: towns as discs by their need, each joined to its depot.

use orthant::Solution;

use super::common::draw::{Canvas, FAINT, INK, colour, ticks};
use super::{DEPOTS, Depots, SIDE, TOWNS};

pub fn draw(plan: &Solution<Depots>) -> Canvas {
    let at = |x: f64, y: f64| (50.0 + 500.0 * x / SIDE, 550.0 - 500.0 * y / SIDE);
    let title = format!("{DEPOTS} depots (squares) and their towns: {:.1} tonne-kilometres", plan.objective());
    let mut canvas = Canvas::new(580.0, 590.0, &title);
    for mark in ticks(SIDE) {
        canvas.line(at(mark, 0.0), at(mark, SIDE), FAINT, 0.6);
        canvas.line(at(0.0, mark), at(SIDE, mark), FAINT, 0.6);
        canvas.label(at(mark, -3.0), "middle", mark);
        canvas.label(at(-2.0, mark), "end", mark);
    }
    for d in 0..DEPOTS {
        let depot = at(plan.x[d], plan.y[d]);
        for (_, &(x, y, tonnes)) in TOWNS.iter().enumerate().filter(|town| plan.serves[(d, town.0)]) {
            canvas.line(depot, at(x, y), &colour(d), 0.7 * tonnes);
            canvas.dot(at(x, y), (9.0 * tonnes.sqrt()).round(), &colour(d));
            canvas.label(at(x, y), "middle", format!("{tonnes} t"));
        }
        canvas.bar((depot.0 - 7.0, depot.1 - 7.0), (14.0, 14.0), INK);
    }
    canvas
}
