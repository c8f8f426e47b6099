//! The adapters over real loopback sockets.

#![cfg(feature = "std")]

mod blocking;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "codec")]
mod framed;
#[allow(dead_code, reason = "not every feature needs all of it")]
#[path = "../contract/samples.rs"]
mod samples;
#[cfg(feature = "tokio")]
mod tasks;

use std::net::{TcpListener, TcpStream};
use std::time::Duration;

/// A stall fails a test after this long.
const PATIENCE: Duration = Duration::from_secs(120);

fn connect() -> [TcpStream; 2] {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let near = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    [near, listener.accept().unwrap().0].map(|socket| {
        socket.set_nodelay(true).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket
    })
}

#[cfg(any(feature = "tokio", feature = "codec"))]
fn connect_async() -> [tokio::net::TcpStream; 2] {
    connect().map(|socket| {
        socket.set_nonblocking(true).unwrap();
        tokio::net::TcpStream::from_std(socket).unwrap()
    })
}

/// Runs both sides of a conversation, and fails if it stalls.
#[cfg(any(feature = "tokio", feature = "codec"))]
async fn converse(near: impl Future<Output = ()>, far: impl Future<Output = ()>) {
    tokio::time::timeout(PATIENCE, async { tokio::join!(near, far) }).await.expect("stalled");
}

/// Many short ones, one of exactly a block, and one of several.
fn messages() -> Vec<Vec<u8>> {
    let mut messages: Vec<_> = (0..30).map(|i| samples::text(1 + 9 * i, i as u64)).collect();
    messages.insert(0, samples::text(128 << 10, 30));
    messages.insert(20, samples::mixed(300_000));
    messages
}
