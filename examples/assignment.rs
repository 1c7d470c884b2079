//! One task for each worker. The binaries need no branching, because the model is a network.

use orthant::prelude::*;

const MINUTES: [[u32; 5]; 5] =
    [[14, 5, 8, 7, 15], [2, 12, 6, 5, 3], [7, 8, 3, 9, 7], [2, 4, 6, 10, 1], [9, 6, 11, 4, 8]];

/// The least total for the workers from `worker` on, by trying every task that is not `taken`.
fn brute_force(worker: usize, taken: u32) -> u32 {
    let Some(minutes) = MINUTES.get(worker) else { return 0 };
    (0..5)
        .filter(|task| taken & 1 << task == 0)
        .map(|task| minutes[task] + brute_force(worker + 1, taken | 1 << task))
        .min()
        .unwrap_or(0)
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let (workers, tasks) = (0..5, 0..5);
    let best = model! {
        var does[w in workers, t in tasks]: binary;
        minimize sum(MINUTES[w][t] * does[w, t] for w in workers, t in tasks);
        busy[w in workers]: sum(does[w, _]) == 1;
        done[t in tasks]: sum(does[_, t]) == 1;
    }
    .solve()?;

    for ((worker, task), _) in best.does.iter().filter(|pair| pair.1) {
        println!("worker {worker} does task {task} in {} minutes", MINUTES[worker][task]);
    }
    assert_eq!((best.method(), best.objective()), (Method::Network, f64::from(brute_force(0, 0))));
    Ok(())
}
