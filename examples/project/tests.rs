//! Schedules against an exhaustive search and published optima.

use super::*;

/// The shortest schedule over every order of the tasks that are not yet `placed`, each at the first time that fits.
fn shortest(tasks: &[Task], capacity: &[i64], start: &mut [i64], placed: &mut [bool]) -> i64 {
    let mut lengths = Vec::new();
    for (a, task) in tasks.iter().enumerate() {
        let mut earlier = (0..tasks.len()).filter(|&b| tasks[b].successors.contains(&a));
        let ready = earlier.try_fold(0, |ready, b| placed[b].then(|| (start[b] + tasks[b].duration).max(ready)));
        let Some(ready) = ready.filter(|_| !placed[a]) else { continue };
        let fits = |time| (0..capacity.len()).all(|r| load(tasks, start, r, time) + task.needs[r] <= capacity[r]);
        (start[a], placed[a]) = ((ready..).find(|&from| (from..from + task.duration).all(fits)).unwrap(), true);
        lengths.push(shortest(tasks, capacity, start, placed));
        (start[a], placed[a]) = (i64::MIN, false);
    }
    lengths.into_iter().min().unwrap_or_else(|| audit(tasks, capacity, start))
}

#[test]
fn the_built_in_data_give_the_optimum_of_an_exhaustive_search() -> Outcome {
    let (tasks, capacity) = read(&Arguments::parse([""; 0], &[])?)?;
    let optimum = shortest(&tasks, &capacity, &mut vec![i64::MIN; tasks.len()], &mut vec![false; tasks.len()]);
    assert_eq!(run(Arguments::parse([""; 0], &[])?)?, optimum);
    Ok(())
}

#[test]
#[ignore = "needs ORTHANT_DATA"]
fn published_optima_are_reached() -> Outcome {
    let folder = format!("{}/planning/project", std::env::var("ORTHANT_DATA")?);
    for (name, optimum) in [("j30_1_1", 43), ("j60_22_1", 64)] {
        assert_eq!(run(Arguments::parse([format!("{folder}/{name}.rcp.gz")], &[])?)?, optimum, "{name}");
    }
    Ok(())
}
