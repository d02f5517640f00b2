//! The few lines that tell a student what to do with a pack.

use toolkit_source::{count, printable};
use toolkit_suites::shell::quote;

use crate::assignment::Assignment;
use crate::dates::show;
use crate::results::OWN_WORK;

pub fn text(assignment: &Assignment) -> String {
    let visible: Vec<_> = assignment.cases.iter().filter(|graded| !graded.case.hidden).collect();
    let command = format!("toolkit grade assignment.toml {OWN_WORK} --single");
    let mut text = format!(
        "{name}\n\n\
         To check your work as the course will, put your project into this folder under the name\n\
         {OWN_WORK}, or make a link of that name to it. Then run, in this folder:\n\n    \
         {command}\n\n\
         Each failure is shown with a command that repeats it. So is each one in the feedback that you\n\
         get from the course. Such a command looks like this:\n\n    \
         {command} --case={case}\n\n\
         This folder has {cases}, each worth what it is worth when you are graded.\n",
        name = printable(&assignment.name),
        case = quote(&visible[0].case.name),
        cases = count(visible.len(), "case"),
    );
    if visible.len() < assignment.cases.len() {
        text +=
            &format!("You are also graded on {} more.\n", assignment.cases.len() - visible.len());
    }
    if let Some(tag) = &assignment.recipe.tag {
        text +=
            &format!("\nA git repository is checked at `{}`, and not as it is.\n", printable(tag));
    }
    if let Some(deadline) = assignment.deadline {
        text += &format!("\nIt is due at {}.\n", show(deadline.at));
        if deadline.days > 0 {
            let (days, percent) = (count(deadline.days as usize, "day"), deadline.percent_per_day);
            text += &format!(
                "Later work is taken for {days}, and loses {percent}% for each day begun.\n"
            );
        }
    }
    text
}
