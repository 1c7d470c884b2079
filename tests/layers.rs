//! No top-level modules of the core or the solvers use one another in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Uses = BTreeMap<String, BTreeSet<String>>;

fn leading_word(text: &str) -> String {
    text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
}

/// The first names of the paths that follow `prefix`, also inside braces.
fn named_after(prefix: &str, code: &str) -> Vec<String> {
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        names.push(leading_word(rest));
        let mut depth = 0;
        for (at, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match depth {
                ..=0 => break,
                1 if c == '{' || c == ',' => names.push(leading_word(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// Adds what the code under `path`, which lies `depth` modules below the root, names at the root. Tests may use
/// anything.
fn collect(path: &Path, depth: usize, names: &mut BTreeSet<String>) {
    let stem = path.file_stem().unwrap();
    if stem == "tests" || stem == "testing" {
        return;
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().for_each(|entry| collect(&entry.unwrap().path(), depth + 1, names));
    }
    let text = fs::read_to_string(path).unwrap();
    let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("#[test]").next().unwrap();
    let code = Vec::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//"))).join("\n");
    names.extend(named_after("crate::", &code));
    names.extend(named_after(&format!("use {}", "super::".repeat(depth - usize::from(stem == "mod"))), &code));
}

fn uses(source: &str) -> Uses {
    let mut uses = Uses::new();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(source)).unwrap() {
        let path = entry.unwrap().path();
        collect(&path, 1, uses.entry(path.file_stem().unwrap().to_string_lossy().into()).or_default());
    }
    uses
}

/// The modules in circles and between them: what is left after peeling off those that use, or are used by, no other.
fn circles(mut uses: Uses) -> Uses {
    loop {
        let before = uses.clone();
        for (name, used) in &mut uses {
            used.retain(|other| other != name && before.contains_key(other));
        }
        let wanted: BTreeSet<String> = uses.values().flatten().cloned().collect();
        uses.retain(|name, used| !used.is_empty() && wanted.contains(name));
        if uses == before {
            return uses;
        }
    }
}

#[test]
fn no_modules_stand_in_a_circle() {
    assert_eq!(circles(uses("model-core/src")), Uses::new());
    assert_eq!(circles(uses("solvers/src")), Uses::new());
}

#[test]
fn no_continuous_algorithm_calls_another() {
    let (uses, algorithms) = (uses("solvers/src"), ["simplex", "ipm", "network"]);
    for (caller, called) in algorithms.iter().flat_map(|caller| algorithms.map(|called| (*caller, called))) {
        assert!(caller == called || !uses[caller].contains(called), "{caller} uses {called}");
    }
}

#[test]
fn a_circle_is_noticed() {
    let mut uses = uses("solvers/src");
    uses.get_mut("linalg").unwrap().insert("lp".into());
    assert!(["linalg", "simplex", "lp"].iter().all(|name| circles(uses.clone()).contains_key(*name)));
}
