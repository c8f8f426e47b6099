//! Output that cannot be allocated is an error, and no abort.

use std::env;
use std::io::Write;
use std::process::Command;

use huffstream::{EncoderOptions, Error, HuffmanWriter};

/// Set in the child process, whose address space is limited.
const CHILD: &str = "HUFFSTREAM_TEST_SHORT_OF_MEMORY";

#[test]
fn output_beyond_the_memory_is_an_error() {
    if env::var_os(CHILD).is_none() {
        let script = r#"ulimit -v 262144 && exec "$0" output_beyond_the_memory"#;
        let mut child = Command::new("sh");
        child.args(["-c", script]).arg(env::current_exe().unwrap()).env(CHILD, "1");
        let output = child.output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"), "{output:?}");
        return;
    }
    let options = EncoderOptions::new().block_size(1 << 20).checksums(false);
    let (mut writer, block) = (HuffmanWriter::with_options(Vec::new(), options), vec![7; 1 << 20]);
    writer.write_all(&block).unwrap();
    let coded = writer.finish().unwrap().repeat(512);
    assert!(matches!(huffstream::decompress(&coded), Err(Error::OutOfMemory { .. })));

    #[cfg(feature = "codec")]
    {
        use tokio_util::codec::Decoder;

        use crate::hostile::{HEADER, RUN};

        let mut codec = huffstream::codec::HuffmanCodec::new();
        codec.set_max_frame_length(usize::MAX);
        let error = codec.decode(&mut [HEADER, &RUN.repeat(512)].concat()[..].into()).unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::OutOfMemory);
    }
}
