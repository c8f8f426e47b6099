//! Proofs of CPU support. Holding one makes that instruction set's intrinsics sound to call.

#![allow(unsafe_code)]
#![allow(unused_macros, reason = "a target has some of the back ends, or none")]

/// Calls `$then` for each method of [`Cpu`]. They all do the same, and exist so that a profile shows
/// each hot loop under a name of its own.
macro_rules! entry_points {
    ($then:ident! $arguments:tt) => {
        entry_points!($then $arguments:
            vectorize counting planning partitioning packing merging unpacking transposing
            predicting scaling searching range_coding
        );
    };
    ($then:ident $arguments:tt: $($name:ident)+) => {
        $($then!($name $arguments);)+
    };
}

macro_rules! plain_entry {
    ($name:ident []) => {
        /// Runs `work` in a function compiled for this instruction set.
        ///
        /// Only inlined code gains from it, so mark the closure and what it calls
        /// `#[inline(always)]`.
        // Not `always` here: in a debug build, the stack frames of all the work would then add up.
        #[inline]
        #[allow(dead_code, reason = "some serve an optional feature")]
        fn $name<T>(self, work: impl FnOnce() -> T) -> T {
            work()
        }
    };
}

macro_rules! vector_entry {
    ($name:ident [$($feature:tt),+]) => {
        #[inline(always)]
        fn $name<T>(self, work: impl FnOnce() -> T) -> T {
            $(#[target_feature(enable = $feature)])+
            unsafe fn $name<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: only `detect` makes a `self`, after checking each of these features.
            unsafe { $name(work) }
        }
    };
}

/// An instruction set that the running CPU is known to have.
pub(crate) trait Cpu: Copy {
    entry_points!(plain_entry![]);
}

/// No instructions beyond the target's baseline.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Portable;

impl Cpu for Portable {}

/// Whether the CPU has `$feature`. Without `std` there is nobody to ask at run time.
macro_rules! supported {
    (enabled_at_compile_time, $feature:tt) => {
        cfg!(target_feature = $feature)
    };
    ($detected:ident, $feature:tt) => {{
        // The standard library caches the answer, which is slow to get in a virtual machine.
        #[cfg(feature = "std")]
        let supported = std::arch::$detected!($feature);
        #[cfg(not(feature = "std"))]
        let supported = cfg!(target_feature = $feature);
        supported
    }};
}

/// Declares the proof types and [`Isa`]. What is detected and what is enabled come from the same
/// list of features, so they cannot drift apart.
macro_rules! proofs {
    ({} $(
        #[doc = $doc:literal] #[cfg($cfg:meta)]
        $proof:ident, $name:ident, $test:ident, [$($feature:tt),+];
    )+) => {
        $(
            #[doc = $doc]
            #[cfg($cfg)]
            #[derive(Clone, Copy, PartialEq, Eq, Hash)]
            pub(crate) struct $proof(());

            #[cfg($cfg)]
            impl $proof {
                pub(crate) fn detect() -> Option<Self> {
                    ($(supported!($test, $feature))&&+).then_some(Self(()))
                }
            }

            #[cfg($cfg)]
            impl Cpu for $proof {
                entry_points!(vector_entry![$($feature),+]);
            }
        )+

        /// The proof of one instruction set.
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(crate) enum Isa {
            Portable(Portable),
            $(#[cfg($cfg)] $proof($proof),)+
        }

        impl Isa {
            /// Those that this CPU has, slowest first.
            pub(super) fn detect() -> impl Iterator<Item = Self> {
                let all = [
                    Some(Self::Portable(Portable)),
                    $(#[cfg($cfg)] $proof::detect().map(Self::$proof),)+
                ];
                all.into_iter().flatten()
            }

            pub(super) fn name(self) -> &'static str {
                match self {
                    Self::Portable(_) => "portable",
                    $(#[cfg($cfg)] Self::$proof(_) => stringify!($name),)+
                }
            }
        }
    };
}

pub(super) use proofs;

super::back_ends!(proofs! {});
