//! Counts a block, has it planned, and carries the plan out.

use super::kernels::{CHUNK, with_kernels};
use super::learner::Learner;
use super::plan::{self, Offers, Plan};
use super::planes::Shape;
use super::survey::Survey;
use super::table::Table;
use super::tally::Tally;
use super::{Coding, Layout, MAX_EXCESS, Source, packed, sliced, split};
use crate::buffer::{Queue, Scratch};
use crate::{Backend, EncoderOptions, Level, Planes};

/// Space beyond a payload's expected length: for a table that pays later, and for kernels to overrun.
const SLACK: usize = MAX_EXCESS + CHUNK;

/// A flushed block under this size is a message: it feeds the learner.
const SHORT: usize = 4 << 10;

/// Under this size, looking for planes costs more than coding the block.
const MIN_SURVEYED: usize = 2 << 10;

pub(crate) struct BlockEncoder {
    level: Level,
    planes: Planes,
    short: usize,
    trained: Option<Table>,
    kept: Option<Table>,
    learner: Learner,
    /// Whether rotating paid when it was last tried. Trying takes a second survey.
    rotation_pays: Option<bool>,
    planes_scratch: Scratch,
    writer: PayloadWriter,
}

impl BlockEncoder {
    pub(crate) fn new(options: &EncoderOptions, block_size: usize) -> Self {
        Self {
            level: options.level,
            planes: options.planes,
            short: SHORT.min(block_size),
            trained: options.table.as_ref().map(|trained| trained.table().clone()),
            kept: None,
            learner: Learner::NEW,
            rotation_pays: None,
            planes_scratch: Scratch::default(),
            writer: PayloadWriter {
                backend: options.backend,
                packed: None,
                scratch: Scratch::default(),
            },
        }
    }

    /// Forgets everything learned.
    pub(crate) fn restart(&mut self) {
        (self.kept, self.learner, self.rotation_pays) = (None, Learner::NEW, None);
    }

    /// How much of `plain` the next block should hold.
    pub(crate) fn next_block_len(&self, plain: &[u8]) -> usize {
        match self.level {
            Level::Default => plain.len(),
            Level::Best => split::first_piece(self.writer.backend, plain, self.planes),
        }
    }

    /// Codes `plain`, which is not empty, into the spare space of `out` after `skip` bytes. Returns
    /// the coding and the payload's length, or `None` if the block is better stored.
    pub(crate) fn encode(
        &mut self,
        plain: &[u8],
        out: &mut Queue,
        skip: usize,
    ) -> Option<(Coding, usize)> {
        let min_surveyed =
            if matches!(self.planes, Planes::Auto | Planes::Off) { MIN_SURVEYED } else { CHUNK };
        if plain.len() >= min_surveyed {
            return self.encode_long(plain, out, skip);
        }
        let plan = self.plan(plain, &mut Tally::of_short(plain), None);
        self.carry_out(&plan, plain, space(out, skip, plain.len()))
    }

    // Its surveys would otherwise weigh on the stack frame of every short message.
    #[inline(never)]
    fn encode_long(
        &mut self,
        plain: &[u8],
        out: &mut Queue,
        skip: usize,
    ) -> Option<(Coding, usize)> {
        let mut surveys = [Survey::EMPTY, Survey::EMPTY];
        let (planes, bits) = self.survey(plain, &mut surveys);
        let survey = &surveys[usize::from(planes.is_some_and(|shape| shape.rotated))];
        let plan = self.plan(plain, &mut survey.whole(), planes);
        if let Plan::Stored = plan {
            return None;
        }
        let mut attempt = |room: usize| {
            let out = space(out, skip, room);
            match plan {
                Plan::Planes(shape) => self.encode_planes(plain, shape, survey, out),
                _ => self.carry_out(&plan, plain, out),
            }
        };
        // New space has to be zeroed, so start with an eighth more than the estimate.
        let likely = plain.len().min(bits / 7);
        attempt(likely).or_else(|| if likely < plain.len() { attempt(plain.len()) } else { None })
    }

    /// Counts the block as it is, rotated or both. Gives the best split if one pays, and about what
    /// the block will cost.
    fn survey(
        &mut self,
        plain: &[u8],
        [straight, rotated]: &mut [Survey; 2],
    ) -> (Option<Shape>, usize) {
        let take = |survey: &mut Survey, rotated| {
            with_kernels!(self.writer.backend, |_| {
                survey.count(plain, self.level, rotated);
                plan::weigh_planes(self.level, &survey.whole(), survey.best_planes(self.planes))
            })
        };
        let trusted = self.rotation_pays.filter(|_| self.level == Level::Default);
        if trusted == Some(true)
            && let split @ (Some(_), _) = take(rotated, true)
        {
            return split;
        }
        let unrotated = take(straight, false);
        if unrotated.0.is_none() || trusted.is_some() {
            return unrotated;
        }
        let split = take(rotated, true);
        let pays = split.0.is_some() && split.1 < unrotated.1;
        self.rotation_pays = Some(pays);
        if pays { split } else { unrotated }
    }

    fn plan(&mut self, plain: &[u8], tally: &mut Tally, planes: Option<Shape>) -> Plan {
        let offers = Offers {
            whole_block: true,
            planes,
            kept: self.kept.as_ref(),
            trained: self.trained.as_ref(),
            learner: (plain.len() < self.short).then_some(&mut self.learner),
        };
        plan::choose(self.writer.backend, self.level, plain, tally, offers)
    }

    fn carry_out(&mut self, plan: &Plan, plain: &[u8], out: &mut [u8]) -> Option<(Coding, usize)> {
        let (coding, len) = self.writer.write(plan, plain, out)?;
        // An estimate can mislead. Only the learner may spend now to save later.
        let invests = matches!(plan, Plan::Huffman(_, Source::New, _))
            && plain.len() < self.short
            && self.learner.has_past(plain.len());
        let allowance = if invests { MAX_EXCESS } else { 0 };
        if len > plain.len() + allowance {
            return None;
        }
        if let Plan::Huffman(_, Source::New, table) = plan {
            self.kept = Some(table.clone());
        }
        Some((coding, len))
    }

    fn encode_planes(
        &mut self,
        plain: &[u8],
        shape: Shape,
        survey: &Survey,
        out: &mut [u8],
    ) -> Option<(Coding, usize)> {
        let (backend, width) = (self.writer.backend, shape.width as usize);
        let mut planes = shape.space(plain.len(), &mut self.planes_scratch);
        shape.split(backend, plain, &mut planes);
        out[0] = shape.to_byte();
        let mut written = 1;
        for (i, plane) in planes[..width].iter().enumerate() {
            let plan = plan::choose(
                backend,
                self.level,
                plane,
                &mut survey.plane(i, width),
                Offers::default(),
            );
            let (kind, payload) = out[written..].split_first_mut()?;
            let (coding, len) = match self.writer.write(&plan, plane, payload) {
                Some(coded) => coded,
                None => {
                    payload.get_mut(..plane.len())?.copy_from_slice(plane);
                    (Coding::Stored, plane.len())
                }
            };
            *kind = coding.kind();
            written += 1 + len;
        }
        (written < plain.len()).then_some((Coding::Planes, written))
    }
}

/// Space for a payload of about `len` bytes, which the frame may still move up by a word.
fn space(out: &mut Queue, skip: usize, len: usize) -> &mut [u8] {
    &mut out.spare(skip + len + SLACK + size_of::<u64>())[skip..][..len + SLACK]
}

/// Writes the payload of a block or a plane.
struct PayloadWriter {
    backend: Backend,
    /// For the table used last, since short blocks tend to share one.
    packed: Option<packed::Encoder>,
    scratch: Scratch,
}

impl PayloadWriter {
    /// `None` if the bytes are to be stored, or do not fit.
    fn write(&mut self, plan: &Plan, plain: &[u8], out: &mut [u8]) -> Option<(Coding, usize)> {
        let (layout, source, table) = match plan {
            Plan::Stored | Plan::Planes(_) => return None,
            Plan::Run => {
                *out.first_mut()? = plain[0];
                return Some((Coding::Run, 1));
            }
            Plan::Huffman(layout, source, table) => (*layout, *source, table),
        };
        let table_len = match source {
            Source::Once | Source::New => table.write(out)?,
            Source::Kept | Source::Trained => 0,
        };
        let out = &mut out[table_len..];
        let len = match layout {
            Layout::Sliced => sliced::encode(self.backend, table, plain, out, &mut self.scratch),
            Layout::Packed => {
                let packed = match &mut self.packed {
                    Some(packed) if packed.table() == table => packed,
                    stale => stale.insert(packed::Encoder::new(table)),
                };
                with_kernels!(self.backend, |_| packed.encode(plain, out))
            }
        }?;
        Some((Coding::Huffman(layout, source), table_len + len))
    }
}
