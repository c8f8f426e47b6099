//! Bulk transfer through the async adapters, beside the blocking ones.

#[path = "../tests/common/mod.rs"]
mod common;

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use huffstream::{HuffmanReader, HuffmanWriter};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::runtime::{Builder, Runtime};

const LEN: usize = 16 << 20;

/// The size of the caller's writes and reads.
const CHUNK: usize = 64 << 10;

fn send(plain: &[u8], sink: impl Write) {
    let mut writer = HuffmanWriter::new(sink);
    plain.chunks(CHUNK).for_each(|chunk| writer.write_all(chunk).unwrap());
    writer.finish().unwrap();
}

fn receive(source: impl Read) {
    let (mut reader, mut buffer) = (HuffmanReader::new(source), vec![0; CHUNK]);
    while reader.read(&mut buffer).unwrap() > 0 {}
    assert_eq!(reader.total_out(), LEN as u64);
}

async fn send_async(plain: &[u8], sink: impl AsyncWrite + Unpin) {
    let mut writer = huffstream::tokio::HuffmanWriter::new(sink);
    for chunk in plain.chunks(CHUNK) {
        writer.write_all(chunk).await.unwrap();
    }
    writer.shutdown().await.unwrap();
}

async fn receive_async(source: impl AsyncRead + Unpin) {
    let (mut reader, mut buffer) = (huffstream::tokio::HuffmanReader::new(source), vec![0; CHUNK]);
    while reader.read(&mut buffer).await.unwrap() > 0 {}
    assert_eq!(reader.total_out(), LEN as u64);
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_io().build().unwrap()
}

fn register(socket: TcpStream) -> tokio::net::TcpStream {
    socket.set_nonblocking(true).unwrap();
    tokio::net::TcpStream::from_std(socket).unwrap()
}

/// Runs each end of a loopback connection on a thread of its own.
fn over_tcp(near: impl FnOnce(TcpStream) + Send, far: impl FnOnce(TcpStream)) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let socket = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| near(socket));
        far(listener.accept().unwrap().0);
    });
}

fn transfer(criterion: &mut Criterion) {
    let plain = common::text(LEN, 1);
    let mut coded = huffstream::compress(&plain);
    let (near, far) = (runtime(), runtime());
    let mut group = criterion.benchmark_group("transfer");
    group.throughput(Throughput::Bytes(LEN as u64)).sample_size(20);
    let mut bench = |name: &str, work: &mut dyn FnMut()| {
        group.bench_function(name, |bencher| bencher.iter(&mut *work));
    };

    bench("read/blocking", &mut || receive(&coded[..]));
    bench("read/async", &mut || far.block_on(receive_async(&coded[..])));
    bench("write/blocking", &mut || {
        coded.clear();
        send(&plain, &mut coded);
    });
    bench("write/async", &mut || {
        coded.clear();
        near.block_on(send_async(&plain, &mut coded));
    });
    bench("tcp/blocking", &mut || over_tcp(|socket| send(&plain, socket), receive));
    bench("tcp/async", &mut || {
        over_tcp(
            |socket| near.block_on(async { send_async(&plain, register(socket)).await }),
            |socket| far.block_on(async { receive_async(register(socket)).await }),
        );
    });
}

criterion_group!(benches, transfer);
criterion_main!(benches);
