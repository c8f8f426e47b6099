use std::io::ErrorKind;
use std::time::Duration;

use fastrand::Rng;
use huffstream::tokio::{HuffmanDuplex, HuffmanReader, HuffmanWriter};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpSocket;

use crate::samples::{methods, mixed, noise};
use crate::{connect_async, converse, messages};

async fn expect(reader: &mut (impl AsyncRead + Unpin), message: &[u8]) {
    let mut buffer = vec![0; message.len()];
    reader.read_exact(&mut buffer).await.unwrap();
    assert!(buffer == message);
}

#[tokio::test]
async fn request_and_reply_never_stall() {
    let messages = messages();
    for setup in methods() {
        let [near, mut far] = connect_async();
        let (source, sink) = far.split();
        let mut writer = HuffmanWriter::with_options(sink, setup.encoder.clone());
        let mut reader = HuffmanReader::with_options(source, setup.decoder.clone());
        let mut client = HuffmanDuplex::with_options(near, setup.encoder, setup.decoder);
        let asking = async {
            for message in &messages {
                client.write_all(message).await.unwrap();
                client.flush().await.unwrap();
                expect(&mut client, message).await;
            }
            client.shutdown().await.unwrap();
            // The server finishes its stream, and keeps its socket open.
            assert_eq!(client.read(&mut [0]).await.unwrap(), 0);
        };
        let answering = async {
            for message in &messages {
                expect(&mut reader, message).await;
                writer.write_all(message).await.unwrap();
                writer.flush().await.unwrap();
            }
            assert_eq!(reader.read(&mut [0]).await.unwrap(), 0);
            writer.finish().await.unwrap();
        };
        converse(asking, answering).await;
    }
}

/// Cancels futures by `select!` or a time-out, after a random wait.
struct Canceller {
    rng: Rng,
    cancelled: usize,
}

impl Canceller {
    async fn attempt<T>(&mut self, future: impl Future<Output = std::io::Result<T>>) -> Option<T> {
        let result = match self.rng.u32(..40) {
            0 => tokio::time::timeout(Duration::from_micros(1), future).await.ok(),
            draw => tokio::select! {
                biased;
                result = future => Some(result),
                () = async { for _ in 0..draw % 3 { tokio::task::yield_now().await } } => None,
            },
        };
        self.cancelled += usize::from(result.is_none());
        // A side that is always cancelled at once must not keep the other from running.
        tokio::task::yield_now().await;
        result.map(Result::unwrap)
    }
}

#[tokio::test]
async fn cancelled_reads_and_writes_lose_and_repeat_nothing() {
    let plain = mixed(1 << 20);
    let [mut sending, mut receiving] =
        [1, 2].map(|seed| Canceller { rng: Rng::with_seed(seed), cancelled: 0 });
    for setup in methods() {
        // A small send buffer makes the writer wait inside its blocks.
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let near = TcpSocket::new_v4().unwrap();
        near.set_send_buffer_size(16 << 10).unwrap();
        let near = near.connect(listener.local_addr().unwrap()).await.unwrap();
        near.set_nodelay(true).unwrap();
        let far = listener.accept().await.unwrap().0;

        let send = async {
            let (mut writer, mut rest) =
                (HuffmanWriter::with_options(near, setup.encoder), &plain[..]);
            while !rest.is_empty() {
                let piece = &rest[..sending.rng.usize(1..100_000).min(rest.len())];
                rest = &rest[sending.attempt(writer.write(piece)).await.unwrap_or(0)..];
                if sending.rng.u32(..4) == 0 {
                    sending.attempt(writer.flush()).await;
                }
            }
            while sending.attempt(writer.shutdown()).await.is_none() {}
        };
        let receive = async {
            let mut reader = HuffmanReader::with_options(far, setup.decoder);
            let (mut read, mut buffer) = (Vec::new(), vec![0; 200_000]);
            loop {
                let room = 1 + (receiving.rng.usize(..buffer.len()) >> receiving.rng.u32(..8));
                match receiving.attempt(reader.read(&mut buffer[..room])).await {
                    Some(0) => break,
                    len => read.extend_from_slice(&buffer[..len.unwrap_or(0)]),
                }
            }
            assert!(read == plain, "{}", setup.name);
        };
        converse(send, receive).await;
    }
    assert!(sending.cancelled > 0 && receiving.cancelled > 0);
}

#[tokio::test]
async fn a_peer_that_dies_inside_a_message_gives_an_error() {
    let [near, far] = connect_async();
    let (mut writer, mut reader) = (HuffmanWriter::new(near), HuffmanReader::new(far));
    writer.write_all(b"first half").await.unwrap();
    writer.flush().await.unwrap();
    writer.write_all(&noise(100, 1)).await.unwrap();
    drop(writer);
    expect(&mut reader, b"first half").await;
    assert_eq!(reader.read(&mut [0]).await.unwrap_err().kind(), ErrorKind::UnexpectedEof);
}
