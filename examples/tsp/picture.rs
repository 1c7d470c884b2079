//! The tour on a map, or round a circle when the file gives no places.

use super::common::draw::{BLUE, Canvas, INK, Spot};
use super::tsplib::{Cities, legs};

const SIZE: f64 = 680.0;

pub fn draw(cities: &Cities, order: &[usize]) -> Canvas {
    let on_circle = |city: usize| (std::f64::consts::TAU * city as f64 / cities.count as f64).sin_cos();
    let spots: Vec<Spot> =
        (0..cities.count).map(|city| cities.spots.get(city).copied().unwrap_or_else(|| on_circle(city))).collect();
    let corner = |pick: fn(f64, f64) -> f64| spots.iter().fold(spots[0], |a, b| (pick(a.0, b.0), pick(a.1, b.1)));
    let (low, high) = (corner(f64::min), corner(f64::max));
    let zoom = SIZE / (high.0 - low.0).max(high.1 - low.1).max(1e-9);
    let place = |city: usize| (30.0 + zoom * (spots[city].0 - low.0), 60.0 + zoom * (high.1 - spots[city].1));

    let title = format!("{} cities, length {}", cities.count, cities.length(order));
    let mut canvas = Canvas::new((70.0 + zoom * (high.0 - low.0)).max(300.0), 85.0 + zoom * (high.1 - low.1), &title);
    legs(order).for_each(|(i, j)| canvas.line(place(i), place(j), BLUE, 1.8));
    for (city, (x, y)) in (0..cities.count).map(place).enumerate() {
        canvas.dot((x, y), 3.0, INK);
        if cities.count <= 50 {
            canvas.label((x + 5.0, y - 9.0), "start", city + 1);
        }
    }
    canvas
}
