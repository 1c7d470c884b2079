//! A zero-sum game. One solve gives both strategies: the row player's as values, the column player's as duals.

use orthant::prelude::*;

/// What the column player pays the row player.
const PAYOFF: [[f64; 4]; 3] = [[3.0, -2.0, 1.0, -1.0], [-1.0, 4.0, -3.0, 2.0], [-2.0, -1.0, 2.0, 1.0]];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let (rows, columns) = (0..3, 0..4);
    let best = model! {
        var play[i in rows] >= 0;
        var worth;
        maximize worth;
        sum(play[_]) == 1;
        against[j in columns]: worth <= sum(PAYOFF[i][j] * play[i] for i in rows);
    }
    .solve()?;

    let mine: Vec<f64> = best.play.iter().map(|(_, share)| share).collect();
    let theirs: Vec<f64> = best.against.iter().map(|(_, row)| row.dual().expect("a linear model has duals")).collect();
    println!("the game is worth {:.4}\nrows    {mine:.4?}\ncolumns {theirs:.4?}", best.worth);

    // Neither player gains by switching to a pure strategy.
    assert!((theirs.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    assert!(columns.clone().all(|j| rows.clone().map(|i| mine[i] * PAYOFF[i][j]).sum::<f64>() >= best.worth - 1e-9));
    assert!(rows.clone().all(|i| columns.clone().map(|j| theirs[j] * PAYOFF[i][j]).sum::<f64>() <= best.worth + 1e-9));
    Ok(())
}
