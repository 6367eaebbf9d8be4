//! What runs cost, the figures that are worked out from that, and their cells in a Markdown table.

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
}

/// What one command took, in each round.
#[derive(Default)]
pub struct Runs(pub Vec<Cost>);

fn median(figures: impl Iterator<Item = f64>) -> f64 {
    let mut figures: Vec<f64> = figures.collect();
    figures.sort_by(f64::total_cmp);
    (figures[(figures.len() - 1) / 2] + figures[figures.len() / 2]) / 2.0
}

impl Runs {
    pub fn seconds(&self) -> f64 {
        median(self.0.iter().map(|cost| cost.seconds))
    }

    pub fn memory(&self) -> String {
        format!("{:.1} MiB", median(self.0.iter().map(|cost| cost.mebibytes)))
    }

    /// The median of the ratios of runs that were taken side by side.
    pub fn times_as_long_as(&self, other: &Runs) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(own, other)| own.seconds / other.seconds))
    }
}

pub fn heading(columns: &[&str]) {
    println!("\n| {} |\n| --- |{}", columns.join(" | "), " ---: |".repeat(columns.len() - 1));
}

pub fn time(seconds: f64) -> String {
    if seconds < 0.1 { format!("{:.1} ms", seconds * 1000.0) } else { format!("{seconds:.2} s") }
}

/// A figure that depends on a peer, which may be absent.
pub fn or_dash<T>(figure: Option<T>, show: impl Fn(T) -> String) -> String {
    figure.map_or("-".to_owned(), show)
}

pub fn ratio(figure: Option<f64>) -> String {
    or_dash(figure, |figure| format!("{figure:.*}", if figure < 3.0 { 2 } else { 1 }))
}

pub fn geometric_mean(ratios: &[f64]) -> String {
    ratio((!ratios.is_empty()).then(|| ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64)))
}

/// The cells for our time, the peer's, and how many times as fast we are.
pub fn versus(ours: &Runs, peer: Option<&Runs>) -> String {
    let (peer_time, faster) =
        (or_dash(peer, |it| time(it.seconds())), peer.map(|it| it.times_as_long_as(ours)));
    format!("{} | {peer_time} | {}", time(ours.seconds()), ratio(faster))
}
