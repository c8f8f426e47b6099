//! The public coder and its models. The streams use none of this.

mod adaptive_model;
mod coder;
mod error;
mod model;
mod static_model;

pub use adaptive_model::AdaptiveModel;
pub use coder::{Decoder, Encoder};
pub use error::Error;
pub use model::{MAX_SYMBOLS, MAX_TOTAL, Model};
pub use static_model::StaticModel;
