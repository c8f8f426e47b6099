//! Proofs of CPU support. Holding one makes that instruction set's intrinsics sound to call.

#![allow(unsafe_code)]

/// An instruction set that the running CPU is known to have.
pub(crate) trait Cpu: Copy {
    /// Runs `work` in a function compiled for this instruction set.
    ///
    /// Only inlined code gains from it, so mark the closure and what it calls `#[inline(always)]`.
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T;
}

/// No instructions beyond the target's baseline.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Portable;

impl Cpu for Portable {
    // Not `always`: in a debug build, the stack frames of all the work would then add up.
    #[inline]
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Declares a proof type from one list of features, so that what is detected and what is enabled
/// cannot drift apart.
#[allow(unused_macros, reason = "some targets have no vector back end")]
macro_rules! proof {
    ($(#[$doc:meta])* $name:ident, $detected:ident, [$($feature:tt),+]) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) struct $name(());

        impl $name {
            pub(super) fn detect() -> Option<Self> {
                // The standard library caches the answer, which is slow to get in a virtual machine.
                #[cfg(feature = "std")]
                let supported = $(std::arch::$detected!($feature))&&+;
                #[cfg(not(feature = "std"))]
                let supported = cfg!(all($(target_feature = $feature),+));
                supported.then_some(Self(()))
            }
        }

        impl Cpu for $name {
            #[inline(always)]
            fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
                $(#[target_feature(enable = $feature)])+
                fn enabled<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                // SAFETY: only `detect` makes a `self`, after checking each of these features.
                unsafe { enabled(work) }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
proof!(
    /// AVX2 and the scalar bit instructions of its generation.
    Avx2,
    is_x86_feature_detected,
    ["avx2", "bmi1", "bmi2", "lzcnt", "popcnt"]
);

#[cfg(target_arch = "x86_64")]
proof!(
    /// AVX-512 with its byte permutes, compress and expand: Ice Lake, Zen 4 and later.
    Avx512,
    is_x86_feature_detected,
    [
        "avx2", "bmi1", "bmi2", "lzcnt", "popcnt", "avx512f", "avx512bw", "avx512cd", "avx512vl",
        "avx512vbmi", "avx512vbmi2", "avx512vpopcntdq"
    ]
);

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
proof!(
    /// The vector instructions of 64-bit ARM.
    Neon,
    is_aarch64_feature_detected,
    ["neon"]
);

#[cfg(all(target_arch = "x86_64", feature = "arithmetic"))]
impl Avx512 {
    /// The features that this proves include all of [`Avx2`]'s.
    pub(crate) fn avx2(self) -> Avx2 {
        Avx2(())
    }
}
