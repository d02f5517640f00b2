//! Two submissions that staff should look at, and the evidence. Students never see this.

use serde::{Deserialize, Serialize};

/// A pair that has more in common than the class has. It proves nothing by itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lookalike {
    /// Students, or teams.
    pub names: [String; 2],
    /// Whose submissions these are.
    pub assignment: String,
    /// For each of the two, the part of its own source that the other has too, from 0 to 1.
    pub shared_source: [f64; 2],
    /// The cases for which both wrote the same bytecode, and few others did.
    pub same_bytecode: Vec<String>,
    /// The cases on which both printed the same wrong answer, and few others did.
    pub same_wrong_answers: Vec<String>,
    /// The longest stretches of source that match.
    pub passages: Vec<Passage>,
}

/// One stretch of source, as each of the two has it.
pub type Passage = [Quote; 2];

/// Some lines of a student's file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quote {
    /// Its path in the project.
    pub file: String,
    /// Counted from 1.
    pub first_line: usize,
    /// Likewise.
    pub last_line: usize,
    /// The first of those lines, safe to print.
    pub text: String,
}

impl Lookalike {
    /// The evidence in a few words.
    pub fn summary(&self) -> String {
        let [first, second] = self.shared_source.map(|part| (100.0 * part).round());
        let mut parts = vec![format!("{first}% and {second}% of their source")];
        for (cases, what) in
            [(&self.same_bytecode, "bytecode"), (&self.same_wrong_answers, "wrong answer")]
        {
            if !cases.is_empty() {
                parts.push(format!(
                    "the same {what} on {}",
                    toolkit_source::count(cases.len(), "case")
                ));
            }
        }
        parts.join(", ")
    }
}
