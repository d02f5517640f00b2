//! An assignment's `[limits]`.

use serde::{Deserialize, Serialize};
use toolkit_sandbox::Budget;
use toolkit_source::{describe_size, parse_size};

const MIB: u64 = 1 << 20;

/// A profile's own step limit is meant for one long run, and is too patient for a whole class.
pub const DEFAULT_STEPS: u64 = 2_000_000_000;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Limits {
    pub build: Budget,
    /// For each command of a case.
    pub case: Budget,
    /// For all the cases of a submission.
    #[serde(skip)]
    pub submission_seconds: f64,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LimitKeys {
    pub steps: Option<u64>,
    time: Option<f64>,
    memory: Option<Size>,
    stack: Option<Size>,
    output: Option<Size>,
    disk: Option<Size>,
    processes: Option<u32>,
    build_time: Option<f64>,
    build_memory: Option<Size>,
    submission_time: Option<f64>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number of bytes, or a size such as \"512 MiB\"")]
enum Size {
    Bytes(u64),
    Text(String),
}

impl LimitKeys {
    pub fn resolve(&self, suite_time: Option<f64>) -> Result<Limits, String> {
        let case = Budget {
            cpu_seconds: seconds("time", self.time.or(suite_time), 10.0)?,
            memory_bytes: bytes("memory", &self.memory, 1024 * MIB)?,
            stack_bytes: bytes("stack", &self.stack, 256 * MIB)?,
            output_bytes: bytes("output", &self.output, 32 * MIB)?,
            disk_bytes: bytes("disk", &self.disk, 2048 * MIB)?,
            processes: self.processes.unwrap_or(1024).into(),
        };
        let build = Budget {
            cpu_seconds: seconds("build_time", self.build_time, 600.0)?,
            memory_bytes: bytes("build_memory", &self.build_memory, 4096 * MIB)?,
            output_bytes: 32 * MIB,
            ..case
        };
        let submission_seconds = seconds("submission_time", self.submission_time, 3600.0)?;
        Ok(Limits { build, case, submission_seconds })
    }
}

fn seconds(key: &str, given: Option<f64>, default: f64) -> Result<f64, String> {
    let seconds = given.unwrap_or(default);
    let is_sensible = (0.01..=1e6).contains(&seconds);
    is_sensible
        .then_some(seconds)
        .ok_or(format!("[limits] {key}: expected from 0.01 to 1000000 seconds"))
}

fn bytes(key: &str, given: &Option<Size>, default: u64) -> Result<u64, String> {
    // `memory = 512` is somebody's megabytes, and would fail the whole class.
    let least = if key.ends_with("output") { 1024 } else { MIB };
    let bytes = match given {
        None => Some(default),
        Some(Size::Bytes(bytes)) => Some(*bytes),
        Some(Size::Text(text)) => parse_size(text),
    };
    let least_text = describe_size(least);
    bytes.filter(|bytes| (least..=MIB << 30).contains(bytes)).ok_or(format!(
        "[limits] {key}: expected at least {least_text}, in bytes or as a size such as \"512 MiB\""
    ))
}
