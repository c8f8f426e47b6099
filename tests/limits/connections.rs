//! Memory of async connections, with the runtime on the measuring thread.

use std::time::Duration;

use allocation_counter::measure;
use huffstream::tokio::{HuffmanReader, HuffmanWriter};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use crate::samples::{mixed, noise, text};
use crate::{KIB, MIB, assert_within};

/// The most heap that `work` takes at once.
fn peak(work: impl Future<Output = ()>) -> u64 {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    measure(|| runtime.block_on(work)).bytes_max
}

#[test]
fn a_thousand_connections_take_little_each() {
    const CONNECTIONS: u64 = 1000;
    let pool: &[u8] = [text(30_000, 1), mixed(10_000)].concat().leak();
    let messages = move |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..100).map(move |_| &pool[rng.usize(..pool.len() - 256)..][..rng.usize(1..=256)])
    };
    let bytes = peak(async {
        let (mut senders, mut receivers) = (JoinSet::new(), JoinSet::new());
        for seed in 0..CONNECTIONS {
            let (near, far) = tokio::io::duplex(512);
            // Each task returns its adapter, so that all of them are alive at the end.
            senders.spawn(async move {
                let mut writer = HuffmanWriter::new(near);
                for message in messages(seed) {
                    writer.write_all(message).await.unwrap();
                    writer.flush().await.unwrap();
                }
                writer.shutdown().await.unwrap();
                writer
            });
            receivers.spawn(async move {
                let (mut reader, mut buffer) = (HuffmanReader::new(far), [0; 256]);
                for message in messages(seed) {
                    reader.read_exact(&mut buffer[..message.len()]).await.unwrap();
                    assert_eq!(&buffer[..message.len()], message);
                }
                assert_eq!(reader.read(&mut buffer).await.unwrap(), 0);
                reader
            });
        }
        let _alive = (senders.join_all().await, receivers.join_all().await);
    });
    assert_within("a connection with its pipe and tasks", bytes / CONNECTIONS, 24 * KIB);
}

#[test]
fn a_slow_receiver_bounds_the_senders_memory() {
    let plain = noise(1 << 20, 2);
    let bytes = peak(async {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let near = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let mut reader = HuffmanReader::new(listener.accept().await.unwrap().0);
        let mut writer = HuffmanWriter::new(near);
        // Nobody reads yet, so the writes must come to a halt.
        let patience = Duration::from_millis(200);
        while let Ok(written) = tokio::time::timeout(patience, writer.write(&plain)).await {
            written.unwrap();
            assert!(writer.total_in() < 256 * MIB, "the writer takes input without end");
        }
        let mut sink = tokio::io::sink();
        let ((), received) =
            tokio::try_join!(writer.shutdown(), tokio::io::copy(&mut reader, &mut sink)).unwrap();
        assert_eq!(received, writer.total_in());
    });
    assert_within("both sides of a stalled connection", bytes, 3 * MIB / 2);
}
