//! An assignment's `deadline` and `[late]`.

use serde::Deserialize;
use toml::Value;

use crate::dates::Moment;
use crate::deadline::Deadline;

const EXAMPLE: &str = "2026-03-10T23:59:00+08:00";

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LateKeys {
    percent_per_day: Option<f64>,
    days: Option<u32>,
}

/// `None` if there is no deadline.
pub fn resolve(
    deadline: Option<&Value>,
    late: Option<LateKeys>,
) -> Result<Option<Deadline>, String> {
    let at = match (deadline, late) {
        (None, None) => return Ok(None),
        (None, Some(_)) => return Err("[late] needs a `deadline` above it".to_owned()),
        (Some(value), _) => moment(value)?,
    };
    let Some(LateKeys { percent_per_day, days }) = late else {
        return Ok(Some(Deadline { at, days: 0, percent_per_day: 0.0 }));
    };
    let percent_per_day = percent_per_day.unwrap_or(0.0);
    if !(0.0..=100.0).contains(&percent_per_day) {
        return Err("[late] percent_per_day: expected a number from 0 to 100".to_owned());
    }
    let days = match days {
        Some(days) => days,
        // Work is taken for as long as it is worth anything.
        None if percent_per_day > 0.0 => (100.0 / percent_per_day).ceil() as u32,
        None => return Err("[late]: give `percent_per_day`, `days` or both".to_owned()),
    };
    Ok(Some(Deadline { at, days, percent_per_day }))
}

/// Without an offset, the marks would depend on the time zone of whichever machine grades.
fn moment(value: &Value) -> Result<Moment, String> {
    let datetime = match value {
        Value::Datetime(datetime) => Some(*datetime),
        Value::String(text) => text.parse().ok(),
        _ => None,
    };
    let problem =
        || format!("deadline: expected a date, a time and your offset from UTC, as in {EXAMPLE}");
    let mut datetime = datetime.ok_or_else(problem)?;
    if let Some(time) = &mut datetime.time {
        time.second.get_or_insert(0);
    }
    datetime.to_string().parse().map_err(|_| problem())
}
