//! Sizes on real files: `HUFFSTREAM_CORPUS=folder cargo test --release --test arithmetic -- --ignored`.

use std::{env, fs, path::PathBuf};

use huffstream::{Order, decompress};

use crate::support::{ORDERS, flushed, options};

fn corpus() -> PathBuf {
    env::var_os("HUFFSTREAM_CORPUS").expect("HUFFSTREAM_CORPUS names the corpus folder").into()
}

fn percent(pieces: &[&[u8]], order: Order) -> f64 {
    let (plain, coded) = (pieces.concat(), flushed(pieces, options(order)));
    assert!(decompress(&coded).unwrap() == plain);
    100.0 * coded.len() as f64 / plain.len() as f64
}

#[test]
#[ignore = "needs the corpus"]
fn each_order_reaches_its_mean_size() {
    let entries = fs::read_dir(corpus()).unwrap();
    let files: Vec<_> = entries.map(|entry| fs::read(entry.unwrap().path()).unwrap()).collect();
    for (order, target) in ORDERS.into_iter().zip([54.7, 44.5, 38.5]) {
        let logs: f64 = files.iter().map(|file| percent(&[file], order).ln()).sum();
        let mean = (logs / files.len() as f64).exp();
        println!("{order:?}: {mean:.2}%");
        assert!(mean <= target);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn urls_flushed_line_by_line_stay_small() {
    let urls = fs::read(corpus().join("urls.10K")).unwrap();
    let lines: Vec<_> = urls.split_inclusive(|&byte| byte == b'\n').collect();
    let size = percent(&lines, Order::Two);
    println!("urls.10K by lines: {size:.2}%");
    assert!(size <= 54.0);
}
