//! Dates and times, as people type them and as Excel and Moodle rewrite them.
//!
//! Nothing here looks at this machine's time zone or language. A date that could be read two ways
//! is refused.

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone,
};

/// An instant, with the offset in which it is shown.
pub type Moment = DateTime<FixedOffset>;

const ADVICE: &str = "write it as 2026-03-10 23:59";

/// In English, German, French, Spanish and Portuguese, as Moodle and Excel spell them.
const MONTHS: [&str; 12] = [
    "jan january januar janvier janv enero ene janeiro",
    "feb february februar février févr febrero fevereiro fev",
    "mar march märz mär mrz mars marzo março",
    "apr april avril avr abril abr",
    "may mai mayo maio",
    "jun june juni juin junio junho",
    "jul july juli juillet juil julio julho",
    "aug august août agosto ago",
    "sep sept september septembre septiembre setembro set",
    "oct october oktober okt octobre octubre outubro out",
    "nov november novembre noviembre novembro",
    "dec december dezember dez décembre déc diciembre dic dezembro",
];
/// Words inside a date that say nothing.
const FILLERS: [&str; 14] =
    ["t", "at", "de", "um", "à", "às", "uhr", "st", "nd", "rd", "th", "年", "月", "日"];

/// What a cell says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Moment(Moment),
    /// A day, with no time.
    Day(NaiveDate),
}

/// Reads a cell. `near` is a moment of the same term: it lends its offset to a time that has none,
/// and tells the century of a short year.
pub fn parse(cell: &str, near: Moment) -> Result<Written, String> {
    let problem = |cause: &str| format!("`{cell}` {cause}; {ADVICE}");
    let text: String = cell.trim_start_matches('\'').to_lowercase().chars().map(narrow).collect();
    let (date, time, offset) = match from_serial_number(&text, near) {
        Some(moment) if text.contains(['.', ',']) => (moment.date(), Some(moment.time()), None),
        Some(moment) => (moment.date(), None, None),
        None => {
            let parts = Parts::split(&text).ok_or_else(|| problem("is not a date"))?;
            match parts.dates(near.year())[..] {
                [] => return Err(problem("is not a date")),
                [date] => (date, parts.time, parts.offset),
                [one, other, ..] => return Err(problem(&format!("could be {one} or {other}"))),
            }
        }
    };
    Ok(match time {
        Some(time) => Written::Moment(at(date.and_time(time), offset.unwrap_or(*near.offset()))),
        None => Written::Day(date),
    })
}

/// The moment at which clocks of that offset show `local`.
pub fn at(local: NaiveDateTime, offset: FixedOffset) -> Moment {
    offset.from_utc_datetime(&(local - offset))
}

/// From seconds since 1970, as git and the system's clock count.
pub fn from_seconds(seconds: i64, offset: FixedOffset) -> Option<Moment> {
    Some(DateTime::from_timestamp(seconds, 0)?.with_timezone(&offset))
}

/// By this machine's clock, to the second.
pub fn now(offset: FixedOffset) -> Moment {
    let seconds = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    from_seconds(seconds as i64, offset).unwrap_or_default()
}

/// As reports show it.
pub fn show(moment: Moment) -> String {
    moment.format("%Y-%m-%d %H:%M:%S %:z").to_string()
}

/// An input method's digits and punctuation.
fn narrow(character: char) -> char {
    match character {
        '！'..='～' => char::from((u32::from(character) - 0xfee0) as u8),
        _ => character,
    }
}

/// A cell that has lost its format shows Excel's own count of days.
fn from_serial_number(text: &str, near: Moment) -> Option<NaiveDateTime> {
    let days: f64 = text.replace(',', ".").parse().ok()?;
    let start = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN);
    let moment =
        start.checked_add_signed(TimeDelta::try_seconds((days * 86_400.0).round() as i64)?)?;
    // Some workbooks count from 1904, and any other number is no date at all.
    if (moment - near.naive_local()).num_days().abs() <= 366 { Some(moment) } else { None }
}

/// A date taken apart, before the order of its numbers is known.
struct Parts<'t> {
    numbers: Vec<&'t str>,
    /// If it is spelled out.
    month: Option<u32>,
    /// `12.03.2026` has the day first wherever it is written so.
    has_dots: bool,
    time: Option<NaiveTime>,
    offset: Option<FixedOffset>,
}

impl<'t> Parts<'t> {
    fn split(text: &'t str) -> Option<Parts<'t>> {
        let (date, clock) = match text.find(':') {
            Some(colon) => text.split_at(text[..colon].trim_end_matches(is_digit).len()),
            None => (text, ""),
        };
        let numbers: Vec<&str> = runs(date, is_digit).collect();
        let has_dots = date.matches('.').count() >= 2;
        let mut parts = Parts { numbers, month: None, has_dots, time: None, offset: None };
        let mut is_afternoon = None;
        let first_digit = date.find(is_digit)?;
        for (index, piece) in [&date[..first_digit], &date[first_digit..]].into_iter().enumerate() {
            for word in runs(piece, char::is_alphabetic) {
                // Chinese joins the day, its name and the half of the day into one word.
                if word.ends_with("上午") || word.ends_with("下午") {
                    is_afternoon = Some(word.ends_with("下午"));
                } else if let Some(month) = month_named(word) {
                    parts.month = Some(month);
                } else if index > 0 && !FILLERS.contains(&word) && !word.contains(['期', '周']) {
                    // Only before the first number can an unknown word be the day's name.
                    return None;
                }
            }
        }
        if !clock.is_empty() {
            parts.read_clock(clock, is_afternoon)?;
        }
        Some(parts)
    }

    /// `9:05`, `21:05:30.5`, `9:05 pm`, each with or without an offset.
    fn read_clock(&mut self, text: &str, mut is_afternoon: Option<bool>) -> Option<()> {
        let end = text.find(|c: char| !is_digit(c) && c != ':' && c != '.').unwrap_or(text.len());
        let fields: Vec<&str> = text[..end].split('.').next()?.split(':').collect();
        let (mut hour, minute, second): (u32, u32, u32) = match fields[..] {
            [hour, minute] => (hour.parse().ok()?, minute.parse().ok()?, 0),
            [hour, minute, second] => {
                (hour.parse().ok()?, minute.parse().ok()?, second.parse().ok()?)
            }
            _ => return None,
        };
        let rest: String =
            text[end..].chars().filter(|&c| !c.is_whitespace() && c != '.').collect();
        let mut rest = rest.trim_start_matches("uhr");
        for (word, is_later) in [("am", false), ("pm", true), ("上午", false), ("下午", true)] {
            if let Some(after) = rest.strip_prefix(word) {
                (rest, is_afternoon) = (after, Some(is_later));
            }
        }
        match is_afternoon {
            Some(true) if hour < 12 => hour += 12,
            Some(false) if hour == 12 => hour = 0,
            Some(false) if hour > 12 => return None,
            _ => {}
        }
        self.time = Some(NaiveTime::from_hms_opt(hour, minute, second)?);
        if !rest.is_empty() {
            self.offset = Some(offset(rest)?);
        }
        Some(())
    }

    /// Every date that the numbers could stand for.
    fn dates(&self, near_year: i32) -> Vec<NaiveDate> {
        let spelled = self.month.map(|month| month.to_string());
        let orders: Vec<[&str; 3]> = match (spelled.as_deref(), &self.numbers[..]) {
            (Some(month), &[first, last]) => vec![[last, month, first], [first, month, last]],
            (None, &[year, month, day]) if year.len() == 4 => vec![[year, month, day]],
            (None, &[a, b, c]) if self.has_dots => vec![[c, b, a], [a, b, c]],
            (None, &[a, b, c]) => vec![[c, a, b], [c, b, a], [a, b, c]],
            _ => Vec::new(),
        };
        let mut dates: Vec<NaiveDate> =
            orders.iter().filter_map(|it| date(*it, near_year)).collect();
        dates.sort();
        dates.dedup();
        dates
    }
}

fn date([year, month, day]: [&str; 3], near_year: i32) -> Option<NaiveDate> {
    let number: i32 = year.parse().ok()?;
    let year = match year.len() {
        4 => number,
        2 => (near_year - 1..=near_year + 1).find(|year| year % 100 == number)?,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?)
}

/// `z`, `utc`, `+08:00`, `-0500` or `gmt+8`. A name such as `cst` belongs to several zones.
fn offset(text: &str) -> Option<FixedOffset> {
    let signed = text.trim_start_matches("utc").trim_start_matches("gmt");
    if signed.is_empty() || signed == "z" {
        return FixedOffset::east_opt(0);
    }
    let digits = signed.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 { number * 60 } else { number / 100 * 60 + number % 100 };
    FixedOffset::east_opt(if signed.starts_with('-') { -60 * minutes } else { 60 * minutes })
}

fn month_named(word: &str) -> Option<u32> {
    let index = MONTHS.iter().position(|names| names.split(' ').any(|name| name == word))?;
    Some(index as u32 + 1)
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}

fn runs(text: &str, belongs: fn(char) -> bool) -> impl Iterator<Item = &str> {
    text.split(move |c| !belongs(c)).filter(|run| !run.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str) -> String {
        match parse(cell, "2026-03-10T23:59:00+08:00".parse().unwrap()) {
            Ok(Written::Moment(moment)) => show(moment),
            Ok(Written::Day(day)) => day.to_string(),
            Err(cause) => cause,
        }
    }

    #[test]
    fn every_spelling_gives_the_same_moment() {
        for cell in [
            "2026-03-14 21:05",
            "2026-03-14T21:05:00+08:00",
            "2026-03-14 21:05:00.250 +0800",
            "2026/3/14 21:05",
            "2026.3.14 21:05",
            "3/14/2026 21:05",
            "3/14/26 9:05 PM",
            "3/14/2026 9:05:00 p.m.",
            "14/03/2026 21:05",
            "14.03.2026 21:05",
            "14-Mar-26 21:05",
            "March 14th, 2026 at 9:05pm",
            "Saturday, 14 March 2026, 9:05 PM",
            "Samstag, 14. März 2026, 21:05",
            "sábado, 14 de marzo de 2026, 21:05",
            "2026年03月14日 星期六 21:05",
            "2026年3月14日 下午9:05",
            "２０２６－０３－１４ ２１：０５",
            "'2026-03-14 21:05",
            "46095.878472222",
            "46095,878472222",
        ] {
            assert_eq!(read(cell), "2026-03-14 21:05:00 +08:00", "{cell}");
        }
    }

    #[test]
    fn offsets_halves_of_the_day_and_bare_days_are_kept() {
        for (cell, expected) in [
            ("2026-03-14T21:05:00Z", "2026-03-14 21:05:00 +00:00"),
            ("2026-03-14 21:05 GMT-5", "2026-03-14 21:05:00 -05:00"),
            ("2026-03-14 21:05+05:30", "2026-03-14 21:05:00 +05:30"),
            ("3/14/2026 12:05 AM", "2026-03-14 00:05:00 +08:00"),
            ("3/14/2026 12:05 PM", "2026-03-14 12:05:00 +08:00"),
            ("04.03.2026", "2026-03-04"),
            ("3/3/2026", "2026-03-03"),
            ("46095", "2026-03-14"),
        ] {
            assert_eq!(read(cell), expected, "{cell}");
        }
    }

    #[test]
    fn what_is_doubtful_is_refused_with_the_cause() {
        assert!(read("3/4/2026 10:00").contains("could be 2026-03-04 or 2026-04-03"));
        assert!(read("25/03/26").contains("could be 2025-03-26 or 2026-03-25"));
        for cell in [
            "########",
            "14-Mar",
            "2026-02-30",
            "2026-03-14 25:00",
            "2026-03-14 9:00 CST",
            "12",
            ":",
            "1e400",
        ] {
            assert!(read(cell).contains("is not a date"), "{cell}: {}", read(cell));
        }
    }
}
