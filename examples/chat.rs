//! A chat over tokio's `Framed`: a server relays messages between two clients.

use std::io;

use bytes::Bytes;
use futures_util::{SinkExt, TryStreamExt};
use huffstream::codec::HuffmanCodec;
use tokio::net::{TcpListener, TcpStream};
use tokio_util::codec::Framed;

fn framed(socket: TcpStream) -> Framed<TcpStream, HuffmanCodec> {
    Framed::new(socket, HuffmanCodec::new())
}

/// Passes each client's messages to the other, until one of them leaves.
async fn relay(listener: TcpListener) -> io::Result<()> {
    let mut first = framed(listener.accept().await?.0);
    let mut second = framed(listener.accept().await?.0);
    loop {
        let (message, hearer) = tokio::select! {
            message = first.try_next() => (message?, &mut second),
            message = second.try_next() => (message?, &mut first),
        };
        match message {
            Some(message) => hearer.send(message.freeze()).await?,
            None => return hearer.close().await,
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let address = listener.local_addr()?;
    let server = tokio::spawn(relay(listener));
    let mut speaker = framed(TcpStream::connect(address).await?);
    let mut hearer = framed(TcpStream::connect(address).await?);

    for line in ["Knock, knock.", "Who's there?", "", "(An empty message arrives too.)"] {
        speaker.send(Bytes::from(line)).await?;
        let heard = hearer.try_next().await?.expect("the relay is open");
        println!("{heard:?}");
        assert_eq!(heard, line);
        std::mem::swap(&mut speaker, &mut hearer);
    }
    speaker.close().await?;
    assert_eq!(hearer.try_next().await?, None);
    server.await?
}
