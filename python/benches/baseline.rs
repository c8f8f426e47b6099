//! Times the crate's own functions for `overhead.py`, which takes turns with it.
//!
//! It reads the file named by its argument. Each line of input names a function, and is answered
//! with the seconds that the fastest of a number of calls took.

use std::hint::black_box;
use std::io::{self, BufRead};
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let plain = std::fs::read(std::env::args_os().nth(1).ok_or("usage: baseline FILE")?)?;
    let coded = huffstream::compress(&plain);
    let mut out = vec![0; plain.len()];
    // Once glibc has seen a block this large freed, it reuses memory instead of mapping fresh pages
    // for each result. The Python process is in that state too.
    drop(black_box(Vec::<u8>::with_capacity(2 * plain.len())));
    for line in io::stdin().lock().lines() {
        let line = line?;
        let (function, calls) = line.split_once(' ').ok_or("expected a function and a count")?;
        let mut fastest = f64::INFINITY;
        for _ in 0..calls.parse()? {
            let start = Instant::now();
            let len = match function {
                "compress" => black_box(huffstream::compress(&plain)).len(),
                "decompress" => black_box(huffstream::decompress(&coded)?).len(),
                "decompress_into" => huffstream::decompress_into(&coded, &mut out)?,
                _ => return Err(format!("unknown function {function}").into()),
            };
            black_box(len);
            fastest = fastest.min(start.elapsed().as_secs_f64());
        }
        println!("{fastest}");
    }
    Ok(())
}
