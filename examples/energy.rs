//! An energy system built from parts. It is planned a day at a time with some hours of foresight, and each hour is
//! priced once the plants' switches are set.

use orthant::prelude::*;

const DAY: usize = 24;
const FORESIGHT: usize = 6;

struct Generator {
    least: f64,
    most: f64,
    fuel: f64,
    start: f64,
}

struct Storage {
    power: f64,
    energy: f64,
    efficiency: f64,
    wear: f64,
}

const GENERATORS: [Generator; 3] = [
    Generator { least: 120.0, most: 300.0, fuel: 18.0, start: 4000.0 },
    Generator { least: 50.0, most: 160.0, fuel: 31.0, start: 700.0 },
    Generator { least: 10.0, most: 120.0, fuel: 64.0, start: 50.0 },
];
const STORAGE: Storage = Storage { power: 40.0, energy: 130.0, efficiency: 0.9, wear: 2.0 };

/// Low at night and high in the evening, and a little higher each day.
fn load(hour: usize) -> f64 {
    320.0 + 0.7 * hour as f64 - 150.0 * (std::f64::consts::TAU * (hour as f64 - 5.3) / DAY as f64).cos()
}

/// What one day leaves to the next.
#[derive(Default)]
struct State {
    running: [bool; GENERATORS.len()],
    level: f64,
}

model! {
    model Plant(spec: &Generator, from: usize, to: usize, running: bool) {
        var on[t in from..to]: binary;
        var output[t in from..to] >= 0, <= spec.most;
        expr starts = count(on[t] && !on[t - 1] for t in from + 1..to) + (if running { 0 } else { on[from] });
        minimize spec.fuel * sum(output[_]) + spec.start * starts;
        stable[t in from..to]: on[t] => output[t] >= spec.least;
        idle[t in from..to]: !on[t] => output[t] == 0;
    }
}

model! {
    model Battery(spec: &Storage, from: usize, to: usize, initial: f64) {
        var charge[t in from..to] >= 0, <= spec.power;
        var discharge[t in from..to] >= 0, <= spec.power;
        var level[t in from..to] >= 0, <= spec.energy;
        expr output[t in from..to] = discharge[t] - charge[t];
        minimize spec.wear * sum(discharge[_]);
        carry[t in from..to]:
            level[t] == (if t == from { initial } else { level[t - 1] }) + spec.efficiency * charge[t] - discharge[t];
    }
}

model! {
    model Grid(from: usize, to: usize, state: &State) {
        let plants = 0..GENERATORS.len();
        part plant[g in plants] = Plant(&GENERATORS[g], from, to, state.running[g]);
        part battery = Battery(&STORAGE, from, to, state.level);
        minimize sum(objective(plant[g]) for g in plants) + objective(battery);
        balance[t in from..to]: sum(plant[g].output[t] for g in plants) + battery.output[t] == load(t);
    }
}

pub(crate) fn main() -> Result<(), orthant::Error> {
    let (mut state, mut yesterday) = (State::default(), None);
    for today in [0, DAY, 2 * DAY] {
        let grid = Grid::build(today, today + DAY + FORESIGHT, &state);
        // Members are keyed by the hour, so yesterday's foresight is a start for this morning.
        let search = yesterday.iter().fold(grid.search(), |search, plan| search.start_from(plan));
        let plan = search.solve(&Options::default())?;
        let committed = grid.fixed(&plan);
        let prices = committed.solve()?;

        println!("hour  load  plants           battery  price");
        for t in (today..today + DAY).step_by(3) {
            let outputs = [0, 1, 2].map(|g| prices.plant[g].output[t]);
            let price = prices.balance[t].dual().expect("a model with its choices fixed has duals");
            println!("{t:4} {:5.0}  {outputs:3.0?} {:8.0} {price:6.2}", load(t), prices.battery.output[t]);
            check_price(&committed, t, price, prices.objective())?;
        }
        let midnight = today + DAY - 1;
        state = State { running: [0, 1, 2].map(|g| plan.plant[g].on[midnight]), level: plan.battery.level[midnight] };
        yesterday = Some(plan);
    }
    Ok(())
}

/// A little more load costs at least the price, if it can be met at all, and a little less saves at most that.
fn check_price(committed: &Model<Grid>, hour: usize, price: f64, cost: f64) -> Result<(), orthant::Error> {
    let mut changed = committed.clone();
    for step in [-0.01, 0.01] {
        changed.set_rhs(changed.balance[hour], load(hour) + step);
        match changed.solve() {
            Ok(plan) => assert!(plan.objective() >= cost + price * step - 1e-6),
            Err(orthant::Error::Infeasible(_)) => {}
            Err(other) => return Err(other),
        }
    }
    Ok(())
}
