use std::io::ErrorKind;

use bytes::{Bytes, BytesMut};
use futures_util::{SinkExt, StreamExt};
use huffstream::codec::HuffmanCodec;
use tokio::io::AsyncWriteExt;
use tokio_util::codec::{Encoder, Framed};

use crate::samples::{methods, noise};
use crate::{connect_async, converse, messages};

#[tokio::test]
async fn messages_are_echoed_one_by_one_until_a_clean_close() {
    let messages = [messages(), vec![vec![]]].concat();
    for setup in methods() {
        let codec = || HuffmanCodec::with_options(setup.encoder.clone(), setup.decoder.clone());
        let [mut client, mut server] = connect_async().map(|socket| Framed::new(socket, codec()));
        let asking = async {
            for message in &messages {
                client.send(Bytes::copy_from_slice(message)).await.unwrap();
                assert!(client.next().await.unwrap().unwrap() == message[..]);
            }
            client.close().await.unwrap();
        };
        let answering = async {
            while let Some(message) = server.next().await {
                server.send(message.unwrap().freeze()).await.unwrap();
            }
        };
        converse(asking, answering).await;
    }
}

#[tokio::test]
async fn a_peer_that_dies_inside_a_message_gives_an_error() {
    let ([mut near, far], mut coded) = (connect_async(), BytesMut::new());
    HuffmanCodec::new().encode(noise(1000, 1).into(), &mut coded).unwrap();
    near.write_all(&coded[..500]).await.unwrap();
    drop(near);
    let error = Framed::new(far, HuffmanCodec::new()).next().await.unwrap().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
}
