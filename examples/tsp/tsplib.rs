//! TSPLIB's `TSP` and `ATSP` files, with distances rounded as its documentation prescribes.

use super::common::Outcome;
use super::common::draw::Spot;
use super::common::words::Words;

/// The model has a variable for each pair, so it cannot go far beyond this.
const MOST_CITIES: usize = 5000;

pub struct Cities {
    pub count: usize,
    pub symmetric: bool,
    /// Where to draw each city; empty if the file does not say.
    pub spots: Vec<Spot>,
    /// Legs that the tour must use.
    pub fixed: Vec<(usize, usize)>,
    distances: Vec<f64>,
}

impl Cities {
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.distances[from * self.count + to]
    }

    pub fn length(&self, order: &[usize]) -> f64 {
        legs(order).map(|(from, to)| self.distance(from, to)).sum()
    }
}

/// The legs of a tour, the last of them back to its start.
pub fn legs(order: &[usize]) -> impl Iterator<Item = (usize, usize)> + '_ {
    order.iter().copied().zip(order.iter().copied().cycle().skip(1))
}

pub fn read(mut words: Words) -> Outcome<Cities> {
    let (mut count, mut metric, mut format) = (0, String::new(), String::new());
    let (mut coordinates, mut display, mut distances, mut fixed) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    while !words.is_empty() {
        let keyword = words.word("a keyword")?.to_uppercase();
        match keyword.as_str() {
            "EOF" => break,
            "NAME" | "COMMENT" | "DISPLAY_DATA_TYPE" | "NODE_COORD_TYPE" => words.skip_line(),
            "TYPE" => match words.word("a type")?.to_uppercase().as_str() {
                "TSP" | "ATSP" => words.skip_line(),
                other => return words.error(format!("the type is {other}, not TSP or ATSP")),
            },
            "DIMENSION" if count == 0 => count = 3 + words.index("the dimension", 3, MOST_CITIES - 2)?,
            "EDGE_WEIGHT_TYPE" => metric = words.word("a type")?.to_uppercase(),
            "EDGE_WEIGHT_FORMAT" => format = words.word("a format")?.to_uppercase(),
            section if section.ends_with("_SECTION") && count == 0 => return words.error("DIMENSION must come first"),
            "NODE_COORD_SECTION" => coordinates = spots(&mut words, count)?,
            "DISPLAY_DATA_SECTION" => display = spots(&mut words, count)?,
            "EDGE_WEIGHT_SECTION" => distances = matrix(&mut words, count, &format)?,
            "FIXED_EDGES_SECTION" => fixed = fixed_legs(&mut words, count)?,
            _ => return words.error(format!("expected a keyword, found `{keyword}`")),
        }
    }
    if metric != "EXPLICIT" {
        let Some(distance) = distance_rule(&metric) else {
            return words.error(format!("EDGE_WEIGHT_TYPE is `{metric}`, not EUC_2D, CEIL_2D, ATT, GEO or EXPLICIT"));
        };
        distances = coordinates.iter().flat_map(|&a| coordinates.iter().map(move |&b| distance(a, b))).collect();
    }
    if distances.is_empty() {
        return words.error("the file ends without its coordinates or weights");
    }
    if metric == "GEO" {
        coordinates.iter_mut().for_each(|spot| *spot = (spot.1, spot.0));
    }
    let symmetric = (0..count).all(|i| (0..i).all(|j| distances[i * count + j] == distances[j * count + i]));
    Ok(Cities { count, symmetric, spots: if display.is_empty() { coordinates } else { display }, fixed, distances })
}

fn spots(words: &mut Words, count: usize) -> Outcome<Vec<Spot>> {
    let mut spots = vec![None; count];
    for _ in 0..count {
        let city = words.index("a city", 1, count)?;
        if spots[city].replace((words.number("a coordinate")?, words.number("a coordinate")?)).is_some() {
            return words.error(format!("city {} is given twice", city + 1));
        }
    }
    Ok(spots.into_iter().flatten().collect())
}

fn matrix(words: &mut Words, count: usize, format: &str) -> Outcome<Vec<f64>> {
    let listed: fn(usize, usize) -> bool = match format {
        "FULL_MATRIX" => |_, _| true,
        "UPPER_ROW" | "LOWER_COL" => |i, j| j > i,
        "LOWER_ROW" | "UPPER_COL" => |i, j| j < i,
        "UPPER_DIAG_ROW" | "LOWER_DIAG_COL" => |i, j| j >= i,
        "LOWER_DIAG_ROW" | "UPPER_DIAG_COL" => |i, j| j <= i,
        _ => return words.error(format!("EDGE_WEIGHT_FORMAT `{format}` is not a matrix format")),
    };
    let mut distances = vec![0.0; count * count];
    for (i, j) in (0..count * count).map(|k| (k / count, k % count)).filter(|&(i, j)| listed(i, j)) {
        distances[i * count + j] = words.number("a weight")?;
        if !listed(j, i) {
            distances[j * count + i] = distances[i * count + j];
        }
    }
    Ok(distances)
}

fn fixed_legs(words: &mut Words, count: usize) -> Outcome<Vec<(usize, usize)>> {
    let mut legs = Vec::new();
    while !words.accept("-1") {
        legs.push((words.index("a city", 1, count)?, words.index("a city", 1, count)?));
    }
    Ok(legs)
}

fn distance_rule(metric: &str) -> Option<fn(Spot, Spot) -> f64> {
    fn squared(a: Spot, b: Spot) -> f64 {
        (a.0 - b.0).powi(2) + (a.1 - b.1).powi(2)
    }
    Some(match metric {
        "EUC_2D" => |a, b| squared(a, b).sqrt().round(),
        "CEIL_2D" => |a, b| squared(a, b).sqrt().ceil(),
        "ATT" => |a, b| (squared(a, b) / 10.0).sqrt().ceil(),
        "GEO" => great_circle,
        _ => return None,
    })
}

/// Kilometres between two `(latitude, longitude)` written as `degrees.minutes`.
#[expect(clippy::approx_constant, reason = "the published optima use this value of π")]
fn great_circle(a: Spot, b: Spot) -> f64 {
    let radians = |angle: f64| 3.141592 * (angle.trunc() + angle.fract() * 5.0 / 3.0) / 180.0;
    let east = (radians(a.1) - radians(b.1)).cos();
    let (apart, together) = ((radians(a.0) - radians(b.0)).cos(), (radians(a.0) + radians(b.0)).cos());
    (6378.388 * (0.5 * ((1.0 + east) * apart - (1.0 - east) * together)).clamp(-1.0, 1.0).acos() + 1.0).trunc()
}
