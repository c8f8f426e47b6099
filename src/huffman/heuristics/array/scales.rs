//! Guessing the scale of one column of an array: the *divisor*, a power of ten or two whose product
//! with each float is an integer, and the *step*, a common factor of the numbers' differences.
//!
//! A float is *short* if that integer needs fewer bits than its significand has, as with 12.75. A
//! *run* is a few sampled numbers from consecutive records.

use super::sample::{RUN, Sample, Sampling};
use super::scatter;
use crate::huffman::format::array::{CommonStep, Decimal, Divisor, ElementType};

/// How many floats of a column are examined for their divisor.
const ASKED: usize = 24;

/// A block holds short decimals if, in a running count, they get this far ahead of other floats
/// before they fall [`HOPELESS_MAJORITY`] behind.
const CONVINCING_MAJORITY: i32 = 8;

/// Nearly every block fails the test, so it has to end after a few floats.
const HOPELESS_MAJORITY: i32 = -2;

/// The count ends after this many floats, as zeros and NaNs do not move it.
const MAX_COUNTED: usize = 48;

/// The quarters of a column's floats that the smaller divisor must suit. A rare long float is
/// cheaper as an exception than as another digit in all the others.
const SUITED_QUARTERS: usize = 3;

/// With more than one float in this many as an exception, no divisor pays.
const UNSUITED_SHARE: usize = 3;

/// Each run that breaks a step calls for this many more that keep to it.
const WITNESSES_PER_STRAY: usize = 2;

/// One run in this many may break the step: it lies in a header, say, or in another array.
const STRAY_SHARE: usize = 8;

/// The most runs that are examined for a step.
const STEP_RUNS: usize = 48;

/// A step needs this many runs that are not constant. Fewer may share a factor by chance.
const MIN_WITNESSES: usize = 4;

/// What a float says about its divisor.
enum Float {
    /// It suits every divisor, or none, and is cheap either way.
    ZeroOrNan,
    /// The least powers of ten and of two that make it a short integer.
    Short(Option<u8>, Option<u8>),
    Long,
}

impl Float {
    #[inline(always)]
    fn of(element: ElementType, bits: u64) -> Self {
        // An integer that needs all of the significand would save nothing. A 64-bit float must
        // leave 12 bits unused, which hardly happens by chance, and may be off in its last places.
        let (fraction_bits, bias, short_bits, max_status) =
            if element.size == 4 { (23, 127, 23, 0) } else { (52, 1023, 40, 4) };
        let magnitude = bits & element.mask() >> 1;
        // The float is under two to this power, and at least half of that.
        let top = (magnitude >> fraction_bits) as i32 - bias + 1;
        if magnitude == 0 || top == bias + 2 {
            return Self::ZeroOrNan;
        }
        let spare_bits = short_bits - top;
        if !(0..short_bits + i32::from(Divisor::MAX_TWO) / 2).contains(&spare_bits) {
            return Self::Long;
        }
        let zeros = (magnitude | 1 << fraction_bits).trailing_zeros() as i32;
        let twos = (fraction_bits + 1 - top - zeros).max(0);
        let twos = (twos <= spare_bits && twos <= Divisor::MAX_TWO.into()).then_some(twos as u8);

        // 77 / 256 is just under the decimal logarithm of two.
        let mut tens = ((spare_bits * 77) >> 8).min(Divisor::MAX_TEN.into()) as u8;
        let (integer, status) = Decimal::new(element, Divisor::PowerOfTen(tens)).split(magnitude);
        if status > max_status {
            return twos.map_or(Self::Long, |_| Self::Short(None, twos));
        }
        let mut digits = integer;
        while tens > 0 && digits % 10 == 0 {
            (digits, tens) = (digits / 10, tens - 1);
        }
        Self::Short(Some(tens), twos)
    }
}

/// Whether the floats from byte `lead` on are mostly short decimals. Their low bytes repeat within
/// each float and not from one to the next, so comparing bytes at a fixed distance misses them.
#[inline(always)]
pub(super) fn holds_decimals(block: &[u8], element: ElementType, lead: usize) -> bool {
    let floats = (block.len() - lead) / element.size;
    let mut majority = 0;
    for i in 0..MAX_COUNTED {
        match Float::of(element, element.load(block, lead + scatter(i, floats) * element.size)) {
            Float::ZeroOrNan => {}
            Float::Short(Some(_), _) => majority += 1,
            _ => majority -= 1,
        }
        if majority == HOPELESS_MAJORITY || majority == CONVINCING_MAJORITY {
            break;
        }
    }
    majority == CONVINCING_MAJORITY
}

/// The divisors worth a cost estimate for a column: one that suits all the short floats examined,
/// and a smaller one that suits three quarters of them.
#[inline(always)]
pub(super) fn divisors(sample: &Sample, sampling: Sampling) -> [Option<Divisor>; 2] {
    let element = sampling.geometry.element;
    if !element.may_be_float() {
        return [None; 2];
    }
    // A float that no power suits counts as needing the highest.
    let (mut tens, mut twos, mut asked) = ([u8::MAX; ASKED], [u8::MAX; ASKED], 0);
    for &bits in sample.of_age(sampling, 0) {
        match Float::of(element, bits) {
            Float::ZeroOrNan => continue,
            Float::Short(ten, two) => {
                (tens[asked], twos[asked]) = (ten.unwrap_or(u8::MAX), two.unwrap_or(u8::MAX));
            }
            Float::Long => {}
        }
        asked += 1;
        if asked == ASKED {
            break;
        }
    }
    let tens = usual_powers(&mut tens[..asked]).map(|powers| powers.map(Divisor::PowerOfTen));
    let twos = usual_powers(&mut twos[..asked]).map(|powers| powers.map(Divisor::PowerOfTwo));
    let [nearly_all, most] = match (tens, twos) {
        (Some(tens), Some(twos)) if twos[0].value() < tens[0].value() => twos,
        (Some(powers), _) | (_, Some(powers)) => powers,
        (None, None) => return [None; 2],
    };
    [Some(nearly_all), (most != nearly_all).then_some(most)]
}

/// The maximum and the upper quartile of `powers`, if over two thirds of the floats have one.
/// `u8::MAX` stands for none.
fn usual_powers(powers: &mut [u8]) -> Option<[u8; 2]> {
    let suited = powers.iter().filter(|&&power| power != u8::MAX).count();
    if UNSUITED_SHARE * (powers.len() - suited) >= powers.len() {
        return None;
    }
    powers.sort_unstable();
    Some([powers[suited - 1], powers[SUITED_QUARTERS * suited / 4]])
}

/// The greatest common divisor of the differences within nearly every run, if that is over one.
/// Runs may be offset from each other, as that drops out when the predictor takes differences.
#[inline(always)]
pub(super) fn step(sample: &Sample, sampling: Sampling) -> Option<CommonStep> {
    let element = sampling.geometry.element;
    // For single bytes a step only permutes the symbols, which gains nothing.
    if element.size == 1 {
        return None;
    }
    let runs = sampling.runs.min(STEP_RUNS);
    let (mut size, mut origin, mut strays, mut witnesses) = (0, None, 0, 0);
    for run in 0..runs {
        let number = |age| sample.of_age(sampling, age)[run];
        let (start, mut common) = (number(0), size);
        for age in 1..RUN {
            common = gcd(element.signed(number(age).wrapping_sub(start)).unsigned_abs(), common);
            if common == 1 {
                break;
            }
        }
        if common == 1 {
            strays += 1;
            if STRAY_SHARE * strays > runs {
                return None;
            }
        } else {
            (size, origin) = (common, origin.or(Some(start)));
            witnesses += usize::from((1..RUN).any(|age| number(age) != number(0)));
        }
    }
    let is_proven = size > 1 && witnesses >= MIN_WITNESSES + WITNESSES_PER_STRAY * strays;
    origin.filter(|_| is_proven).map(|origin| CommonStep::new(origin, size))
}

/// Euclid's algorithm, which takes one division where `b` divides `a`.
fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a }
}
