//! Two threads beside one, their peak memory, and what a seek reads.
//!
//! Arguments choose among `huffman`, `arithmetic`, `short`, `memory` and `seek`, or name one line of
//! the first two, such as `"huffman encode"`. The data are the files in the folder that
//! `HUFFSTREAM_CORPUS` names, repeated, or else seeded skewed bytes. They are read from temporary
//! files in the page cache, and the output is discarded.

#[path = "../tests/common/mod.rs"]
mod common;

use std::env;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::time::Instant;

use huffstream::{
    DecoderOptions, EncoderOptions, HuffmanReader, HuffmanWriter, Method, Order, ParallelReader,
    ParallelWriter, SeekableReader,
};

const MIB: usize = 1 << 20;
const ROUNDS: usize = 3;
/// A short input gets more rounds, up to this many bytes, since one interruption spoils a round.
const LEAST_TIMED: usize = 384 * MIB;
const DECODE: &str = "decode";
const READ_AHEAD: &str = "decode with read-ahead";
const TWO: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// A file that is removed on drop.
struct Temporary(PathBuf);

impl Temporary {
    fn create(name: &str, fill: impl FnOnce(File) -> io::Result<()>) -> io::Result<Self> {
        let this = Self(env::temp_dir().join(format!("huffstream-{}.{name}", process::id())));
        let file = File::create(&this.0)?;
        fill(file.try_clone()?)?;
        // Otherwise the system writes it back during the timings.
        file.sync_all().map(|()| this)
    }

    fn coded(data: &[u8], len: usize, options: EncoderOptions) -> io::Result<Self> {
        Self::create("huff", |file| {
            let mut writer = ParallelWriter::with_options(file, options, TWO);
            repeat(data, len, &mut writer)?;
            writer.try_finish()
        })
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

fn data() -> io::Result<Vec<u8>> {
    let Some(folder) = env::var_os("HUFFSTREAM_CORPUS") else {
        return Ok(common::letters(16 * MIB));
    };
    let mut paths: Vec<_> =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
    paths.sort();
    Ok(paths.iter().map(fs::read).collect::<io::Result<Vec<_>>>()?.concat())
}

fn repeat(data: &[u8], len: usize, writer: &mut impl Write) -> io::Result<()> {
    (0..len)
        .step_by(data.len())
        .try_for_each(|at| writer.write_all(&data[..data.len().min(len - at)]))
}

fn pump(mut reader: impl BufRead, mut writer: impl Write) -> io::Result<()> {
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let len = bytes.len();
        writer.write_all(bytes)?;
        reader.consume(len);
    }
    writer.flush()
}

/// Runs `task`, which is a way to decode or a method to encode with, on one thread or two.
fn run(task: &str, path: &Path, parallel: bool) -> io::Result<()> {
    let (file, sink) = (File::open(path)?, io::sink());
    let plain = |file| BufReader::with_capacity(128 << 10, file);
    match (task, parallel) {
        (DECODE | READ_AHEAD, false) => pump(HuffmanReader::new(file), sink),
        (DECODE | READ_AHEAD, true) => {
            let reader = ParallelReader::with_options(file, DecoderOptions::new(), TWO);
            pump(reader.read_ahead(task == READ_AHEAD), sink)
        }
        (_, false) => pump(plain(file), HuffmanWriter::with_options(sink, options(task))),
        (_, true) => pump(plain(file), ParallelWriter::with_options(sink, options(task), TWO)),
    }
}

fn options(method: &str) -> EncoderOptions {
    EncoderOptions::new().index(true).method(match method {
        "huffman" => Method::Huffman,
        _ => Method::Arithmetic(Order::default()),
    })
}

/// Calls `measure` with a label, a task and a file, for encoding and for decoding `len` bytes.
fn both_ways(
    data: &[u8],
    method: &str,
    len: usize,
    measure: impl Fn(&str, &str, &Path) -> io::Result<()>,
) -> io::Result<()> {
    let plain = Temporary::create("plain", |mut file| repeat(data, len, &mut file))?;
    measure(&format!("{method} encode"), method, &plain.0)?;
    let coded = Temporary::coded(data, len, options(method))?;
    [DECODE, READ_AHEAD]
        .iter()
        .try_for_each(|task| measure(&format!("{method} {task}"), task, &coded.0))
}

fn speed(data: &[u8], method: &str, len: usize, chosen: impl Fn(&str) -> bool) -> io::Result<()> {
    both_ways(data, method, len, |label, task, path| {
        if !chosen(method) && !chosen(label) {
            return Ok(());
        }
        let mut best = [0.0; 2];
        for _ in 0..ROUNDS.max(LEAST_TIMED / len) {
            for (best, parallel) in best.iter_mut().zip([false, true]) {
                let start = Instant::now();
                run(task, path, parallel)?;
                *best = (len as f64 / 1e6 / start.elapsed().as_secs_f64()).max(*best);
            }
        }
        let [one, two] = best;
        let (mib, ratio) = (len / MIB, two / one);
        println!("{label}, {mib} MiB: {one:.0} MB/s on one thread, {two:.0} on two, {ratio:.2}x");
        Ok(())
    })
}

/// Each task runs in a process of its own, which reports its peak.
fn memory(data: &[u8]) -> io::Result<()> {
    let measure = |label: &str, task: &str, path: &Path| {
        let child = Command::new(env::current_exe()?).args(["--peak", task]).arg(path).output()?;
        assert!(child.status.success(), "{}", String::from_utf8_lossy(&child.stderr));
        print!("{label}: peak on two threads {}", String::from_utf8_lossy(&child.stdout));
        Ok(())
    };
    both_ways(data, "huffman", 512 * MIB, measure)?;
    both_ways(data, "arithmetic", 192 * MIB, measure)?;
    let widest = options("huffman").restart_span(16 * MIB).block_size(MIB);
    let coded = Temporary::coded(data, 512 * MIB, widest)?;
    [DECODE, READ_AHEAD]
        .iter()
        .try_for_each(|task| measure(&format!("largest spans {task}"), task, &coded.0))
}

fn peak(task: &str, path: &str) -> io::Result<()> {
    run(task, path.as_ref(), true)?;
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("{}", peak.map_or("is known only on Linux", str::trim));
    Ok(())
}

/// A file that counts the bytes read from it.
struct Counted(File, usize);

impl Read for Counted {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.0.read(output).inspect(|len| self.1 += len)
    }
}

impl Seek for Counted {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.0.seek(from)
    }
}

fn seek(data: &[u8]) -> io::Result<()> {
    // The worst case: all of one span is decoded, and a block of the next.
    let (position, mut bytes) = (512 * MIB - 2048, [0; 4096]);
    for index in [true, false] {
        let coded = Temporary::coded(data, 1024 * MIB, EncoderOptions::new().index(index))?;
        let start = Instant::now();
        let mut reader = SeekableReader::new(Counted(File::open(&coded.0)?, 0));
        reader.seek(SeekFrom::Start(position as u64))?;
        reader.read_exact(&mut bytes)?;
        let (time, read) = (start.elapsed(), reader.get_ref().1 >> 10);
        assert!(bytes.iter().zip(position..).all(|(&byte, at)| byte == data[at % data.len()]));
        println!("4 KiB from the middle of 1 GiB, index {index}: {read} KiB read, {time:.1?}");

        let step_through = |steps: &mut dyn Iterator<Item = usize>| -> io::Result<f64> {
            let (start, mut reader) = (Instant::now(), SeekableReader::new(File::open(&coded.0)?));
            for step in steps {
                reader.seek(SeekFrom::Start((position + step) as u64))?;
                reader.read_exact(&mut [0; 4096])?;
            }
            Ok(start.elapsed().as_secs_f64())
        };
        let (steps, mut best) = ((0..MIB).step_by(4096), [f64::MAX; 2]);
        for _ in 0..ROUNDS {
            best[0] = best[0].min(step_through(&mut steps.clone())?);
            best[1] = best[1].min(step_through(&mut steps.clone().rev())?);
        }
        println!("1 MiB in 4 KiB steps: backwards takes {:.2} times as long", best[1] / best[0]);
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let args: Vec<_> = env::args().skip(1).collect();
    let mut names = match &args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--peak", task, path] => return peak(task, path),
        // `cargo test` runs benchmarks too, without this flag.
        args if !args.contains(&"--bench") => return Ok(()),
        args => args.to_vec(),
    };
    names.retain(|name| !name.starts_with('-'));
    let (data, chosen) = (data()?, |name: &str| names.is_empty() || names.contains(&name));
    for (method, len) in [("huffman", 512 * MIB), ("arithmetic", 128 * MIB)] {
        if names.is_empty() || names.iter().any(|name| name.starts_with(method)) {
            speed(&data, method, len, chosen)?;
        }
    }
    if chosen("short") {
        for mib in [1, 4, 5, 8, 16, 32, 64] {
            speed(&data, "huffman", mib * MIB, |label| label == "huffman decode")?;
        }
    }
    if chosen("memory") {
        memory(&data)?;
    }
    if chosen("seek") { seek(&data) } else { Ok(()) }
}
