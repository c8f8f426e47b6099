//! Asking for more memory than there is gives an error, and never aborts.

use huffstream::arithmetic::{AdaptiveModel, Error, MAX_SYMBOLS};

#[test]
fn an_endless_alphabet_is_refused_and_a_long_repetitive_one_is_not() {
    let endless = AdaptiveModel::new(0..u64::MAX).err();
    assert!(matches!(endless, Some(Error::TooManySymbols { symbols }) if symbols > MAX_SYMBOLS));
    let repetitive = std::iter::repeat_n(0u8, 2 * MAX_SYMBOLS).chain([1]);
    assert_eq!(AdaptiveModel::new(repetitive), AdaptiveModel::new([0, 1]));
}

/// Runs itself again in a process whose memory is limited, which an emulator would not honour.
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn a_message_that_outgrows_the_memory_is_an_error_and_can_still_be_finished() {
    use huffstream::arithmetic::{Decoder, Encoder, MAX_TOTAL, StaticModel};
    const LIMITED: &str = "HUFFSTREAM_TEST_MEMORY_IS_LIMITED";

    if std::env::var_os(LIMITED).is_none() {
        let child = std::process::Command::new("sh")
            .args(["-c", r#"ulimit -d 10000 && exec "$0" --exact "$1""#])
            .arg(std::env::current_exe().unwrap())
            .arg(std::thread::current().name().unwrap())
            .env(LIMITED, "1")
            .output()
            .unwrap();
        return assert!(String::from_utf8_lossy(&child.stdout).contains(" 1 passed"), "{child:?}");
    }
    // The rare symbol costs three bytes.
    let mut model =
        StaticModel::new([(false, u64::from(MAX_TOTAL) - 1), (true, 1)].into()).unwrap();
    let mut encoder = Encoder::new();
    let refused = |coded| Some((coded, encoder.encode(&mut model, &true).err()?));
    let (coded, error) = (0..10_000_000).find_map(refused).expect("the limit had no effect");
    assert!(matches!(error, Error::OutOfMemory { len } if len >= 3 * coded));

    let message = encoder.finish();
    let mut decoder = Decoder::new(&message).unwrap();
    assert!((0..coded).all(|_| decoder.decode(&mut model) == Ok(true)));
    decoder.finish().unwrap();
}
