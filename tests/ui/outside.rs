use orthant::prelude::*;

fn main() {
    let mut m = model! { var x; var y; x <= y; };
    m.add(constraint!(m.x =< 1));
    m.add(constraint!(cap[i in 0..3]: m.x <= i));
    m.add(constraint!(cap: m.x <= 1));
    m.add(constraint!(m.x / m.y <= 1));
    let _ = expr!(m.x <= 1);
}
