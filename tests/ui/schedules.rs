use orthant::prelude::*;

fn main() {
    let m = model! {
        var x;
        var op[a in 0..3]: interval(2);
        var rest: optional interval;
        var stretch: interval(x);
        var go[i in 0..3, j in 0..3]: binary;
        var flow[i in 0..3, j in 0..3];
        var van[k in 0..2, i in 0..3, j in 0..3]: binary;
        minimize op[0];
        op[0].finish <= 3;
        x.start <= 3;
        no_overlap(x, op[0]);
        no_overlap(op[_].start);
        no_overlap(opp[_]);
        no_overlap((op[a], a) for a in 0..3);
        no_overlap(op[_]; setup = |from, to| from + to);
        cumulative((op[a], x) for a in 0..3) <= 2;
        cumulative((op[a], 1) for a in 0..3) <= x;
        cumulative((op[a], 1) for a in 0..3) >= 2;
        alternative(op[0]);
        !no_overlap(op[_]);
        circuit(flow);
        circuit(van);
        circuit(go[0, _]);
        circuit(goo);
        routes(go);
    };
    println!("{m}");
}
