use orthant::prelude::*;

model! {
    model Store(size: f64) {
        var level[t in 0..3] <= size;
        maximize sum(level[_]);
    }
}

fn total(_: &orthant::Family<(usize,), Var>) -> Expr {
    Expr::default()
}

fn main() {
    let _ = model! {
        var x[i in 0..3; i + 1];
        var y[i in 0..3; by i, i];
        var z[i in 0..3];
        part store[b in 0..2] = Store(1.0);
        part other = Store::build(1.0);
        if true { part spare = Store(2.0); }
        minimize store[0] + objective(store) + total(z);
        store.level[0] <= 1;
    };
    let _ = model! {
        var x;
        part store = Store("large");
        store.levle[0] <= x;
        Some(x);
    };
}
