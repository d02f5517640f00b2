//! The kernel's limits on a command: ours, and not those of the shell that started us.
//!
//! They are backstops for the supervisor's own watch. Memory has none, since runtimes such as
//! Java's reserve far more than they use, and would not start.

use std::io;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::{Budget, LowLimit};

const UNLIMITED: u64 = u64::MAX;
const OPEN_FILES: u64 = 4096;
/// What a desktop gives, and so all that a program can have been relying on.
const USUAL_OPEN_FILES: u64 = 1024;

/// The limit on the stack, which matters only to a command that crashes.
pub const STACK: LowLimit = LowLimit { option: 's' };

struct Limit {
    resource: Resource,
    /// Its option of `ulimit`.
    option: char,
    wanted: u64,
    /// With less than this, a command within its budget could fail.
    needed: u64,
}

fn limits(budget: &Budget) -> [Limit; 6] {
    let limit = |resource, option, wanted| Limit { resource, option, wanted, needed: wanted };
    [
        limit(Resource::Stack, STACK.option, budget.stack_bytes),
        limit(Resource::Cpu, 't', budget.cpu_seconds.ceil() as u64 + 1),
        // One byte over, so that a file that reaches it is over the budget.
        limit(Resource::Fsize, 'f', budget.disk_bytes + 1),
        limit(Resource::As, 'v', UNLIMITED),
        limit(Resource::Data, 'd', UNLIMITED),
        Limit { needed: USUAL_OPEN_FILES, ..limit(Resource::Nofile, 'n', OPEN_FILES) },
    ]
}

fn hard_limit(resource: Resource) -> u64 {
    getrlimit(resource).maximum.unwrap_or(UNLIMITED)
}

fn as_rlimit(value: u64) -> Option<u64> {
    (value != UNLIMITED).then_some(value)
}

/// Raises our own hard limits to what `budget` needs, and gives those that would not rise.
pub fn low_limits(budget: &Budget) -> Vec<LowLimit> {
    let mut low = Vec::new();
    for limit in limits(budget) {
        if hard_limit(limit.resource) < limit.needed {
            let raised = Rlimit { maximum: as_rlimit(limit.wanted), ..getrlimit(limit.resource) };
            if setrlimit(limit.resource, raised).is_err() {
                low.push(LowLimit { option: limit.option });
            }
        }
    }
    low
}

/// How many files a command may have open.
pub fn open_files_limit() -> u64 {
    OPEN_FILES.min(hard_limit(Resource::Nofile))
}

/// How many processes our user may have.
pub fn processes_limit() -> u64 {
    hard_limit(Resource::Nproc)
}

/// Puts the budget on this process. The kernel counts processes by user, so that limit is set only
/// for a user that no one else has.
pub fn apply(budget: &Budget, has_own_user: bool) -> io::Result<()> {
    let set = |resource, value: u64| {
        let value = as_rlimit(value.min(hard_limit(resource)));
        setrlimit(resource, Rlimit { current: value, maximum: value })
    };
    for limit in limits(budget) {
        set(limit.resource, limit.wanted)?;
    }
    set(Resource::Core, 0)?;
    set(Resource::Nproc, if has_own_user { 2 * budget.processes } else { UNLIMITED })?;
    Ok(())
}
