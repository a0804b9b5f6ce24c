use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Encoded;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Unit;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Plain,
    Wrapped(Option<u8>),
    Pair(i8, char),
    Named { wide: (u128, i128), narrow: f32 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Loose {
    Number(i64),
    Words { words: Vec<String> },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Sample {
    shapes: Vec<Shape>,
    floats: Vec<f64>,
    by_pair: BTreeMap<(u64, i64), bool>,
    loose: Vec<Loose>,
    unit: Unit,
    #[serde(flatten)]
    rest: BTreeMap<String, u32>,
}

fn sample() -> Sample {
    let named = Shape::Named { wide: (u128::MAX, i128::MIN), narrow: 0.1 };
    Sample {
        shapes: vec![
            Shape::Plain,
            Shape::Wrapped(None),
            Shape::Wrapped(Some(24)),
            Shape::Pair(-128, 'é'),
            named,
        ],
        floats: vec![0.0, -1.5, 65504.0, 2f64.powi(-24), 1e5, 0.1, f64::MAX, f64::NEG_INFINITY],
        by_pair: BTreeMap::from([((u64::MAX, i64::MIN), true), ((256, -25), false)]),
        loose: vec![Loose::Number(-3), Loose::Words { words: vec!["x".repeat(70_000)] }],
        unit: Unit,
        rest: BTreeMap::from([("more".to_owned(), 65_536)]),
    }
}

#[test]
fn it_agrees_with_another_implementation_in_both_directions() {
    let mut theirs = Vec::new();
    ciborium::into_writer(&sample(), &mut theirs).unwrap();
    assert_eq!(Encoded(theirs).decode(), Ok(sample()));
    let ours = Encoded::of(&sample()).unwrap();
    assert_eq!(ciborium::from_reader::<Sample, _>(&*ours.0).unwrap(), sample());
    assert_eq!(Encoded::of(&[&ours]).unwrap().decode(), Ok([ours]));
}

#[test]
fn nested_options_stay_apart() {
    let options = vec![None, Some(None), Some(Some(None)), Some(Some(Some(Unit)))];
    assert_eq!(Encoded::of(&options).unwrap().decode(), Ok(options));
}

#[test]
fn cut_and_deep_input_is_refused() {
    let whole = Encoded::of(&sample().shapes).unwrap().0;
    for end in 0..whole.len() {
        assert!(Encoded(whole[..end].to_vec()).decode::<Vec<Shape>>().is_err(), "{end} bytes");
    }
    for byte in [0x81, 0xc1] {
        assert!(Encoded(vec![byte; 100_000]).decode::<Encoded>().unwrap_err().contains("nested too deeply"));
    }
}
