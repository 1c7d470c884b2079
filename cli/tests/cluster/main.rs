//! Three ranks on loopback, under Open MPI's `mpirun`.

mod command;
mod job;
mod library;

/// Items to be split into `rows` pairs of equal halves, with each unit of imbalance costing 1. Relaxations say nothing,
/// so the tree is large.
struct Split(Vec<Vec<i64>>);

impl Split {
    fn new(rows: usize, items: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self((0..rows).map(|_| (0..items).map(|_| random.i64(0..100)).collect()).collect())
    }

    fn half(&self, row: usize) -> i64 {
        self.0[row].iter().sum::<i64>() / 2
    }

    /// The least imbalance, from all subsets in Gray-code order.
    fn optimum(&self) -> f64 {
        let mut excess: Vec<i64> = (0..self.0.len()).map(|row| -self.half(row)).collect();
        let mut least: i64 = excess.iter().map(|e| e.abs()).sum();
        for step in 1..1u32 << self.0[0].len() {
            let item = step.trailing_zeros() as usize;
            let (sign, mut imbalance) = (if (step ^ step >> 1) >> item & 1 == 1 { 1 } else { -1 }, 0);
            for (excess, row) in excess.iter_mut().zip(&self.0) {
                *excess += sign * row[item];
                imbalance += excess.abs();
            }
            least = least.min(imbalance);
        }
        least as f64
    }

    fn lp(&self) -> String {
        let mut text = String::from("min\n");
        (0..self.0.len()).for_each(|i| text += &format!(" + over{i} + under{i}"));
        text += "\nst\n";
        for (i, row) in self.0.iter().enumerate() {
            row.iter().enumerate().for_each(|(j, weight)| text += &format!(" + {weight} x{j}"));
            text += &format!(" + under{i} - over{i} = {}\n", self.half(i));
        }
        text + "bin\n" + &String::from_iter((0..self.0[0].len()).map(|j| format!(" x{j}"))) + "\nend\n"
    }
}
