//! Times coders in turns on one input, and keeps each one's best round.

use std::time::{Duration, Instant};

const MIN_ROUNDS: usize = 3;
const TIME_PER_ENTRANT: Duration = Duration::from_millis(100);

pub trait Codec {
    /// Returns the coded size. `coded` holds twice the input and 1 MiB more.
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize;

    /// `plain` has exactly the original's length.
    fn decode(&mut self, coded: &[u8], plain: &mut [u8]);

    /// Finishes `plain` after decoding, with the clock stopped.
    fn complete(&mut self, _plain: &mut [u8]) {}
}

pub struct Entrant {
    pub name: String,
    codec: Box<dyn Codec>,
}

impl Entrant {
    pub fn new(name: impl Into<String>, codec: impl Codec + 'static) -> Self {
        Self { name: name.into(), codec: Box::new(codec) }
    }
}

/// Size in percent of the input, and speeds in MB/s of plain bytes.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub size: f64,
    pub encode: f64,
    pub decode: f64,
}

impl Score {
    pub fn geometric_mean(scores: &[Self]) -> Self {
        let mean = |figure: fn(&Self) -> f64| {
            (scores.iter().map(|score| figure(score).ln()).sum::<f64>() / scores.len() as f64).exp()
        };
        Self { size: mean(|s| s.size), encode: mean(|s| s.encode), decode: mean(|s| s.decode) }
    }
}

/// Panics if a round trip fails.
pub fn run(field: &mut [Entrant], plain: &[u8]) -> Vec<Score> {
    let mut coded = vec![0; 2 * plain.len() + (1 << 20)];
    let mut decoded = vec![0; plain.len()];
    let mut best = vec![Score::default(); field.len()];
    let speed = |since: Instant| plain.len() as f64 / since.elapsed().as_secs_f64() / 1e6;
    let (start, mut rounds) = (Instant::now(), 0);
    while rounds < MIN_ROUNDS || start.elapsed() < TIME_PER_ENTRANT * field.len() as u32 {
        for (Entrant { name, codec }, best) in field.iter_mut().zip(&mut best) {
            let clock = Instant::now();
            let len = codec.encode(plain, &mut coded);
            best.encode = best.encode.max(speed(clock));
            best.size = 100.0 * len as f64 / plain.len() as f64;

            decoded.fill(0);
            let clock = Instant::now();
            codec.decode(&coded[..len], &mut decoded);
            best.decode = best.decode.max(speed(clock));
            codec.complete(&mut decoded);
            assert!(decoded == plain, "{name} did not round-trip");
        }
        rounds += 1;
    }
    best
}
