use orthant::prelude::*;

fn main() {
    let m = model! {
        var x;
        var n[i in 0..3]: integer;
        var on: binary;
        on && x => n[0] <= 1;
        on <=> n[0];
        any(n[i] for i in 0..3);
        all_different(n[0], x);
        table([n[0], x], &[[1, 2]]);
        table(n[0], n[1]);
        element(x, &[1, 2]) <= 1;
        element(n[0]) <= 1;
        !sos1(x, n[0]);
        sum(n[i] >= 1 for i in 0..3) <= 1;
        cuont(n[i] >= 1 for i in 0..3) <= 1;
        (if on { x }) <= 1;
        (match on { true => x, false => 0 }) <= 1;
        var y <= count(n[_] >= 1);
    };
    println!("{m}");
}
