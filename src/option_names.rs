//! The option enums as text, for command lines and configuration files.

use core::fmt;
use core::str::FromStr;

use crate::{ElementSize, Endianness, Level, Method, Order, Planes, Revision};

/// The text does not name a value of an option such as [`Method`] or [`Level`]. The message lists
/// the names that do.
///
/// ```
/// use huffstream::{Level, Planes};
///
/// assert_eq!("best".parse(), Ok(Level::Best));
/// assert_eq!(Planes::Four.to_string(), "4");
/// let error = "fast".parse::<Level>().unwrap_err();
/// assert_eq!(error.to_string(), "unknown level; expected one of: default, best");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseOptionError {
    option: &'static str,
    names: &'static [&'static str],
}

impl fmt::Display for ParseOptionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown {}; expected one of: {}", self.option, self.names.join(", "))
    }
}

impl core::error::Error for ParseOptionError {}

/// Gives an enum `NAMES`, `Display` and `FromStr` from one table. A value may have other
/// spellings after its name, which are parsed but never printed.
macro_rules! names {
    ($type:ident, $option:literal, {
        $($(#[$cfg:meta])? $variant:ident $(($field:path))? => $name:literal $(| $alias:literal)*,)+
    }) => {
        impl $type {
            /// The name of each value, as `Display` writes it. [`str::parse`] reads it back, in
            /// either case and with white space around it.
            pub const NAMES: &'static [&'static str] = &[$($(#[$cfg])? $name),+];
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $($(#[$cfg])? Self::$variant $(($field))? => $name,)+
                })
            }
        }

        impl FromStr for $type {
            type Err = ParseOptionError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let is = |name: &str| name.eq_ignore_ascii_case(text.trim());
                match () {
                    $($(#[$cfg])? () if is($name) $(|| is($alias))* => {
                        Ok(Self::$variant $(($field))?)
                    })+
                    () => Err(ParseOptionError { option: $option, names: Self::NAMES }),
                }
            }
        }
    };
}

names!(Method, "method", {
    Huffman => "huffman",
    #[cfg(feature = "arithmetic")]
    Arithmetic(Order::Zero) => "arithmetic=0",
    #[cfg(feature = "arithmetic")]
    Arithmetic(Order::One) => "arithmetic=1" | "arithmetic",
    #[cfg(feature = "arithmetic")]
    Arithmetic(Order::Two) => "arithmetic=2",
});

names!(Order, "order", {
    Zero => "0",
    One => "1",
    Two => "2",
});

names!(Level, "level", {
    Default => "default",
    Best => "best",
});

names!(Planes, "element width", {
    Auto => "auto",
    Off => "off",
    Two => "2",
    Four => "4",
    Eight => "8",
});

names!(Revision, "revision", {
    First => "1",
    Second => "2",
});

names!(ElementSize, "element", {
    One => "1" | "u8" | "i8",
    Two => "2" | "u16" | "i16" | "f16" | "bf16",
    Three => "3" | "u24" | "i24",
    Four => "4" | "u32" | "i32" | "f32",
    Eight => "8" | "u64" | "i64" | "f64",
});

names!(Endianness, "byte order", {
    Little => "little" | "le" | "little-endian",
    Big => "big" | "be" | "big-endian",
});
