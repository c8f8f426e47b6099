//! Two ways to share one resource: as many activities as fit, and all jobs with the least waiting.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use super::select;

/// The indices of a largest set of activities that do not overlap, in order of time.
///
/// One activity may start just when another ends. One that takes no time still can't happen in the
/// middle of another.
///
/// The rule is to take the activity that ends first. It can replace the first activity of any best
/// set, since it ends no later, so taking it loses nothing. The same then holds among the
/// activities that start after it.
///
/// ```
/// // Taking the shortest first would leave room for nothing else.
/// assert_eq!(huffstream::greedy::select_activities(&[0..5, 4..6, 5..10])?, [0, 2]);
/// # Ok::<(), huffstream::greedy::ReversedActivity>(())
/// ```
///
/// # Errors
///
/// [`ReversedActivity`] for the first activity that ends before it starts.
pub fn select_activities<T: Ord>(activities: &[Range<T>]) -> Result<Vec<usize>, ReversedActivity> {
    if let Some(index) = activities.iter().position(|activity| activity.end < activity.start) {
        return Err(ReversedActivity { index });
    }
    let mut busy_until = None;
    let chosen = select(
        0..activities.len(),
        // Ties go to the earlier start. Given `3..5` and the empty `5..5`, both fit in that order,
        // but taking `5..5` first would rule out `3..5`.
        |&index| (&activities[index].end, &activities[index].start),
        |&index| {
            let Range { start, end } = &activities[index];
            let free = busy_until <= Some(start);
            if free {
                busy_until = Some(end);
            }
            free
        },
    );
    Ok(chosen.collect())
}

/// The error for an activity that ends before it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReversedActivity {
    /// Its index.
    pub index: usize,
}

impl fmt::Display for ReversedActivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "activity {} ends before it starts", self.index)
    }
}

impl core::error::Error for ReversedActivity {}

/// The result of [`shortest_job_first`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The indices of the jobs, in the order in which they are served.
    pub order: Vec<usize>,
    /// The sum of the times at which the jobs end. It is exact for up to 2³² jobs, and saturates.
    pub total_time: u128,
}

/// The order in which to serve jobs, one at a time, for the least total time in the system.
///
/// If a job comes just before a shorter one, swapping them brings the shorter forward by more than
/// it holds the longer back, and moves no other. So only an ascending order can't be improved.
///
/// ```
/// let schedule = huffstream::greedy::shortest_job_first(&[5, 10, 3]);
/// assert_eq!(schedule.order, [2, 0, 1]);
/// assert_eq!(schedule.total_time, 3 + 8 + 18);
/// ```
pub fn shortest_job_first(service_times: &[u64]) -> Schedule {
    let order: Vec<_> =
        select(0..service_times.len(), |&job| service_times[job], |_| true).collect();
    let (mut clock, mut total_time) = (0, 0u128);
    for &job in &order {
        clock += u128::from(service_times[job]);
        total_time = total_time.saturating_add(clock);
    }
    Schedule { order, total_time }
}
