//! Summarises times, and tells a difference from noise.

use serde::Serialize;

/// With fewer, no outcome of the rank test is significant.
pub const MIN_RUNS: i64 = 5;
/// Of the rank test, for a 1% chance of seeing a difference that is not there.
const CRITICAL_Z: f64 = 2.576;
/// The place of the code in memory changes times by about this much, and consistently.
const LEAST_FRACTION: f64 = 0.02;
/// Starting a process varies by this much.
const LEAST_SECONDS: f64 = 0.0005;

#[derive(Clone, Copy)]
pub struct Sample {
    pub seconds: f64,
    pub cpu_seconds: f64,
}

/// In seconds by the clock, except for `cpu_median`.
#[derive(Serialize)]
pub struct Times {
    pub median: f64,
    pub lower_quartile: f64,
    pub upper_quartile: f64,
    pub cpu_median: f64,
    pub runs: Vec<f64>,
}

fn quantile(values: &[f64], fraction: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let place = fraction * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + (above - below) * place.fract()
}

impl Times {
    pub fn new(samples: &[Sample]) -> Self {
        let (runs, cpu): (Vec<_>, Vec<_>) = samples.iter().map(|sample| (sample.seconds, sample.cpu_seconds)).unzip();
        let [lower_quartile, median, upper_quartile] = [0.25, 0.5, 0.75].map(|fraction| quantile(&runs, fraction));
        Self { median, lower_quartile, upper_quartile, cpu_median: quantile(&cpu, 0.5), runs }
    }

    /// Half the distance between the quartiles.
    pub fn spread(&self) -> f64 {
        (self.upper_quartile - self.lower_quartile) / 2.0
    }

    /// How many times faster than `base` this is, unless that is within the noise.
    pub fn speedup_over(&self, base: &Self) -> Option<f64> {
        let noise = (self.spread() + base.spread()).max(LEAST_FRACTION * base.median).max(LEAST_SECONDS);
        let is_real = (self.median - base.median).abs() > noise && rank_test(&self.runs, &base.runs) > CRITICAL_Z;
        is_real.then(|| base.median / self.median)
    }
}

/// The size of Mann and Whitney's U, in standard deviations from its mean.
fn rank_test(a: &[f64], b: &[f64]) -> f64 {
    let wins: f64 = a.iter().flat_map(|x| b.iter().map(move |y| f64::from(x.total_cmp(y) as i8) / 2.0)).sum();
    let (n, m) = (a.len() as f64, b.len() as f64);
    wins.abs() / (n * m * (n + m + 1.0) / 12.0).sqrt()
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::faster([50., 51., 49., 50., 52.], [100., 99., 101., 100., 103.], Some(2.0))]
    #[case::slower([200., 201., 199., 200., 500.], [100., 99., 101., 100., 103.], Some(0.5))]
    #[case::overlapping([80., 120., 90., 85., 110.], [100., 95., 130., 105., 88.], None)]
    #[case::steady_but_small([99.; 5], [100.; 5], None)]
    #[case::too_short_to_tell([0.6; 5], [0.9; 5], None)]
    fn noise_is_no_difference(#[case] ours: [f64; 5], #[case] base: [f64; 5], #[case] expected: Option<f64>) {
        let times = |runs: [f64; 5]| Times::new(&runs.map(|ms| Sample { seconds: ms / 1000.0, cpu_seconds: 0.0 }));
        assert_eq!(times(ours).speedup_over(&times(base)), expected);
    }
}
