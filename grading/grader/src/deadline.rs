//! When work is due, and what it costs to be late.

use serde::{Deserialize, Serialize};

use crate::dates::Moment;

const SECONDS_PER_DAY: u64 = 24 * 60 * 60;

/// One student's deadline, which is the assignment's unless they have an extension.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deadline {
    /// Work of this very second is on time.
    pub at: Moment,
    /// How many days after it work is still taken; 0 without `[late]`.
    pub days: u32,
    /// Of the earned mark, for each day begun.
    pub percent_per_day: f64,
}

impl Deadline {
    /// How many days have begun between the deadline and `handed_in`.
    pub fn days_late(self, handed_in: Moment) -> u32 {
        let seconds = (handed_in - self.at).num_seconds().max(0) as u64;
        u32::try_from(seconds.div_ceil(SECONDS_PER_DAY)).unwrap_or(u32::MAX)
    }

    /// Whether work of that time counts at all.
    pub fn takes(self, handed_in: Moment) -> bool {
        self.days_late(handed_in) <= self.days
    }

    /// The part of the earned mark that is lost, from 0 to 1.
    pub fn penalty(self, handed_in: Moment) -> f64 {
        if !self.takes(handed_in) {
            return 1.0;
        }
        (self.percent_per_day * f64::from(self.days_late(handed_in)) / 100.0).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_is_begun_by_its_first_second() {
        let at = "2026-03-10T23:59:00+08:00".parse().unwrap();
        let deadline = Deadline { at, days: 3, percent_per_day: 10.0 };
        for (handed_in, penalty) in [
            ("2026-03-01T00:00:00+08:00", 0.0),
            ("2026-03-10T15:59:00Z", 0.0),
            ("2026-03-10T15:59:01Z", 0.1),
            ("2026-03-11T23:59:00+08:00", 0.1),
            ("2026-03-11T23:59:01+08:00", 0.2),
            ("2026-03-13T23:59:00+08:00", 0.3),
            ("2026-03-13T23:59:01+08:00", 1.0),
        ] {
            assert_eq!(deadline.penalty(handed_in.parse().unwrap()), penalty, "{handed_in}");
        }
        let steep = Deadline { percent_per_day: 60.0, ..deadline };
        assert_eq!(steep.penalty("2026-03-12T12:00:00Z".parse().unwrap()), 1.0);
    }
}
