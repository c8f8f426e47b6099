//! The one list of vector back ends, and the macros that are made from it.

/// Calls the macro `$then` with `$arguments` and then a row for each vector back end, slowest
/// first.
///
/// A row gives the targets that have the back end, its proof type (a token that exists only if the
/// CPU has the features), its name, the macro that tests for a CPU feature, and the features. The
/// name is also that of its file in each `kernels` folder. Each `cfg` asks for the baseline vector
/// registers, which soft-float targets must not touch.
macro_rules! back_ends {
    ($then:ident! $arguments:tt) => {
        $crate::backend::$then! {
            $arguments

            /// AVX2 and the scalar bit instructions of its generation.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Avx2, avx2, is_x86_feature_detected, ["avx2", "bmi1", "bmi2", "lzcnt", "popcnt"];

            /// AVX-512 with its byte permutes, compress and expand: Ice Lake, Zen 4 and later.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Avx512, avx512, is_x86_feature_detected, [
                "avx2", "bmi1", "bmi2", "lzcnt", "popcnt", "avx512f", "avx512bw", "avx512cd",
                "avx512vl", "avx512vbmi", "avx512vbmi2", "avx512vpopcntdq"
            ];

            /// The vector instructions of 64-bit ARM.
            #[cfg(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))]
            Neon, neon, enabled_at_compile_time, ["neon"];

            /// WebAssembly's 128-bit vectors. A module cannot ask whether its host has them.
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Simd128, simd128, enabled_at_compile_time, ["simd128"];
        }
    };
}

/// Declares a module for each back end of this target.
macro_rules! kernel_modules {
    () => {
        $crate::backend::back_ends!(kernel_modules! {});
    };
    ({} $(#[doc = $doc:literal] #[cfg($cfg:meta)] $proof:ident, $name:ident, $test:ident, $features:tt;)+) => {
        mod portable;
        $(#[cfg($cfg)] mod $name;)+
    };
}

/// Evaluates `$work` with `$cpu` bound to the proof token inside `$backend`. Each token has its own
/// type, so `$work` is compiled once for each back end.
macro_rules! dispatch {
    (
        { $backend:expr, $cpu:pat_param, $work:expr }
        $(#[doc = $doc:literal] #[cfg($cfg:meta)] $proof:ident, $name:ident, $test:ident, $features:tt;)+
    ) => {
        match $backend.0 {
            $crate::backend::Isa::Portable($cpu) => $work,
            $(#[cfg($cfg)] $crate::backend::Isa::$proof($cpu) => $work,)+
        }
    };
    ($backend:expr, |$cpu:pat_param| $work:expr) => {
        $crate::backend::back_ends!(dispatch! { $backend, $cpu, $work })
    };
}

pub(crate) use {back_ends, dispatch, kernel_modules};
