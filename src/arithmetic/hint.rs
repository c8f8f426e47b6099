//! A branch hint for the coding loops.

/// Marks its branch as unlikely. The call itself is optimised away, so unlike a cold function with
/// a body it does not make a hot loop give up its registers.
#[cold]
#[inline(never)]
pub(super) fn unlikely() {}
