//! Which submission is which student's. Nothing doubtful is matched.
//!
//! | Submission | Matches by |
//! |---|---|
//! | From Canvas | The `ID` column, unless the name beside it is plainly another's |
//! | From Moodle | The participant's number in a worksheet, and else the full name |
//! | Any other | An identifier or the full name, with nothing left over but words such as `lab3` |
//!
//! A match holds only if it is the one student for that submission, and the one submission for
//! that student. In a course, a student may go by one name in Canvas and another in git; such rows
//! are joined if no assignment has work under both.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::Identity;
use crate::identity::is_number;
use crate::names::{name_key, words};
use crate::results::{Account, Graded, Results};

/// Students add these to a name, perhaps with a number. They tell nobody apart.
const LABELS: [&str; 14] = [
    "assignment",
    "code",
    "compiler",
    "final",
    "homework",
    "hw",
    "lab",
    "proj",
    "project",
    "submission",
    "v",
    "作业",
    "实验",
    "大作业",
];

/// A row of a roster.
#[derive(Default)]
pub struct Student {
    /// How warnings call them.
    pub label: String,
    /// The full name, in each order in which it may be written.
    pub names: Vec<String>,
    /// Student number, login and address: whatever is theirs alone.
    pub identifiers: Vec<String>,
    /// Canvas's `ID`.
    pub canvas_id: Option<String>,
    /// Moodle's number for them in one assignment.
    pub participant: Option<String>,
}

/// The outcome of matching a class.
pub struct Matches<'a> {
    /// For each student, in order.
    pub submissions: Vec<Option<Cow<'a, Graded>>>,
    /// On every student and submission that is left over, and every blank.
    pub warnings: Vec<String>,
}

/// Pairs the students with the submissions.
pub fn pair<'a>(students: &[Student], results: &'a Results) -> Matches<'a> {
    let index = Index::new(students, results);
    let (mut claims, mut warnings) = (vec![Vec::new(); students.len()], Vec::new());
    for graded in &results.submissions {
        let (rows, name) = (index.rows_of(graded), &graded.name);
        match Vec::from_iter(rows)[..] {
            [row] => claims[row].push(graded),
            [] => warnings.push(format!("unmatched: `{name}` is not in the roster")),
            _ => warnings.push(format!("unmatched: `{name}` fits several students in the roster")),
        }
    }
    let mut submissions = Vec::new();
    for (claims, Student { label, .. }) in claims.iter().zip(students) {
        let joined = join(claims, results.is_course);
        match &joined {
            Some(graded) if graded.score.is_none() => warnings.push(left_blank(graded)),
            Some(_) => {}
            None if claims.is_empty() => warnings.push(format!("no submission: {label}")),
            None => {
                for Graded { name, .. } in claims {
                    warnings.push(format!("unmatched: `{name}` is one of several for {label}"));
                }
            }
        }
        submissions.push(joined);
    }
    Matches { submissions, warnings }
}

/// The marks of all the rows that fit one student. `None` if two are for the same assignment.
fn join<'a>(claims: &[&'a Graded], is_course: bool) -> Option<Cow<'a, Graded>> {
    let (&first, others) = claims.split_first()?;
    let mut joined = Cow::Borrowed(first);
    let has_mark =
        |account: &Account| account.submission.is_some() || !account.adjustments.is_empty();
    for other in others {
        // The first release did not say which assignments a row has work for.
        if !other.assignments.iter().any(has_mark) {
            return None;
        }
        let joined = joined.to_mut();
        for (own, account) in joined.assignments.iter_mut().zip(&other.assignments) {
            match (has_mark(own), has_mark(account)) {
                (true, true) => return None,
                (false, true) => *own = account.clone(),
                (_, false) => {}
            }
        }
        joined.add_up(is_course);
    }
    Some(joined)
}

fn left_blank(graded: &Graded) -> String {
    match graded.assignments.iter().find_map(Account::why_blank) {
        Some(cause) => format!("left blank, since {}: `{}`", cause.summary, graded.name),
        None => format!("left blank after a grader error: `{}`", graded.name),
    }
}

type Rows = BTreeSet<usize>;

/// The rows of a roster, by all that they can be found by.
struct Index<'a> {
    students: &'a [Student],
    by_name: HashMap<String, Rows>,
    by_identifier: HashMap<String, Rows>,
    by_canvas_id: HashMap<&'a str, Rows>,
    by_participant: HashMap<&'a str, Rows>,
    /// The words of the assignments' names, which are labels too.
    titles: Vec<String>,
}

impl<'a> Index<'a> {
    fn new(students: &'a [Student], results: &Results) -> Index<'a> {
        let mut titles = words(&results.name);
        if results.is_course {
            titles.extend(results.groups().iter().flat_map(|(name, _)| words(name)));
        }
        let mut index = Index {
            students,
            by_name: HashMap::new(),
            by_identifier: HashMap::new(),
            by_canvas_id: HashMap::new(),
            by_participant: HashMap::new(),
            titles,
        };
        for (row, student) in students.iter().enumerate() {
            for name in &student.names {
                index.by_name.entry(name_key(name)).or_default().insert(row);
            }
            for identifier in &student.identifiers {
                let mailbox = identifier.split_once('@').map(|(mailbox, _)| mailbox);
                for text in mailbox.into_iter().chain([identifier.as_str()]) {
                    index.by_identifier.entry(words(text).join(" ")).or_default().insert(row);
                }
            }
            if let Some(id) = &student.canvas_id {
                index.by_canvas_id.entry(id).or_default().insert(row);
            }
            if let Some(number) = &student.participant {
                index.by_participant.entry(number).or_default().insert(row);
            }
        }
        index.by_name.remove("");
        index.by_identifier.remove("");
        index
    }

    fn rows_of(&self, graded: &Graded) -> Rows {
        match &graded.identity {
            Identity::Canvas { name, id } if !self.by_canvas_id.is_empty() => {
                let mut rows = self.by_canvas_id.get(id.as_str()).cloned().unwrap_or_default();
                rows.retain(|&row| !is_plainly_another(name, &self.students[row]));
                rows
            }
            Identity::Moodle { participants, .. } if !self.by_participant.is_empty() => {
                let known =
                    participants.values().filter_map(|it| self.by_participant.get(it.as_str()));
                known.flatten().copied().collect()
            }
            Identity::Canvas { name, .. } | Identity::Moodle { name, .. } => {
                self.by_name.get(&name_key(name)).cloned().unwrap_or_default()
            }
            Identity::Unknown | Identity::Name => self.rows_of_name(&graded.name),
        }
    }

    /// The name as it is comes first. Then labels are dropped from its ends, one at a time.
    fn rows_of_name(&self, name: &str) -> Rows {
        let all = words(name);
        let is_label = |word: &&String| {
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            LABELS.contains(&stem) || self.titles.contains(word) && !is_number(word)
        };
        let leading = all.iter().take_while(is_label).count();
        let trailing = all[leading..].iter().rev().take_while(is_label).count();
        for dropped in 0..=leading + trailing {
            let mut rows = Rows::new();
            for start in dropped.saturating_sub(trailing)..=dropped.min(leading) {
                rows.extend(self.rows_of_words(&all[start..all.len() - (dropped - start)]));
            }
            if !rows.is_empty() {
                return rows;
            }
        }
        Rows::new()
    }

    /// The students for whom `words` are an identifier, the full name, or both.
    fn rows_of_words(&self, words: &[String]) -> Rows {
        let as_name = |words: &[String]| {
            self.by_name.get(&name_key(&words.concat())).cloned().unwrap_or_default()
        };
        let as_identifier = |words: &[String]| {
            self.by_identifier.get(&words.join(" ")).cloned().unwrap_or_default()
        };
        let mut rows = &as_name(words) | &as_identifier(words);
        for at in 1..words.len() {
            let (start, end) = words.split_at(at);
            rows.extend(&as_name(start) & &as_identifier(end));
            rows.extend(&as_identifier(start) & &as_name(end));
        }
        rows
    }
}

/// Whether a download's name shares no word with the student's, though both are in Latin letters.
/// A student who has changed a name still shares one.
fn is_plainly_another(name: &str, student: &Student) -> bool {
    let unaccented = |text: &str| text.nfd().filter(|&c| !is_combining_mark(c)).collect::<String>();
    let name = unaccented(&name_key(name));
    let own: Vec<String> = student.names.iter().flat_map(|it| words(it)).collect();
    // Canvas has at times dropped the letters that have accents.
    let is_shared = |word: &String| {
        name.contains(&unaccented(word))
            || name.contains(&word.replace(|c: char| !c.is_ascii(), ""))
    };
    // In anonymous grading it gives no name.
    !matches!(&*name, "" | "anon")
        && name.is_ascii()
        && !own.is_empty()
        && !own.iter().any(is_shared)
}
