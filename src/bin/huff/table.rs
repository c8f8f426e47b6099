//! `--table`: a trained table, read from its file.

use std::path::Path;

use huffstream::TrainedTable;

use crate::input::Input;
use crate::report::{Failure, Result};

/// Far more than any table takes, so that naming a huge file by mistake costs nothing.
const MAX_TABLE_LEN: usize = 4 << 10;

pub struct TableFile {
    pub table: TrainedTable,
    /// Kept so that no output replaces it and `--rm` spares it.
    pub source: Input,
}

impl TableFile {
    pub fn load(path: &Path) -> Result<Self> {
        let source = Input::open(path)?;
        let bytes = source.read_up_to(MAX_TABLE_LEN)?;
        let table = TrainedTable::from_bytes(&bytes).map_err(|e| Failure::new(&source.name, e))?;
        Ok(Self { table, source })
    }
}
