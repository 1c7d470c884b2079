use orthant::prelude::*;

fn main() {
    let (w, matrix) = ([1.0, 2.0], [[1.0, 0.0], [0.0, 1.0]]);
    let m = model! {
        var x[i in 0..2];
        var y;
        var on: binary;
        expr risk = quadratic(x[_], &matrix);
        maximize y + 2 * square(y);
        then minimize sqrt(y);
        norm(x[_]) >= 1;
        w[0] * square(y) == 4;
        1 - risk <= 0;
        1 <= norm(y, 1) <= 2;
        sqrt(square(x[0]) + square(x[1])) <= 1;
        square(square(y) - 1) <= 1;
        square(1) / y >= 2;
        norm(x[_]) <= 1 => on;
        either { y >= 1; } or { -square(y) <= -1; };
        square(x[0] * y) <= 1;
        x[0] / y <= 1;
        norm(x[_]) < 1;
        quadratic(x[_], y) <= 1;
    };
    let _ = model! { var x[i in 0..2]; quadratic(x[_]) <= 1; sqrt(x[i] for i in 0..2) >= 1; x[0]^2 <= 1; };
    let _ = constraint!(norm(m.x[_]) >= 1);
}
