//! One part of a class, graded by itself.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::fingerprint::Fingerprint;

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which one.
    pub index: u32,
    /// Of how many.
    pub count: u32,
}

impl Shard {
    /// The shard of a submission goes by its name alone, so that a late one moves no other.
    pub fn of(submission: &str, count: u32) -> Shard {
        let index = Fingerprint::of(&submission).number() % u128::from(count);
        Shard { index: index as u32 + 1, count }
    }

    /// Whether the submission of this name is graded here.
    pub fn holds(self, submission: &str) -> bool {
        Shard::of(submission, self.count) == self
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        parse()
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("expected I/N with I from 1 to N, such as 2/8")
    }
}

/// The whole class, as one shard saw it when it began.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Seen {
    /// When that was, in milliseconds since 1970.
    pub time: u64,
    /// By the number of a shard, a digest of its students' files and adjustments.
    pub shards: BTreeMap<u32, String>,
}
