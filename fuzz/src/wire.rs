//! A valid stream taken apart as `docs/format.md` says, edited, and put together again.

use arbitrary::Arbitrary;

use crate::pick;

const STORED: u8 = 0x00;
const RUN: u8 = 0x01;
const NOISE: u8 = 0x0C;
const INDEX: u8 = 0x70;
const LAST_SKIPPABLE: u8 = 0x77;
const INDEXED_END: u8 = 0x7E;
const END: u8 = 0x7F;
const END_OF_MESSAGE: u8 = 0x80;

/// The header's byte of flags, and two of its bits.
const FLAGS: usize = 4;
const CHECKED: u8 = 0x10;
const HAS_TABLE: u8 = 0x40;

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Change {
    Add(i8),
    Shift(i8),
    Set(u64),
}

impl Change {
    fn apply(self, number: &mut u64) {
        *number = match self {
            Self::Add(amount) => number.wrapping_add_signed(amount.into()),
            Self::Shift(bits) => number.rotate_left((bits % 8).rem_euclid(64) as u32),
            Self::Set(other) => other,
        };
    }
}

/// Something done to one element, or to the stream around it.
#[derive(Arbitrary, Debug)]
pub enum Edit {
    /// Near the front of the payload, where tables and shapes lie.
    XorFront {
        at: u8,
        bits: u8,
    },
    Xor {
        at: u16,
        bits: u8,
    },
    /// Replaces the payload's last bytes. Its stated length follows.
    Tail {
        cut: u16,
        bytes: Vec<u8>,
    },
    Tag(u8),
    PlainLen(Change),
    CodedLen(Change),
    Remove,
    Repeat,
    Swap(u8),
    Insert {
        tag: u8,
        plain_len: u16,
        payload: Vec<u8>,
    },
    Header {
        at: u8,
        bits: u8,
    },
    /// Changes the index entry `to` into something near the entry `from`.
    Entry {
        from: u8,
        to: u8,
        change: Change,
    },
    /// Makes the end mark state the lengths as they now are.
    Recount,
}

/// A block, a skippable block or an end mark. It writes only the fields that its tag calls for.
#[derive(Clone, Default)]
struct Element {
    tag: u8,
    plain_len: u64,
    coded_len: u64,
    payload: Vec<u8>,
    check: [u8; 4],
}

impl Element {
    fn is_block(&self) -> bool {
        !matches!(self.tag, INDEX..=LAST_SKIPPABLE | INDEXED_END | END)
    }

    fn parse(coded: &mut &[u8], checked: bool) -> Self {
        let mut element = Self { tag: take::<1>(coded)[0], ..Self::default() };
        let payload_len;
        (element.plain_len, payload_len) = match element.tag {
            END => (take_varint(coded), 0),
            INDEXED_END => (u64::from_le_bytes(take(coded)), 0),
            INDEX..=LAST_SKIPPABLE => (0, take_varint(coded)),
            tag => match (take_varint(coded), tag & !END_OF_MESSAGE) {
                (len, STORED | NOISE) => (len, len),
                (len, RUN) => (len, 1),
                (len, _) => (len, take_varint(coded)),
            },
        };
        if element.tag == INDEXED_END {
            element.coded_len = u64::from_le_bytes(take(coded));
        }
        element.payload = coded.split_off(..payload_len as usize).unwrap().to_vec();
        if checked || !element.is_block() {
            element.check = take(coded);
        }
        element
    }

    fn head(&self) -> Vec<u8> {
        let (mut head, payload_len) = (vec![self.tag], self.payload.len() as u64);
        match (self.tag, self.tag & !END_OF_MESSAGE) {
            (INDEXED_END, _) => {
                head.extend([self.plain_len, self.coded_len].map(u64::to_le_bytes).as_flattened());
            }
            (END, _) | (_, RUN) => put_varint(&mut head, self.plain_len),
            (INDEX..=LAST_SKIPPABLE, _) | (_, STORED | NOISE) => put_varint(&mut head, payload_len),
            _ => {
                put_varint(&mut head, self.plain_len);
                put_varint(&mut head, payload_len);
            }
        }
        head
    }

    /// The plain bytes that its head claims.
    fn advance(&self) -> u64 {
        match self.tag & !END_OF_MESSAGE {
            STORED | NOISE => self.payload.len() as u64,
            _ if self.is_block() => self.plain_len,
            _ => 0,
        }
    }
}

pub struct Stream {
    header: Vec<u8>,
    elements: Vec<Element>,
}

impl Stream {
    pub fn parse(mut coded: &[u8]) -> Self {
        let flags = coded[FLAGS];
        let header = coded.split_off(..if flags & HAS_TABLE == 0 { 6 } else { 10 }).unwrap();
        let mut elements = Vec::new();
        while !coded.is_empty() {
            elements.push(Element::parse(&mut coded, flags & CHECKED != 0));
        }
        Self { header: header.to_vec(), elements }
    }

    /// Edits the element `target`, which counts from the end if it is negative.
    pub fn edit(&mut self, target: i8, edit: &Edit) {
        let len = self.elements.len();
        let Some(target) = isize::from(target).checked_rem_euclid(len as isize) else { return };
        let target = target as usize;
        let element = &mut self.elements[target];
        match *edit {
            Edit::XorFront { at, bits } => xor(&mut element.payload, u16::from(at % 32), bits),
            Edit::Xor { at, bits } => xor(&mut element.payload, at, bits),
            Edit::Tail { cut, ref bytes } => {
                let len = element.payload.len();
                element.payload.truncate(len - usize::from(cut) % (len + 1));
                element.payload.extend_from_slice(bytes);
            }
            Edit::Tag(tag) => element.tag = tag,
            Edit::PlainLen(change) => change.apply(&mut element.plain_len),
            Edit::CodedLen(change) => change.apply(&mut self.elements[len - 1].coded_len),
            Edit::Remove => _ = self.elements.remove(target),
            Edit::Repeat => self.elements.insert(target, self.elements[target].clone()),
            Edit::Swap(other) => self.elements.swap(target, usize::from(other) % len),
            Edit::Insert { tag, plain_len, ref payload } => {
                let (plain_len, payload) = (plain_len.into(), payload.clone());
                let element = Element { tag, plain_len, payload, ..Element::default() };
                self.elements.insert(target, element);
            }
            Edit::Header { at, bits } => xor(&mut self.header, at.into(), bits),
            Edit::Entry { from, to, change } => {
                let index = self.elements.iter_mut().filter(|element| element.tag == INDEX);
                let mut entries: Vec<_> =
                    index.flat_map(|element| element.payload.as_chunks_mut().0).collect();
                let Some(from) = pick(&mut entries, from) else { return };
                let mut entry = u64::from_le_bytes(**from);
                change.apply(&mut entry);
                **pick(&mut entries, to).unwrap() = entry.to_le_bytes();
            }
            Edit::Recount => {
                let mut coded = Vec::new();
                self.write(&mut coded, false);
                let advances = self.elements.iter().map(Element::advance);
                let plain_len = advances.fold(0, u64::wrapping_add);
                let last = &mut self.elements[len - 1];
                if !last.is_block() {
                    (last.plain_len, last.coded_len) = (plain_len, coded.len() as u64);
                }
            }
        }
    }

    /// Appends the stream. With `seal`, skippable blocks and end marks get the right checks.
    ///
    /// Returns where each checked block starts, and where its check lies.
    pub fn write(&self, coded: &mut Vec<u8>, seal: bool) -> Vec<(u64, usize)> {
        // A reader that comes from the back takes the index's position from the end mark.
        let indexed_end = self.elements.last().filter(|last| last.tag == INDEXED_END);
        let (mut position, mut checks) = (0_u64, Vec::new());
        coded.extend_from_slice(&self.header);
        for element in &self.elements {
            let (start, head) = (coded.len() as u64, element.head());
            coded.extend_from_slice(&head);
            coded.extend_from_slice(&element.payload);
            position = position.wrapping_add(element.advance());
            if element.is_block() {
                if self.header[FLAGS] & CHECKED != 0 {
                    checks.push((start, coded.len()));
                    coded.extend_from_slice(&element.check);
                }
            } else if seal {
                let position = match (element.tag, indexed_end) {
                    (END | INDEXED_END, _) => element.plain_len,
                    (INDEX, Some(end)) => end.plain_len,
                    _ => position,
                };
                let covered = [&self.header, &position.to_le_bytes()[..], &element.payload, &head];
                coded.extend_from_slice(&crc32fast::hash(&covered.concat()).to_le_bytes());
            } else {
                coded.extend_from_slice(&element.check);
            }
        }
        checks
    }
}

fn xor(bytes: &mut [u8], at: u16, bits: u8) {
    if let Some(byte) = pick(bytes, at) {
        *byte ^= bits;
    }
}

fn take<const N: usize>(coded: &mut &[u8]) -> [u8; N] {
    coded.split_off(..N).unwrap().try_into().unwrap()
}

fn take_varint(coded: &mut &[u8]) -> u64 {
    match take(coded) {
        [last @ ..0x80] => last.into(),
        [low] => u64::from(low & 0x7F) | take_varint(coded) << 7,
    }
}

fn put_varint(head: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        head.push(number as u8 | 0x80);
        number >>= 7;
    }
    head.push(number as u8);
}
