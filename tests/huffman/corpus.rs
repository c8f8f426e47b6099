//! Sizes on the files that `docs/performance.md` lists, in the folder `HUFFSTREAM_CORPUS`.

use std::path::PathBuf;

use huffstream::{DecoderOptions, EncoderOptions, Level, TrainedTable, compress_with_options};

use crate::data::{flushed_sizes, size};

/// Each file, and the percentage that Huff0 leaves of it.
const FILES: [(&str, f64); 16] = [
    ("alice29.txt", 57.78),
    ("book1", 57.13),
    ("fireworks.jpeg", 99.94),
    ("geo", 70.96),
    ("kennedy.xls", 44.16),
    ("mr", 42.32),
    ("obj2", 78.51),
    ("ooffice", 81.95),
    ("ptt5", 20.84),
    ("q40", 50.68),
    ("q8", 22.95),
    ("urls.10K", 66.34),
    ("weights.bf16", 78.45),
    ("weights.f32", 92.76),
    ("x-ray", 77.15),
    ("xml", 62.68),
];

fn read(name: &str) -> Vec<u8> {
    let folder = std::env::var_os("HUFFSTREAM_CORPUS").expect("HUFFSTREAM_CORPUS is not set");
    std::fs::read(PathBuf::from(folder).join(name)).unwrap()
}

fn percent(name: &str, level: Level) -> f64 {
    let plain = read(name);
    100.0 * size(&plain, EncoderOptions::new().level(level)) as f64 / plain.len() as f64
}

fn assert_at_most(what: &str, figure: f64, limit: f64) {
    println!("{what}: {figure:.3}");
    assert!(figure <= limit, "{what}: {figure} is over {limit}");
}

#[test]
#[ignore = "needs HUFFSTREAM_CORPUS"]
fn whole_files_beat_other_huffman_coders() {
    let (mut default_mean, mut best_mean, mut worst) = (1.0, 1.0, 0.0_f64);
    for (name, huff0) in FILES {
        let (default, best) = (percent(name, Level::Default), percent(name, Level::Best));
        assert!(best <= default, "{name}: {best} against {default}");
        default_mean *= default.powf(1.0 / FILES.len() as f64);
        best_mean *= best.powf(1.0 / FILES.len() as f64);
        worst = worst.max(default / huff0);
    }
    assert_at_most("default", default_mean, 55.2);
    assert_at_most("best", best_mean, 54.3);
    assert_at_most("worst file over Huff0", worst, 1.01);
    assert_at_most("weights.bf16", percent("weights.bf16", Level::Default), 67.2);
    assert_at_most("weights.f32", percent("weights.f32", Level::Default), 83.8);
}

#[test]
#[ignore = "needs HUFFSTREAM_CORPUS"]
fn flushed_lines_shrink() {
    let urls = read("urls.10K");
    let lines = urls.split_inclusive(|&byte| byte == b'\n');
    let total: usize =
        flushed_sizes(lines, EncoderOptions::new(), DecoderOptions::new()).iter().sum();
    assert_at_most("urls.10K by line", 100.0 * total as f64 / urls.len() as f64, 78.5);
}

#[test]
#[ignore = "needs HUFFSTREAM_CORPUS"]
fn a_trained_table_shrinks_one_short_message() {
    let options = EncoderOptions::new().table(TrainedTable::train([read("book1")]));
    let coded = compress_with_options(&read("alice29.txt")[251..][..160], options);
    assert_at_most("160 bytes of prose", coded.len() as f64, 118.0);
}

#[test]
#[ignore = "needs HUFFSTREAM_CORPUS"]
fn a_trained_table_shrinks_cells() {
    let urls = read("urls.10K");
    let (sample, rest) = urls.split_at(100_000);
    let table = TrainedTable::train([sample]);
    let (mut plain_len, mut coded_len) = (0, 0);
    // The first line is the end of one that the sample cut.
    for line in rest.split(|&byte| byte == b'\n').skip(1) {
        let cell = table.compress(line);
        assert_eq!(table.decompress(&cell).unwrap(), line);
        (plain_len, coded_len) = (plain_len + line.len(), coded_len + cell.len());
    }
    assert_at_most("urls.10K as cells", 100.0 * coded_len as f64 / plain_len as f64, 70.0);
}
