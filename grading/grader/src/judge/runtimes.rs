//! Telling runtimes about the sandbox, since they would otherwise size themselves by the host.
//!
//! Java lets its heap grow to a quarter of the machine's memory before it collects garbage in
//! earnest. On a large machine that is over our limit, though the program needs little.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use toolkit_sandbox::{USER_NAME, usable_memory};

/// An environment.
pub type Variables = BTreeMap<String, String>;

/// What Java prints whenever it finds its variable.
const JAVA_NOTICE: &str = "Picked up JAVA_TOOL_OPTIONS: ";

static MACHINE_BYTES: LazyLock<u64> = LazyLock::new(usable_memory);

/// What a command is run for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It may be several runtimes at once, as Gradle and its daemon are.
    Build,
    Case,
}

/// Adds our options to `variables`. Those already there come later, and so count.
pub fn add_options(variables: &mut Variables, memory_bytes: u64, purpose: Purpose) {
    // What is left is for the runtime's own code, its stacks and its compiler.
    const LEAST_RESERVE_BYTES: u64 = 96 << 20;
    let memory = memory_bytes.min(*MACHINE_BYTES);
    let heap = match purpose {
        Purpose::Build => memory / 2,
        Purpose::Case => memory - (memory / 4).max(LEAST_RESERVE_BYTES).min(memory / 2),
    };
    let mut java = format!(
        "-XX:+IgnoreUnrecognizedVMOptions -XX:MaxRAM={memory} -XX:MaxRAMPercentage={:.1} \
         -XX:MinRAMPercentage={0:.1} -XX:ActiveProcessorCount=1 -XX:-UsePerfData \
         -Duser.name={USER_NAME}",
        100.0 * heap as f64 / memory as f64
    );
    // Java reads neither variable.
    for (property, name) in [("user.home", "HOME"), ("java.io.tmpdir", "TMPDIR")] {
        if let Some(folder) = variables.get(name).filter(|it| !it.contains(char::is_whitespace)) {
            java += &format!(" -D{property}={folder}");
        }
    }
    let node = format!("--max-old-space-size={}", heap >> 20);
    for (name, ours) in [("JAVA_TOOL_OPTIONS", java), ("NODE_OPTIONS", node)] {
        let theirs = variables.entry(name.to_owned()).or_default();
        *theirs = format!("{ours} {theirs}").trim_end().to_owned();
    }
    let defaults = [
        // .NET 5 and older read only the second spelling.
        ("DOTNET_GCHeapHardLimit", format!("{heap:x}")),
        ("COMPlus_GCHeapHardLimit", format!("{heap:x}")),
        // It would map a file that is larger than the limit on files.
        ("DOTNET_EnableWriteXorExecute", "0".to_owned()),
        ("DOTNET_CLI_TELEMETRY_OPTOUT", "1".to_owned()),
        ("GOMEMLIMIT", heap.to_string()),
    ];
    for (name, value) in defaults {
        variables.entry(name.to_owned()).or_insert(value);
    }
}

/// Makes package managers use what they have, and give up at once on the rest.
pub fn add_offline_options(variables: &mut Variables) {
    for (name, value) in
        [("CARGO_NET_OFFLINE", "true"), ("PIP_RETRIES", "0"), ("npm_config_offline", "true")]
    {
        variables.entry(name.to_owned()).or_insert(value.to_owned());
    }
}

/// A log without the lines that only our options have caused.
pub fn without_notices(log: &str) -> String {
    log.split_inclusive('\n').filter(|line| !line.starts_with(JAVA_NOTICE)).collect()
}
