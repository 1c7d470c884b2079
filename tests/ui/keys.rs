use orthant::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Shift {
    Day,
    Night,
}

fn main() {
    let shifts = [Shift::Day, Shift::Night];
    let m = model! {
        var staff[s in &shifts, d in 0..7] >= 0;
        minimize sum(staff[s, d] for s in &shifts, d in 0..7);
        sum(staff[Shift::Night, _]) >= 1;
    };
    let s = m.solve().unwrap();
    println!("{m} {}", s.staff[(Shift::Day, 0)]);
}
