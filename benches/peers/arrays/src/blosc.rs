//! Blosc2 on one thread: shuffle and bytedelta by the record's length, and then zstd at level 1.

use std::ops::Range;
use std::sync::Once;

use blosc2_rs_sys as sys;

use crate::race::Codec;
use crate::shapes::{Shape, restore_rest, store_rest};

/// From `blosc2/filters-registry.h`, which the bindings leave out.
const BYTEDELTA: u8 = 35;

pub struct Blosc {
    records: Range<usize>,
    compressing: *mut sys::blosc2_context,
    decompressing: *mut sys::blosc2_context,
}

impl Blosc {
    pub fn new(shape: &Shape, file_len: usize) -> Self {
        static INIT: Once = Once::new();
        // SAFETY: these calls take no pointers but the null ones of the defaults, and the library
        // is initialised first.
        let (compressing, decompressing) = unsafe {
            INIT.call_once(|| sys::blosc2_init());
            let mut settings = sys::blosc2_get_blosc2_cparams_defaults();
            (settings.compcode, settings.clevel) = (sys::BLOSC_ZSTD as u8, 1);
            (settings.typesize, settings.nthreads) = (shape.record() as i32, 1);
            // The default of the Python package.
            settings.splitmode = sys::BLOSC_AUTO_SPLIT as i32;
            settings.filters = [sys::BLOSC_SHUFFLE as u8, BYTEDELTA, 0, 0, 0, 0];
            settings.filters_meta = [0, shape.record() as u8, 0, 0, 0, 0];
            let one_thread =
                sys::blosc2_dparams { nthreads: 1, ..sys::blosc2_get_blosc2_dparams_defaults() };
            (sys::blosc2_create_cctx(settings), sys::blosc2_create_dctx(one_thread))
        };
        assert!(!compressing.is_null() && !decompressing.is_null());
        Self { records: shape.records(file_len), compressing, decompressing }
    }
}

fn len(bytes: &[u8]) -> i32 {
    bytes.len().try_into().expect("Blosc2 takes at most 2 GiB")
}

impl Codec for Blosc {
    fn encode(&mut self, plain: &[u8], coded: &mut [u8]) -> usize {
        let rest = store_rest(&self.records, plain, coded);
        let (from, to) = (&plain[self.records.clone()], &mut coded[rest..]);
        // SAFETY: the context is live, and each pointer comes with its slice's length.
        let written = unsafe {
            sys::blosc2_compress_ctx(
                self.compressing,
                from.as_ptr().cast(),
                len(from),
                to.as_mut_ptr().cast(),
                len(to),
            )
        };
        assert!(written > 0, "Blosc2 gave {written}");
        rest + written as usize
    }

    fn decode(&mut self, coded: &[u8], plain: &mut [u8]) {
        let from = restore_rest(&self.records, coded, plain);
        let to = &mut plain[self.records.clone()];
        // SAFETY: the context is live, and each pointer comes with its slice's length.
        let written = unsafe {
            sys::blosc2_decompress_ctx(
                self.decompressing,
                from.as_ptr().cast(),
                len(from),
                to.as_mut_ptr().cast(),
                len(to),
            )
        };
        assert_eq!(written, len(to));
    }
}

impl Drop for Blosc {
    fn drop(&mut self) {
        // SAFETY: `new` checked both contexts, and nothing else frees them.
        unsafe {
            sys::blosc2_free_ctx(self.compressing);
            sys::blosc2_free_ctx(self.decompressing);
        }
    }
}
