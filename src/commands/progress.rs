//! The progress of grading or of a hunt.

use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use toolkit_grader::grade::Observer;
use toolkit_source::count;

use super::output::say;

/// The bar shows only on a terminal.
pub struct Progress {
    bar: ProgressBar,
    /// What it counts.
    noun: &'static str,
    judged: AtomicUsize,
}

impl Progress {
    pub fn new(noun: &'static str) -> Progress {
        let style = ProgressStyle::with_template(&format!(
            "{{wide_bar}} {{pos}}/{{len}} {noun}s, {{eta}} left"
        ));
        let bar = ProgressBar::new(0).with_style(style.expect("the template is valid"));
        Progress { bar, noun, judged: AtomicUsize::new(0) }
    }

    pub fn finish(self) {
        let (judged, all) = (self.judged.into_inner(), self.bar.position() as usize);
        self.bar.finish_and_clear();
        if all > 0 {
            say(&format!(
                "judged {}, and kept {} from an earlier run\n",
                count(judged, self.noun),
                all - judged
            ));
        }
    }
}

impl Observer for Progress {
    fn warn(&self, message: &str) {
        self.bar.suspend(|| say(&format!("warning: {message}\n")));
    }

    fn start(&self, cases: usize) {
        self.bar.set_length(cases as u64);
    }

    fn advance(&self, cases: usize, are_new: bool) {
        self.judged.fetch_add(if are_new { cases } else { 0 }, Ordering::Relaxed);
        self.bar.inc(cases as u64);
    }
}
