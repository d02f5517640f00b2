//! The results as one student may see them. Every report for students starts from this.

use toolkit_suites::shell::quote;

use super::shape::{CaseInfo, Graded, Results};
use crate::{Outcome, Stage};

/// What a pack tells students to call their own project.
pub const OWN_WORK: &str = "my-work";
/// Stands for each group that has no visible case.
const HIDDEN_GROUP: &str = "hidden";

impl Results {
    /// Has no classmate and no lookalike. Of a hidden case it has the verdict and the points, but no
    /// name, no text, and nothing that the submission said about it.
    pub(crate) fn as_seen_by(&self, graded: &Graded) -> Results {
        let mut graded = graded.clone();
        let mut cases = Vec::new();
        let mut hidden_count = 0;
        for (info, case) in self.cases.iter().zip(&mut graded.cases) {
            if !info.hidden {
                if case.repeat.is_some() {
                    case.repeat = Some(self.command_in_pack(info));
                }
                cases.push(info.clone());
                continue;
            }
            hidden_count += 1;
            case.name = format!("hidden case {hidden_count}");
            case.repeat = None;
            // A build has seen no case.
            if case.outcome.stage != Stage::Build {
                case.outcome = Outcome {
                    seconds: case.outcome.seconds,
                    ..Outcome::new(case.outcome.verdict, case.outcome.stage, "")
                };
            }
            let is_known =
                self.is_course || self.cases.iter().any(|it| !it.hidden && it.group == info.group);
            cases.push(CaseInfo {
                name: case.name.clone(),
                group: if is_known { info.group.clone() } else { HIDDEN_GROUP.to_owned() },
                max_score: info.max_score,
                hidden: true,
                ..CaseInfo::default()
            });
        }
        let mut seen = Results {
            name: self.name.clone(),
            is_course: self.is_course,
            cases,
            ..Results::default()
        };
        if !seen.is_course {
            graded.groups = seen.subtotals(&graded.cases);
        }
        seen.submissions.push(graded);
        seen
    }

    /// Staff's paths mean nothing to a student, who has the assignment's pack.
    fn command_in_pack(&self, info: &CaseInfo) -> String {
        let prefix = if self.is_course { format!("{}/", info.group) } else { String::new() };
        let case = info.name.strip_prefix(&prefix).unwrap_or(&info.name);
        format!("toolkit grade assignment.toml {OWN_WORK} --single --case={}", quote(case))
    }
}
