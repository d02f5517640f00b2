//! Times the whole `toolkit` process beside gcc, LuaJIT and the courses' own programs.
//!
//! ```text
//! cargo bench --bench speed -- [FILTER...] [--chart FILE.svg]
//! ```
//!
//! A filter keeps the rows whose name contains it, such as `run/c0` or `calls`. A peer that is not
//! on `PATH` is said to be absent. Every output is checked, and a wrong one ends the benchmark.

mod chart;
mod compiler;
mod halves;
mod measure;
mod programs;
mod table;
mod vms;

use std::path::PathBuf;

use tempfile::TempDir;

pub struct Bench {
    filters: Vec<String>,
    scratch: TempDir,
}

impl Bench {
    pub fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }
}

fn main() {
    let (mut filters, mut chart_path) = (Vec::new(), None);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--chart" => chart_path = arguments.next(),
            "--bench" => {}
            _ => filters.push(argument),
        }
    }
    let bench = Bench { filters, scratch: TempDir::new().expect("a scratch folder can be made") };

    let mut bars = halves::beside_gcc(&bench);
    halves::beside_luajit(&bench);
    bars.extend(vms::beside_twins(&bench));
    vms::interpreters(&bench);
    vms::other_targets(&bench);
    vms::native_share(&bench);
    compiler::start_up(&bench);
    compiler::steps(&bench);
    compiler::beside_natrium(&bench);
    compiler::scaling(&bench);
    if let Some(path) = chart_path {
        std::fs::write(path, chart::svg(&bars)).expect("the chart can be written");
    }
}
