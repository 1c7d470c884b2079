//! A largest matching of tutors to subjects. The duals are a vertex cover of the same size, as König's theorem
//! promises.

use orthant::prelude::*;

const TUTORS: usize = 5;
const SUBJECTS: [&str; 5] = ["maths", "physics", "Latin", "music", "art"];
const CAN_TEACH: [(usize, &str); 9] = [
    (0, "maths"),
    (0, "physics"),
    (1, "maths"),
    (2, "maths"),
    (2, "physics"),
    (3, "Latin"),
    (3, "music"),
    (3, "art"),
    (4, "music"),
];

pub(crate) fn main() -> Result<(), orthant::Error> {
    // The variables are real, so that the answer has duals; a network's vertices are whole anyway.
    let best = model! {
        var teaches[(tutor, subject) in CAN_TEACH] >= 0;
        maximize sum(teaches[_, _]);
        one_subject[tutor in 0..TUTORS]: sum(teaches[tutor, _]) <= 1;
        one_tutor[subject in SUBJECTS]: sum(teaches[_, subject]) <= 1;
    }
    .solve()?;

    let pairs: Vec<_> = best.teaches.iter().filter(|pair| pair.1 == 1.0).map(|pair| pair.0).collect();
    let tutors: Vec<_> = (0..TUTORS).filter(|&tutor| best.one_subject[tutor].dual() == Some(1.0)).collect();
    let subjects: Vec<_> =
        SUBJECTS.into_iter().filter(|&subject| best.one_tutor[subject].dual() == Some(1.0)).collect();
    println!("matching {pairs:?}\ncover: tutors {tutors:?} and subjects {subjects:?}");

    assert!(CAN_TEACH.iter().all(|(tutor, subject)| tutors.contains(tutor) || subjects.contains(subject)));
    assert_eq!(pairs.len(), tutors.len() + subjects.len());
    Ok(())
}
