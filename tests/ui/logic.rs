use orthant::prelude::*;

fn main() {
    let busy = true;
    let m = model! {
        var x >= 5, <= 2;
        var n: integer;
        var on: binary;
        n => x <= 1;
        on + 1 => x <= 1;
        busy;
        either { x <= 1; };
        either { x <= 1; } else { n <= 1; };
        sos1(x, 2 * n);
        4 <= n <= 3;
    };
    println!("{m}");
}
