//! Solutions through serde, by name and key.

use orthant::prelude::*;
use orthant::{Column, Error, Fields, StoredSolution};
use serde_json::{Value, json};

fn load<T: Fields>(model: &Model<T>, stored: &Value) -> Result<Solution<T>, Error> {
    model.load(&serde_json::from_str::<StoredSolution>(&stored.to_string()).unwrap())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shift {
    Day,
    Night,
}

model! {
    model Store(size: f64) {
        var level[t in 0..2] >= 0;
        room[t in 0..2]: level[t] <= size + t;
    }
}

#[test]
fn every_kind_of_field_is_stored_by_name_and_key() -> Result<(), Error> {
    let names = ["007", "a,\"b\"\\\n", "e\u{301}", ""];
    let build = |order: [usize; 4]| {
        model! {
            var r#type: integer <= 3;
            var works[name in order.map(|k| names[k]), s in [Shift::Day, Shift::Night] if s == Shift::Day || name.is_empty()]: binary;
            var op: interval(2..=4) >= 1;
            var spare: optional interval(1..=2) >= 7;
            var go[i in [5, 6], j in [5, 6] if i != j]: binary;
            part store[b in [(1, 'x')]] = Store(1.5);
            expr total = sum(works[_, _]);
            maximize r#type + total - op.end + sum(store[_].level[_]) - spare.present;
            tour: circuit(go);
            pick: either { r#type <= 0; } or { r#type >= 2; };
            if order.is_empty() { never: r#type <= 0; }
        }
    };
    let s = build([0, 1, 2, 3]).solve()?;
    let stored = serde_json::to_value(&s).unwrap();
    let (day, full) = (json!({"Day": true}), json!({"slack": 0.0, "dual": null}));
    let expected = json!({
        "type": 3,
        "works": {"007": day, "a,\"b\"\\\n": day, "e\u{301}": day, "": {"Day": true, "Night": true}},
        "op": {"start": 1, "end": 3},
        "spare": null,
        "go": {"5": {"6": true}, "6": {"5": true}},
        "store": {"(1, 'x')": {"level": {"0": 1.5, "1": 2.5}, "room": {"0": full, "1": full}}},
        "total": 5.0,
        "tour": ["5", "6"],
        "pick": 1,
        "never": null,
    });
    assert_eq!(
        (&stored["values"], &stored["status"], &stored["objectives"]),
        (&expected, &json!("optimal"), &json!([9.0]))
    );
    assert_eq!(serde_json::to_value(&s.works).unwrap(), expected["works"]);
    assert_eq!(serde_json::to_value(load(&build([3, 1, 0, 2]), &stored)?).unwrap()["values"], expected);
    Ok(())
}

#[test]
fn version_1_opens_and_what_does_not_fit_is_named() -> Result<(), Error> {
    let build = |price: f64, cap: f64| model! { var x[i in 0..2] >= 0; var n: integer; maximize price * x[0]; limit: sum(x[_]) <= cap; n == 1; };
    let stored = json!({
        "version": 1, "status": "optimal", "method": "dual", "objectives": [12.0], "bound": 12.0, "iterations": 1,
        "nodes": 0, "seconds": 0.5, "hidden": {"variables": [], "functions": []},
        "values": {"x": {"0": 4.0, "1": 0.0}, "n": 1, "limit": {"slack": 0.0, "dual": 3.0}},
    });
    let s = load(&build(3.0, 4.0), &stored)?;
    assert_eq!((s.x[0], s.n, s.limit.dual(), s.status()), (4.0, 1, Some(3.0), Status::Optimal));
    assert_eq!(serde_json::to_value(&s).unwrap(), stored);

    let with = |pointer: &str, value: Value| {
        let mut damaged = stored.clone();
        *damaged.pointer_mut(pointer).unwrap() = value;
        load(&build(3.0, 4.0), &damaged)
    };
    for (result, cause) in [
        (load(&build(3.0, 3.0), &stored), "in `limit`: the stored solution breaks this"),
        (load(&build(2.0, 4.0), &stored), "is of other data"),
        (with("/version", json!(2)), "format version 2"),
        (with("/status", json!("infeasible")), "which no solution has"),
        (with("/values/x", json!({"0": 4.0})), "has no `x[1]`"),
        (with("/values/n", json!(1.25)), "has `n` = 1.25"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    Ok(())
}

#[test]
fn what_the_fields_do_not_show_is_kept() -> Result<(), Error> {
    let mut m = model! {
        var n: integer >= 0;
        var x >= 1, <= 1;
        maximize n + piecewise(x, [(0, 0), (1, 1), (1, 5), (2, 6)]);
        2 * n <= 7;
    };
    let added = [1.0, 2.0].map(|most| m.add_var(Column::new().name("twin").at_most(most).cost(1.0)));
    for (m, n) in [(m.clone(), 3.0), (m.relaxed(), 3.5)] {
        let s = load(&m, &serde_json::to_value(m.solve()?).unwrap())?;
        assert_eq!((s.value(m.n), added.map(|var| s.value(var)), s.objective()), (n, [1.0, 2.0], n + 8.0));
    }
    Ok(())
}
