//! The stack VMs, driven through the crate's own interface.

mod corpus;

use toolkit_vms::{Config, Engine, Outcome, Vm};

fn run(
    vm: &Vm,
    bytes: &[u8],
    config: &Config,
    engine: Engine,
    mut input: &[u8],
) -> (Outcome, Vec<u8>) {
    let (config, mut output) = (Config { engine, ..config.clone() }, Vec::new());
    let outcome = vm.run(bytes, &config, &mut input, &mut output, None).expect("the program loads");
    (outcome, output)
}
