//! Memory is given back: after a burst, and on drop.

use crate::samples::{methods, mixed, text};
use crate::usage::{Pair, held, model};
use crate::{KIB, assert_within};

#[test]
fn a_pair_shrinks_again_after_a_burst() {
    let (burst, ping) = (mixed(1 << 20), text(20, 1));
    for setup in methods() {
        let (_, bytes) = held(|| {
            let mut pair = Pair::new(&setup);
            pair.pass(&burst);
            (0..256).for_each(|_| pair.pass(&ping));
            pair
        });
        assert_within(
            &format!("{}, after a burst", setup.name),
            bytes,
            24 * KIB + 2 * model(&setup),
        );
    }
}

#[cfg(feature = "codec")]
#[test]
fn a_codec_and_its_write_buffer_let_go_of_the_longest_message() {
    use bytes::{Bytes, BytesMut};
    use tokio_util::codec::{Decoder, Encoder};

    let ping = Bytes::from("ping");
    for long in [100 << 10, 8 << 20].map(|len| Bytes::from(mixed(len))) {
        let (_, bytes) = held(|| {
            let (mut codec, mut wire) = (huffstream::codec::HuffmanCodec::new(), BytesMut::new());
            for message in [&long].into_iter().chain([&ping; 300]) {
                codec.encode(message.clone(), &mut wire).unwrap();
                assert!(codec.decode(&mut wire).unwrap().unwrap() == message);
            }
            (codec, wire)
        });
        assert_within(&format!("a codec after {} bytes", long.len()), bytes, 24 * KIB);
    }
}

#[cfg(feature = "parallel")]
#[test]
fn the_parallel_adapters_shrink_again_after_a_burst() {
    use std::collections::VecDeque;
    use std::io::{Read, Write};
    use std::mem::swap;

    use huffstream::{ParallelReader, ParallelWriter};

    let (burst, ping, threads) = (mixed(8 << 20), text(20, 1), 2.try_into().unwrap());
    let wire = VecDeque::with_capacity(16 << 20);
    // With no free thread to help, all allocations are made on the thread that counts them.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let (_, bytes) = held(|| {
            let mut writer = ParallelWriter::with_options(wire, <_>::default(), threads);
            let mut reader = ParallelReader::with_options(VecDeque::new(), <_>::default(), threads);
            for message in [&burst].into_iter().chain([&ping; 300]) {
                writer.write_all(message).unwrap();
                writer.flush().unwrap();
                swap(writer.get_mut(), reader.get_mut());
                let mut received = vec![0; message.len()];
                reader.read_exact(&mut received).unwrap();
                assert!(received == *message);
                swap(writer.get_mut(), reader.get_mut());
            }
            (writer, reader)
        });
        assert_within("a parallel pair after a burst", bytes, 32 * KIB);
    });
}

#[cfg(feature = "parallel")]
#[test]
fn a_parallel_adapter_frees_its_buffers_while_the_rayon_pool_is_busy() {
    use std::io::{self, Read, Write};

    use huffstream::{ParallelReader, ParallelWriter};

    let (plain, threads) = (mixed(8 << 20), 2.try_into().unwrap());
    let coded = huffstream::compress(&plain);
    // The pool's only thread is in this closure, so the workers that it spawns never start.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let ((), bytes) = held(|| {
            let reader = ParallelReader::with_options(&coded[..], <_>::default(), threads);
            io::copy(&mut reader.take(4 << 20), &mut io::sink()).unwrap();
        });
        assert_within("a dropped reader", bytes, KIB);
        let ((), bytes) = held(|| {
            let mut writer = ParallelWriter::with_options(io::sink(), <_>::default(), threads);
            writer.write_all(&plain).unwrap();
            writer.abort();
        });
        assert_within("an aborted writer", bytes, KIB);
    });
}

#[cfg(feature = "parallel")]
#[test]
fn a_short_input_takes_a_parallel_reader_no_threads_and_no_jobs() {
    for plain in [mixed(512 << 10), mixed(3 << 20), vec![0; 1 << 20]] {
        let coded = huffstream::compress(&plain);
        let [one, many] = [1, 8].map(|threads| {
            let (_, bytes) = held(|| {
                let threads = threads.try_into().unwrap();
                let mut reader =
                    huffstream::ParallelReader::with_options(&coded[..], <_>::default(), threads);
                std::io::copy(&mut reader, &mut std::io::sink()).unwrap();
                reader
            });
            bytes
        });
        assert_eq!(many, one);
    }
}
