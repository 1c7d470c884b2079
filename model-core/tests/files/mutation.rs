//! Damages sound files at random. Whatever results is refused with its line, or read as a valid problem that can be
//! written and read again. `ORTHANT_MUTATIONS` sets the number of cases for each reader.

use fastrand::Rng;
use orthant_core::problem::Parts;

use crate::encodings::{gzip, utf16};
use crate::*;

const WORDS: &str = "0 -0 1 -1 1e308 -1e308 1e-320 1e20 -1e30 1e999 inf -inf nan 1,5 1D2 . e 4294967296 99999 é 東 \
    + - * ^ / [ ] : :: < <= >= = -> <-> \\ $ ' #one c#upper ROWS COLUMNS RHS RANGES BOUNDS SOS QMATRIX QUADOBJ OBJNAME \
    INDICATORS NAME ENDATA 'MARKER' 'INTORG' 'SOSORG' N E FR MI SC SI BV UI S1 S2 min st bounds free gen bin semi end \
    p n a s t max asn";

fn mutate(rng: &mut Rng, sound: &str) -> Vec<u8> {
    let mut lines: Vec<Vec<&str>> = sound.lines().map(|line| line.split(' ').collect()).collect();
    for _ in 0..rng.usize(1..4) {
        let (a, b) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        let word = |rng: &mut Rng, line: &[&str]| {
            rng.choice((0..line.len()).filter(|&k| !line[k].is_empty()).collect::<Vec<_>>())
        };
        let (Some(i), Some(j)) = (word(rng, &lines[a]), word(rng, &lines[b])) else { continue };
        let strange = rng.choice(WORDS.split(' ').collect::<Vec<_>>()).unwrap();
        match rng.u8(..8) {
            0 => lines[a].clear(),
            1 => lines.swap(a, b),
            2 => lines.insert(a, lines[b].clone()),
            3 => lines[a][i] = lines[b][j],
            4 => lines[a][i] = "",
            5 => lines[a].insert(i, strange),
            _ => lines[a][i] = strange,
        }
    }
    let text: String = lines.iter().map(|line| line.join(" ") + "\n").collect();
    let mut bytes = match rng.u8(..64) {
        0 => gzip(text.as_bytes()),
        1 => utf16(&text, u16::to_le_bytes),
        _ => text.into_bytes(),
    };
    let at = rng.usize(..bytes.len());
    match rng.u8(..16) {
        0 => bytes.truncate(at),
        1 => bytes[at] = rng.u8(..),
        2 => bytes.insert(at, rng.u8(..)),
        3 => _ = bytes.remove(at),
        _ => {}
    }
    bytes
}

/// Says whether `bytes` could be read.
fn check(bytes: &[u8]) -> bool {
    let instance = match Instance::read_from(bytes) {
        Ok(instance) => instance,
        Err(error) => {
            let whole_file = ["begin like", "empty", "gzip", "not text"].iter().any(|s| error.to_string().contains(s));
            assert!(error.line().is_some() || whole_file, "{error}");
            return false;
        }
    };
    let p = instance.problem();
    assert!(p.cost().iter().chain(p.matrix().rows().values).chain([&p.offset()]).all(|value| value.is_finite()));
    assert!(bounds(p).into_iter().chain(limits(p)).all(|(lower, upper)| lower < INF && upper > -INF));
    // A header may add many nodes that nothing mentions, which only makes the case slow.
    for format in FORMATS.into_iter().filter(|_| p.num_rows() < 100) {
        let mut text = Vec::new();
        match instance.write_to(&mut text, format) {
            Ok(()) => {
                let again = read(&text);
                let mut expected = Parts::of(p);
                if format != Format::Lp {
                    // A range in MPS can be one rounding away.
                    for (a, b) in limits(p).into_iter().zip(limits(again.problem())) {
                        assert!(
                            [(a.0, b.0), (a.1, b.1)].iter().all(|&(a, b)| (a.next_down()..=a.next_up()).contains(&b))
                        );
                    }
                    let Parts { row_lower, row_upper, .. } = Parts::of(again.problem());
                    (expected.row_lower, expected.row_upper) = (row_lower, row_upper);
                }
                assert_eq!(again.problem(), &expected.into_problem(), "{format:?}");
            }
            Err(error) => assert!(error.to_string().contains("cannot"), "{error}"),
        }
    }
    true
}

fn run(samples: &[&str]) {
    let cases = std::env::var("ORTHANT_MUTATIONS").map_or(3000, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..cases {
        let bytes = mutate(&mut Rng::with_seed(seed), samples[seed as usize % samples.len()]);
        let Ok(was_read) = std::panic::catch_unwind(|| check(&bytes)) else {
            panic!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes))
        };
        accepted += u64::from(was_read);
    }
    println!("{accepted} of {cases} were read");
    assert!((cases / 50..cases / 2).contains(&accepted), "the damage is too heavy or too light to test much");
}

#[test]
fn damaged_mps() {
    run(&[MPS, &MPS.replace("bread ", "br ead")]);
}

#[test]
fn damaged_lp() {
    run(&[LP, &written(&read(LP), Format::Lp)]);
}

#[test]
fn damaged_cones() {
    let cbf = crate::cones::CBF;
    let samples = [cbf.to_owned(), written(&read(cbf), Format::Mps), written(&read(cbf), Format::Lp)];
    let mut accepted = 0;
    for seed in 0..1500 {
        let Ok(instance) = Instance::read_from(&mutate(&mut Rng::with_seed(seed), &samples[seed as usize % 3])[..])
        else {
            continue;
        };
        let mut text = Vec::new();
        if instance.write_to(&mut text, Format::Cbf).is_ok() {
            assert!(read(text).problem().cones().starts_with(instance.problem().cones()), "{seed}");
            accepted += 1;
        }
    }
    assert!((30..750).contains(&accepted), "{accepted}");
}

#[test]
fn damaged_dimacs() {
    run(&DIMACS);
}
