//! A Gantt chart of the tasks and, under it, the load on each resource.

use super::Task;
use super::common::draw::{Canvas, FAINT, INK, colour, ticks};

const LANE: f64 = 18.0;
/// The height of a resource's capacity, and the space above it.
const PANEL: f64 = 72.0;
const GAP: f64 = 24.0;

pub fn chart(tasks: &[Task], capacity: &[i64], start: &[i64], makespan: f64) -> Canvas {
    let (x, y) = (|time: f64| 95.0 + 700.0 * time / makespan.max(1.0), |lane: usize| 48.0 + LANE * lane as f64);
    let floor = |panels: usize| y(tasks.len()) + (GAP + PANEL) * panels as f64;
    let bottom = floor(capacity.len());
    let mut canvas = Canvas::new(820.0, bottom + 34.0, &format!("Makespan {makespan}; a line marks each capacity"));
    for time in ticks(makespan) {
        canvas.line((x(time), y(0)), (x(time), bottom), FAINT, 1.0);
        canvas.label((x(time), bottom + 12.0), "middle", time);
    }
    let span = |from: i64, to: i64| (x(from as f64), x(to as f64) - x(from as f64));
    let end = |a: usize| start[a] + tasks[a].duration;
    for (a, &from) in start.iter().enumerate() {
        let (left, width) = span(from, end(a));
        canvas.label((85.0, y(a) + LANE / 2.0), "end", format!("task {}", a + 1));
        canvas.bar((left, y(a) + 2.0), (width, LANE - 4.0), &colour(a));
    }
    let mut events: Vec<i64> = (0..tasks.len()).flat_map(|a| [start[a], end(a)]).collect();
    events.sort_unstable();
    events.dedup();
    for (r, &capacity) in capacity.iter().enumerate() {
        let (base, unit) = (floor(r + 1), PANEL / capacity.max(1) as f64);
        for period in events.windows(2) {
            let ((left, width), mut top) = (span(period[0], period[1]), base);
            for a in (0..tasks.len()).filter(|&a| (start[a]..end(a)).contains(&period[0]) && tasks[a].needs[r] > 0) {
                let height = unit * tasks[a].needs[r] as f64;
                top -= height;
                canvas.bar((left, top), (width, height), &colour(a));
            }
        }
        canvas.line((x(0.0), base - PANEL), (x(makespan), base - PANEL), INK, 1.0);
        canvas.label((85.0, base - PANEL), "end", capacity);
        canvas.label((85.0, base - PANEL / 2.0), "end", format!("resource {}", r + 1));
    }
    canvas
}
