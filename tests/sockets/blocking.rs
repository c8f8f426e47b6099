use std::io::{ErrorKind, Read, Write, read_to_string};
use std::thread;

use huffstream::{HuffmanDuplex, HuffmanReader, HuffmanWriter};

use crate::samples::{methods, noise};
use crate::{connect, messages};

fn expect(reader: &mut impl Read, message: &[u8]) {
    let mut buffer = vec![0; message.len()];
    reader.read_exact(&mut buffer).unwrap();
    assert!(buffer == message);
}

#[test]
fn two_threads_that_wait_for_each_other_never_stall() {
    let messages = messages();
    for setup in methods() {
        let [near, far] = connect();
        let mut writer = HuffmanWriter::with_options(&far, setup.encoder.clone());
        let mut reader = HuffmanReader::with_options(&far, setup.decoder.clone());
        let mut client = HuffmanDuplex::with_options(near, setup.encoder, setup.decoder);
        thread::scope(|scope| {
            scope.spawn(|| {
                for message in &messages {
                    expect(&mut reader, message);
                    writer.write_all(message).and_then(|()| writer.flush()).unwrap();
                }
            });
            for message in &messages {
                client.write_all(message).and_then(|()| client.flush()).unwrap();
                expect(&mut client, message);
            }
        });
    }
}

#[test]
fn a_client_that_has_finished_gets_the_reply_and_keeps_the_socket() {
    let [mut client, mut server] = connect().map(HuffmanDuplex::new);
    client.write_all(b"request").and_then(|()| client.try_finish()).unwrap();
    assert_eq!(read_to_string(&mut server).unwrap(), "request");
    server.write_all(b"reply").and_then(|()| server.try_finish()).unwrap();
    server.get_mut().write_all(b"plain again").unwrap();
    assert_eq!(read_to_string(&mut client).unwrap(), "reply");
    let (socket, read_ahead) = client.into_parts();
    expect(&mut read_ahead.chain(socket), b"plain again");
}

#[test]
fn a_peer_that_dies_inside_a_message_gives_an_error() {
    let [mut near, far] = connect();
    near.write_all(&huffstream::compress(&noise(1000, 1))[..500]).unwrap();
    drop(near);
    let error = HuffmanReader::new(far).read(&mut [0; 1000]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
}
