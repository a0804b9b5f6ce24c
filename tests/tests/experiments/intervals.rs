//! Confidence intervals, paired differences and target precision.

use oes_core::experiment::{Estimate, Precision};

use crate::{assert_refused, draws, printed};

fn covers(estimate: Option<Estimate>, truth: f64) -> bool {
    let (low, high) = estimate.unwrap().interval().unwrap();
    (low..=high).contains(&truth)
}

/// The count is binomial with mean 950 and standard deviation 6.9. With the normal quantile in place of
/// Student's it would be 878, and with a one-sided quantile 900.
#[test]
fn a_95_percent_interval_covers_the_truth_in_95_percent_of_1000_experiments() {
    let (mut means, mut differences) = (0, 0);
    for seed in 0..1000 {
        let experiment = draws(&[], &[("source", &["normal(mean=100, sd=2)", "normal(mean=103, sd=5)"])]);
        let summary =
            experiment.with_settings(seed).with_replications(5).with_threads(1).run().unwrap().summary();
        means += u32::from(covers(summary.scenarios[0].statistics.get("value"), 100.0));
        // Other seeds, as common random numbers would make this count a copy of the first.
        let experiment = draws(&[], &[("source", &["normal(mean=100, sd=2)", "normal(mean=103, sd=5)"])]);
        let summary = experiment
            .with_settings(1000 + seed)
            .with_replications(5)
            .with_threads(1)
            .run()
            .unwrap()
            .summary();
        differences += u32::from(covers(summary.scenarios[1].differences.get("value"), 3.0));
    }
    println!("{means} means and {differences} differences are covered");
    assert!((929..=971).contains(&means) && (929..=971).contains(&differences), "{means}, {differences}");
}

/// The quantiles solve the regularized incomplete beta function in 30 digits, with mpmath.
#[test]
fn the_half_width_is_students_quantile_times_the_standard_error() {
    for (confidence, freedom, quantile) in [
        (0.95, 1, 12.7062047362),
        (0.95, 2, 4.30265272975),
        (0.95, 9, 2.2621571628),
        (0.95, 29, 2.04522964213),
        (0.99, 4, 4.60409487135),
        (0.5, 1000, 0.674735164607),
        (0.95, 1000, 1.96233908083),
        (0.95, 1001, 1.96233670528),
        (0.999999, 1, 636619.772367),
        (0.999999, 1001, 4.92225873646),
        (0.95, 20000, 1.96008260516),
    ] {
        let results =
            draws(&[], &[]).with_replications(freedom + 1).with_confidence(confidence).run().unwrap();
        let values: Vec<_> = results.values(0, "value").into_iter().flatten().collect();
        let (mean, error) = oes_tests::support::mean_and_error(&values);
        let estimate = results.summary().scenarios[0].statistics.get("value").unwrap();
        let close = |found: Option<f64>, expected: f64| (found.unwrap() / expected - 1.0).abs() < 1e-8;
        assert!(close(estimate.mean, mean) && close(estimate.sd, error * (values.len() as f64).sqrt()));
        assert!(close(estimate.half_width, quantile * error), "{confidence}, {freedom}: {estimate:?}");
    }
}

#[test]
fn one_replication_has_no_interval_and_a_constant_has_no_width() {
    let estimate = |count| {
        let results = draws(&[("source", "0.1")], &[]).with_replications(count).run().unwrap();
        let Estimate { mean, sd, half_width, .. } =
            results.summary().scenarios[0].statistics.get("value").unwrap();
        (mean, sd, half_width)
    };
    assert_eq!(estimate(1), (Some(0.1), None, None));
    assert_eq!(estimate(30), (Some(0.1), Some(0.0), Some(0.0)));
}

#[test]
fn pairing_finds_a_difference_far_below_the_noise() {
    let results = draws(&[], &[("shift", &["0", "0.001", "0.003"])]).with_baseline(1).run().unwrap();
    let summary = results.summary();
    assert!(summary.scenarios[0].statistics.get("value").unwrap().half_width.unwrap() > 0.1);
    assert_eq!(summary.scenarios[1].differences.iter().count(), 0);
    for (scenario, expected) in [(0, -0.001), (2, 0.002)] {
        let (low, high) = summary.scenarios[scenario].differences.get("value").unwrap().interval().unwrap();
        assert!((low - expected).abs() < 1e-12 && (high - expected).abs() < 1e-12);
    }
    assert_eq!(results.clone().with_baseline(0).unwrap().summary().baseline, 0);
    assert_refused(results.with_baseline(3), &["scenario 3", "there are 3"]);
}

#[test]
fn an_absent_value_is_left_out_and_pairs_stay_aligned() {
    let sources = ["uniform(min=0, max=1)", "uniform(min=0.25, max=1.25)"];
    let results = draws(&[], &[("source", &sources)]).with_replications(40).run().unwrap();
    let high = results.values(0, "value").iter().filter(|value| value.unwrap() > 0.5).count() as u64;
    let summary = results.summary();
    assert_eq!(summary.scenarios[0].statistics.get("high").unwrap().count, high);
    assert!(summary.scenarios[1].statistics.get("high").unwrap().count > high);
    let difference = summary.scenarios[1].differences.get("high").unwrap();
    assert_eq!(difference.count, high);
    assert!((difference.mean.unwrap() - 0.25).abs() < 1e-12 && difference.sd.unwrap() < 1e-12);
    assert!(summary.to_string().contains(&format!("(in {high} of 40)")));
}

/// With a standard deviation of 4, a half-width of 0.25 takes (1.96 × 4 / 0.25)² = 983 replications.
#[test]
fn replications_are_added_until_the_noisiest_scenario_is_precise() {
    let experiment = |precision: &str, threads| {
        let experiment = draws(&[], &[("source", &["normal(mean=50, sd=1)", "normal(mean=50, sd=4)"])]);
        experiment.with_precision(precision.parse().unwrap()).with_threads(threads).run().unwrap()
    };
    for precision in ["value=0.25", "value=0.5%"] {
        let summary = experiment(precision, 1).summary();
        let [quiet, noisy] = &summary.scenarios[..] else { panic!() };
        assert_eq!((summary.precision_reached, quiet.replications), (Some(true), noisy.replications));
        assert!((800..1300).contains(&noisy.replications), "{}", noisy.replications);
        assert!(noisy.statistics.get("value").unwrap().half_width.unwrap() <= 0.2525);
    }
    assert_eq!(printed(&experiment("value=0.25", 1)), printed(&experiment("value=0.25", 5)));
}

#[test]
fn a_precision_out_of_reach_ends_at_the_limit_and_says_so() {
    let experiment =
        draws(&[], &[]).with_precision(Precision::absolute("value", 1e-9)).with_max_replications(77);
    let summary = experiment.run().unwrap().summary();
    assert_eq!((summary.precision_reached, summary.scenarios[0].replications), (Some(false), 77));

    let never_high = draws(&[("source", "0.1")], &[]).with_precision(Precision::relative("high", 0.1));
    let summary = never_high.run().unwrap().summary();
    assert_eq!((summary.precision_reached, summary.scenarios[0].replications), (Some(false), 10));
}

#[test]
fn estimates_keep_their_digits_at_the_ends_of_the_floats() {
    let sd = |max: &str| {
        let results = draws(&[("source", &format!("uniform(0, {max})"))], &[]).run().unwrap();
        results.summary().scenarios[0].statistics.get("value").unwrap().sd.unwrap()
    };
    for (text, scale) in [("1e-200", 1e-200), ("1e200", 1e200)] {
        assert!((sd(text) / scale / sd("1") - 1.0).abs() < 1e-12, "{text}");
    }
}

#[test]
fn a_precision_that_rests_on_equal_values_is_a_warning() {
    let warnings = |precision: &str, sources: &[&str]| {
        let experiment = draws(&[], &[("source", sources)]).with_precision(precision.parse().unwrap());
        experiment.run().unwrap().summary().warnings.concat()
    };
    let rare = "empirical(values=[0, 1], weights=[1e6, 1])";
    assert!(warnings("value=5%", &[rare]).starts_with("`value` was 0 in all 10 replications"));
    assert!(warnings("value=1", &["uniform(0, 1)", rare]).contains("of source=empirical"));
    assert!(warnings("value=1", &["empirical([0.3, 0.30000000000000004])"]).contains("was 0.3 in all"));
    assert_eq!(warnings("value=1", &["uniform(0, 1)"]), "");
}

#[test]
fn senseless_requests_are_refused() {
    let precise = |text: &str| draws(&[], &[]).with_precision(text.parse().unwrap());
    assert_refused(precise("valeu=1").run(), &["no statistic `valeu`", "did you mean `value`"]);
    assert_refused(precise("value=0").run(), &["not a positive number"]);
    assert_refused(precise("value=NaN%").run(), &["not a positive number"]);
    assert_refused(precise("value=1").with_max_replications(5).run(), &["starts with 10", "at most 5"]);
    assert_refused("value".parse::<Precision>(), &["STATISTIC=5%"]);
    assert_refused(draws(&[], &[]).with_confidence(95.0).run(), &["write 95% as 0.95"]);
    assert_refused(draws(&[], &[]).with_replications(0).run(), &["at least one"]);
}
