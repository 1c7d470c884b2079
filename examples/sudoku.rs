//! Sudoku: a model with no objective.

use orthant::prelude::*;

const PUZZLE: [&str; 9] = [
    "5.7......",
    ".8.2...5.",
    ".62......",
    "6........",
    "...9.....",
    "...5...34",
    "..6.2....",
    "74..1..23",
    "25387.91.",
];

pub(crate) fn main() -> Result<(), orthant::Error> {
    let given = |r: usize, c: usize| char::from(PUZZLE[r].as_bytes()[c]).to_digit(10);
    let cell = |square: usize, k: usize| (square / 3 * 3 + k / 3, square % 3 * 3 + k % 3);
    let filled = model! {
        var holds[r in 0..9, c in 0..9, digit in 1..=9u32]: binary;
        one_digit[r in 0..9, c in 0..9]: sum(holds[r, c, _]) == 1;
        in_row[r in 0..9, digit in 1..=9]: sum(holds[r, _, digit]) == 1;
        in_column[c in 0..9, digit in 1..=9]: sum(holds[_, c, digit]) == 1;
        in_square[s in 0..9, digit in 1..=9]: sum(holds[cell(s, k).0, cell(s, k).1, digit] for k in 0..9) == 1;
        clue[r in 0..9, c in 0..9, digit in given(r, c)]: holds[r, c, digit] == 1;
    }
    .solve()?;

    let mut grid = [[0; 9]; 9];
    filled.holds.iter().filter(|member| member.1).for_each(|((r, c, digit), _)| grid[r][c] = digit);
    grid.iter().for_each(|row| println!("{row:?}"));

    let is_complete = |digit: &dyn Fn(usize) -> u32| (0..9).fold(0, |seen, k| seen | 1 << digit(k)) == 0b11_1111_1110;
    for i in 0..9 {
        assert!(
            is_complete(&|k| grid[i][k])
                && is_complete(&|k| grid[k][i])
                && is_complete(&|k| grid[cell(i, k).0][cell(i, k).1])
        );
        assert!((0..9).all(|c| given(i, c).is_none_or(|digit| digit == grid[i][c])));
    }
    Ok(())
}
