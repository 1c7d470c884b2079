//! A Gantt chart: a lane for each machine, a colour for each job.

use super::Step;
use super::common::draw::{Canvas, FAINT, colour, ticks};

const LANE: f64 = 36.0;

pub fn gantt(steps: &[Step], machines: usize, start: &[i64], makespan: f64) -> Canvas {
    let (x, y) = (|time: f64| 95.0 + 700.0 * time / makespan.max(1e-9), |lane: usize| 48.0 + LANE * lane as f64);
    let mut canvas = Canvas::new(820.0, y(machines) + 34.0, &format!("Makespan {makespan}; bars show the job"));
    for time in ticks(makespan) {
        canvas.line((x(time), y(0)), (x(time), y(machines)), FAINT, 1.0);
        canvas.label((x(time), y(machines) + 12.0), "middle", time);
    }
    for machine in 0..machines {
        canvas.label((85.0, y(machine) + LANE / 2.0), "end", format!("machine {machine}"));
    }
    for (step, &start) in steps.iter().zip(start) {
        let (left, width) = (x(start as f64), x(step.time as f64) - x(0.0));
        canvas.bar((left, y(step.machine) + 4.0), (width, LANE - 8.0), &colour(step.job));
        if width > 11.0 {
            canvas.label((left + width / 2.0, y(step.machine) + LANE / 2.0), "middle", step.job + 1);
        }
    }
    canvas
}
