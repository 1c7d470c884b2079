//! The fewest exam slots such that no two clashing exams share one: graph colouring.

use orthant::prelude::*;

const EXAMS: usize = 8;
const SLOTS: usize = 5;
const CLASHES: [(usize, usize); 14] =
    [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (5, 0), (5, 1), (5, 2), (5, 3), (5, 4), (6, 0), (6, 2), (7, 6), (7, 3)];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let best = model! {
        var held[e in 0..EXAMS, s in 0..SLOTS]: binary;
        var used[s in 0..SLOTS]: binary;
        minimize sum(used[_]);
        once[e in 0..EXAMS]: sum(held[e, _]) == 1;
        apart[(a, b) in CLASHES, s in 0..SLOTS]: held[a, s] + held[b, s] <= used[s];
    }
    .solve()?;
    let slot: Vec<usize> = best.held.iter().filter(|member| member.1).map(|((_, slot), _)| slot).collect();
    println!("{} slots: {slot:?}", best.objective());

    let is_proper = |slot: &dyn Fn(usize) -> usize| CLASHES.iter().all(|&(a, b)| slot(a) != slot(b));
    let fewer = best.objective() as usize - 1;
    assert!(is_proper(&|exam| slot[exam]));
    assert!(!(0..fewer.pow(EXAMS as u32)).any(|code| is_proper(&|exam| code / fewer.pow(exam as u32) % fewer)));
    Ok(())
}
