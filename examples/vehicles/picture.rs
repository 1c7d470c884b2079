//! The trips on a map, each in its own colour, with the stops numbered in order.

use super::Place;
use super::common::draw::{Canvas, INK, Spot, colour};

const SIZE: f64 = 640.0;

pub fn draw(places: &[Place], trips: &[Vec<usize>], length: f64) -> Canvas {
    let corner = |pick: fn(f64, f64) -> f64| {
        places.iter().fold(places[0].spot, |a, place| (pick(a.0, place.spot.0), pick(a.1, place.spot.1)))
    };
    let (low, high) = (corner(f64::min), corner(f64::max));
    let zoom = SIZE / (high.0 - low.0).max(high.1 - low.1).max(1e-9);
    let at =
        |k: usize| -> Spot { (50.0 + zoom * (places[k].spot.0 - low.0), 80.0 + zoom * (high.1 - places[k].spot.1)) };

    let title = format!("{} stops, {} vans, length {length}", places.len() - 1, trips.len());
    let mut canvas = Canvas::new((100.0 + zoom * (high.0 - low.0)).max(300.0), 110.0 + zoom * (high.1 - low.1), &title);
    for (van, trip) in trips.iter().enumerate() {
        let stops = [&[0], &trip[..], &[0]].concat();
        stops.windows(2).for_each(|leg| canvas.line(at(leg[0]), at(leg[1]), &colour(van), 2.5));
    }
    for (van, trip) in trips.iter().enumerate() {
        for (turn, &stop) in (1..).zip(trip) {
            canvas.dot(at(stop), 9.0, &colour(van));
            canvas.label(at(stop), "middle", turn);
        }
    }
    canvas.bar((at(0).0 - 8.0, at(0).1 - 8.0), (16.0, 16.0), INK);
    for (k, place) in places.iter().enumerate().filter(|_| places.len() <= 50) {
        canvas.label((at(k).0, at(k).1 - 18.0), "middle", &place.name);
    }
    canvas
}
