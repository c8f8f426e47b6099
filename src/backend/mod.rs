//! Which instruction set the kernels use.

mod kernels;
mod list;

use core::{fmt, str::FromStr};

pub(crate) use kernels::*;
pub(crate) use list::{back_ends, dispatch, kernel_modules};

/// A set of kernels that this CPU can run.
///
/// Every back end writes the same bytes and reads every stream, so the choice only affects speed.
/// The default is the fastest one; tests and benchmarks pick another through the options. A value
/// exists only for a back end that the CPU supports.
///
/// With the `std` feature the CPU is asked at run time. Without it, only the target features that
/// were enabled at compile time count. So it is in WebAssembly, where the vector back end needs
/// `-C target-feature=+simd128`.
///
/// ```
/// use huffstream::Backend;
///
/// assert_eq!("portable".parse(), Ok(Backend::PORTABLE));
/// assert_eq!(Backend::available().last(), Some(Backend::default()));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Backend(pub(crate) Isa);

impl Backend {
    /// Safe Rust that runs everywhere.
    pub const PORTABLE: Self = Self(Isa::Portable(Portable));

    /// The back ends that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Isa::detect().map(Self)
    }

    /// `portable`, `avx2`, `avx512`, `neon` or `simd128`. [`str::parse`] is the inverse.
    pub fn name(self) -> &'static str {
        self.0.name()
    }
}

impl Default for Backend {
    /// The fastest back end that this CPU can run.
    fn default() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Backend {
    type Err = ParseBackendError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::available()
            .find(|backend| backend.name().eq_ignore_ascii_case(name.trim()))
            .ok_or(ParseBackendError(()))
    }
}

/// The name is not that of a [`Backend`] which this CPU can run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseBackendError(());

impl fmt::Display for ParseBackendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("not a back end that this CPU can run; it has")?;
        let mut separator = ":";
        for backend in Backend::available() {
            write!(f, "{separator} {backend}")?;
            separator = ",";
        }
        Ok(())
    }
}

impl core::error::Error for ParseBackendError {}
