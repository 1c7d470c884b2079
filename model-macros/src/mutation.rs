//! Damages sound blocks at random, token by token. No pass may panic, and each must expand to Rust syntax.
//! `ORTHANT_MUTATIONS` sets the number of cases.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use crate::expand;

type Macro = fn(TokenStream) -> TokenStream;

const SOUND: [(Macro, &str); 15] = [
    (
        expand::model,
        "var x[i in 0..n]; var y >= 0; expr risk = quadratic(x[_], &cov) + 2 * square(x[0] - 1) / y; maximize sqrt(y) - risk;
         norm(x[i] - a[i] for i in 0..n) + sum(square(x[_])) <= sqrt(sum(w[i] for i in s)); quadratic([y, 1], m) <= norm(&v);",
    ),
    (expand::constraint, "square(max(m.x, 0) - c) / m.y + norm(m.x, sqrt(2.0)) + quadratic([m.x], &q) <= if a { square(k) / n } else { 1 }"),
    (
        expand::model,
        "var op[a in 0..n]: interval(lo[a]..=hi[a]) >= 1; var mode[a in 0..n, &(k, t) in &modes[a]; by (a, k)]: optional interval(t);
         minimize max(op[_].end); one[a in 0..n]: alternative(op[a], mode[a, _]); cumulative((op[a], 2) for a in 0..n) <= 6;
         no_overlap((op[a], kind[a]) for a in 0..n; setup = |a, b| s[a][b]); no_overlap(mode[_, 0]);",
    ),
    (
        expand::model,
        "var go[k in 0..2, i in 0..n, j in 0..n]: binary; var q[i in 0..n]: integer; tour: routes(go[0, _, _], 0);
         go[0, 0, 1] && !any(go[1, _, _]) => q[0] != q[1] <=> count(q[i - 1] < 2 for i in 1..n) >= 1; all_different(q[_]);
         table([q[0], q[1]], &rows) || element(q[0], &cost) <= if go[0, 1, 0] { q[2] } else { 3 };",
    ),
    (
        expand::model,
        "model Grid(x: &Family<(usize,), Var>, e: Expr) {
             part store[b in 0..n; by b + 1: u8] = units::Battery(&specs[b], 2 * x[b])?; part one = Plant::<3>(store[0].level[1]);
             minimize objective(one) + fuel(store[0].output[1], e) + match k { 0 | 1 if on => x[0] / 2, _ => { let h = 1; h * e } };
             match limit { Some(most) => cap: sum(store[_].level[0]) <= most, None => {} } up: ramp(one.x, x[1]);
         }",
    ),
    (expand::constraint, "!(m.a || name == other) => { m.x < 3; if t > 0 { circuit(m.go) } }"),
    (expand::expr, "2 * if n / 2 > 1 && m.on { m.x / 2 } else if let Some(k) = f { k } else { element(m.k, [1, m.y]) }"),
    (
        expand::model,
        "var open[s in sites]: binary; var serve[s in sites, t in 0..4 if s != t] >= 0, <= cap[s];
         minimize sum(fixed[s] * open[s] for s in sites) + 1 / 2; then maximize -open[0];
         demand[t in 0..4]: 1 <= sum(serve[_, t]) <= 2;",
    ),
    (
        expand::model,
        "var x >= 0, <= 9; var b: binary; var size in [1, 5]; let k = data.len() - 1; expr load = 2 * x + size;
         choice: either { x <= 1; } or { load >= k; }; !b => { x == 0; }; sos1(x, size);
         for i in 0..k { if i > 1 { x >= i; } else { b * x <= 3; } }",
    ),
    (
        expand::model,
        "pub model Plan(arcs: &[(usize, usize)], points: Vec<(f64, f64)>) {
             var flow[(u, v) in arcs]: semicontinuous >= 1, <= 5; var y[i: u8 in 0..3]: integer;
             minimize piecewise(y[0], points) + abs(y[1]) + max(y[i] for i in 0..3) + y[2] * y[2];
             fixed_charge(sum(flow[0, _]), 4) <= 8;
         }",
    ),
    (expand::model, "var x; maximize x; x <= 1;"),
    (expand::model, "var x; x * if a { 1 } else { 2 } + { 3 } * f::<T>(v)? as f64 >= *p - max(d[i] for i in s) % 2;"),
    (expand::constraint, "m.on[0] => { either(hull) { m.x <= m.y <= 3 } or { sos1(m.z[_]) }; }"),
    (expand::expr, "m.x[0, 1] + 2 * sum(w[i] as f64 * m.y[i] for i in 0..n if i % 2 == 0)"),
    (expand::constraint, "m.x[0] - m.y / 2 <= f(3)"),
];

const STRANGE: &str = "var let expr for in if else either or then minimize model pub where as sum abs min piecewise sos2 \
    part by match interval optional any count table element circuit routes no_overlap cumulative setup objective && || != \
    binary self Self crate r#fn _ x 0 2x 1e999 1.5 \"s\" 'c' 'a ; , : :: . .. = => < <= > == ! + - * / ^ & | # $ ? () [] {}";

fn tokens(text: &str) -> Vec<TokenTree> {
    text.parse::<TokenStream>().unwrap().into_iter().collect()
}

/// Runs a macro as the facade does, with the path of the crate in front.
fn run(entry: Macro, block: Vec<TokenTree>) -> String {
    let code = entry(tokens("orthant").into_iter().chain(block.clone()).collect());
    // The contents of an invisible group are for rustc to judge.
    if !has_invisible_group(block.iter().cloned().collect())
        && let Err(error) = syn::parse2::<syn::Block>(quote::quote!({ #code }))
    {
        panic!("the expansion is not Rust: {error}");
    }
    assert!(!code.is_empty(), "the expansion is empty");
    code.to_string()
}

fn has_invisible_group(block: TokenStream) -> bool {
    let invisible = |group: Group| group.delimiter() == Delimiter::None || has_invisible_group(group.stream());
    block.into_iter().any(|token| matches!(token, TokenTree::Group(group) if invisible(group.clone())))
}

fn mutate(rng: &mut Rng, block: &mut Vec<TokenTree>, strange: &[Vec<TokenTree>]) {
    let (at, other) = (rng.usize(..=block.len()), rng.usize(..=block.len()));
    let (new, end) = (strange[rng.usize(..strange.len())].clone(), (at + 1).min(block.len()));
    let inside = block[at..].iter().take(4).position(|token| matches!(token, TokenTree::Group(_)));
    if let Some(TokenTree::Group(group)) = inside.filter(|_| rng.u8(..4) > 0).map(|k| &mut block[at + k]) {
        let mut inner = group.stream().into_iter().collect();
        mutate(rng, &mut inner, strange);
        *group = Group::new(group.delimiter(), inner.into_iter().collect());
        return;
    }
    let span = at.min(other)..at.max(other);
    let (place, with) = match rng.u8(..8) {
        0 => (at..end, Vec::new()),
        1 => (span, Vec::new()),
        2 => (at..at, block[span].to_vec()),
        3 => {
            let delimiters = [Delimiter::Parenthesis, Delimiter::Bracket, Delimiter::Brace, Delimiter::None];
            let group = Group::new(delimiters[rng.usize(..4)], block[span.clone()].iter().cloned().collect());
            (span, vec![group.into()])
        }
        4 | 5 => (at..at, new),
        _ => (at..end, new),
    };
    block.splice(place, with);
}

#[test]
fn damaged_blocks_expand_or_are_refused() {
    let cases = std::env::var("ORTHANT_MUTATIONS").map_or(1300, |count| count.parse().unwrap());
    let strange: Vec<_> = STRANGE.split(' ').map(tokens).collect();
    let sound = SOUND.map(|(entry, text)| (entry, tokens(text)));
    for (entry, block) in sound.clone() {
        let code = run(entry, block);
        assert!(!code.contains("compile_error"), "{code}");
    }
    let (mut refused, mut failures) = (0, BTreeMap::<String, Vec<_>>::new());
    for seed in 0..cases {
        let (mut rng, (entry, mut block)) = (Rng::with_seed(seed), sound[seed as usize % sound.len()].clone());
        (0..rng.usize(1..4)).for_each(|_| mutate(&mut rng, &mut block, &strange));
        match catch_unwind(AssertUnwindSafe(|| run(entry, block.clone()))) {
            Ok(code) => refused += u64::from(code.contains("compile_error")),
            Err(panic) => {
                let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                let inputs = failures.entry(cause.unwrap_or("a panic").into()).or_default();
                inputs.push(format!("seed {seed}: {}", TokenStream::from_iter(block)));
            }
        }
    }
    println!("{refused} of {cases} were refused");
    for (cause, inputs) in &mut failures {
        inputs.sort_by_key(String::len);
        println!("{} failed with \"{cause}\"; the shortest:", inputs.len());
        inputs.iter().take(3).for_each(|input| println!("  {input}"));
    }
    assert!(failures.is_empty(), "{} distinct failures", failures.len());
    assert!((cases / 2..cases * 49 / 50).contains(&refused), "the damage is too heavy or too light to test much");
}

#[test]
fn rust_is_checked_for_the_place_where_it_will_stand() {
    for (entry, text, cause) in [
        (expand::model as Macro, "var open[s in crate]: binary;", "is a module"),
        (expand::model, "var x[i in 0..3 if wanted {}];", "in parentheses"),
        (expand::model, "var x[i in 0..3 if p == Point { i }];", "in parentheses"),
        (expand::model, "pub () model Plan() { var x; }", "not a Rust visibility"),
        (expand::model, "#[] model Plan() { var x; }", "not a Rust attribute"),
        (expand::model, "#[doc 1] var x;", "not a Rust attribute"),
        (expand::expr, "sum(m.y[0] for .. in 0..n)", "cannot stand before `in`"),
        (expand::constraint, "sos1(m.z as f64[_])", "not a Rust expression"),
    ] {
        let code = run(entry, tokens(text));
        assert!(code.contains(cause), "{text}: {code}");
    }
    for text in [
        "var x[i in crate::ALL if let Some(p) = at(i) if p == (Point { i })];",
        "#[derive(Debug)] pub(crate) model Plan() { #[doc = \"a\"] var x; if match k { _ => true } { x <= 1; } }",
    ] {
        let code = run(expand::model, tokens(text));
        assert!(!code.contains("compile_error"), "{text}: {code}");
    }
}

#[test]
fn deep_and_long_input_does_not_overflow_the_stack() {
    let deep = format!("var x; minimize {}x{};", "(".repeat(200), ")".repeat(200));
    let implications = format!("var b: binary; {}b <= 1;", "b => ".repeat(5000));
    assert!(run(expand::model, tokens(&implications)).contains("too many implications"));
    assert!(run(expand::model, tokens(&deep)).contains("nest more than"));
    for (piece, end) in [("- ", "x"), ("x + ", "x"), ("2 * ", "x"), ("x / 2 - ", "1"), ("& ", "k * x"), ("! ", "k")] {
        assert!(!run(expand::model, tokens(&format!("var x; minimize {}{end};", piece.repeat(5000)))).is_empty());
    }
}
