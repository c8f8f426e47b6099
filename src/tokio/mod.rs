//! Adapters for tokio's `AsyncRead` and `AsyncWrite`. They work on any runtime.
//!
//! They write and read the same streams as the blocking adapters, with the same options. All
//! progress lives in the adapter, so a `read`, `write`, `flush` or `shutdown` that is cancelled
//! loses and repeats nothing. After about half a mebibyte without waiting, an adapter lets the
//! thread's other tasks run.
//!
//! ```
//! use huffstream::tokio::{HuffmanReader, HuffmanWriter};
//! use tokio::io::{AsyncReadExt, AsyncWriteExt};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> std::io::Result<()> {
//! let (near, far) = tokio::io::duplex(1024);
//! let mut writer = HuffmanWriter::new(near);
//! writer.write_all(b"abracadabra").await?;
//! writer.shutdown().await?;
//!
//! let mut plain = String::new();
//! HuffmanReader::new(far).read_to_string(&mut plain).await?;
//! assert_eq!(plain, "abracadabra");
//! # Ok(())
//! # }
//! ```

mod budget;
mod compress_reader;
mod duplex;
mod reader;
mod writer;

pub use compress_reader::CompressReader;
pub use duplex::HuffmanDuplex;
pub use reader::HuffmanReader;
pub use writer::HuffmanWriter;
