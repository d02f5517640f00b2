//! The layers of isolation, made ready once and put on each command as it starts.
#![allow(unsafe_code)]

use std::os::unix::fs::{PermissionsExt, lchown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr,
    RulesetCreated, RulesetCreatedAttr, RulesetError, Scope, path_beneath_rules,
};
use rustix::process::{self, DumpableBehavior, Resource, Rlimit};
use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities, set_no_new_privs};
use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use crate::{Budget, Job, Layer, Setup, namespaces};

const DEVICES: [&str; 5] = ["/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom"];

/// A sandbox's user is this plus its process number: in a range that systems leave unassigned.
const FIRST_USER: u32 = 0x7100_0000;
/// For containers that map only 65,536 users.
const NOBODY: u32 = 65534;

pub struct Confinement {
    pub layers: Vec<Layer>,
    user: Option<u32>,
    ruleset: Option<RulesetCreated>,
    socket_filter: Option<BpfProgram>,
}

impl Confinement {
    /// Fails if namespaces or a user are asked for in vain; leaves out the other layers if it must.
    pub fn prepare(setup: &Setup) -> io::Result<Confinement> {
        let wants = |layer| setup.layers.contains(&layer);
        process::umask(rustix::fs::Mode::from_raw_mode(0o022));
        let user = wants(Layer::User).then(|| hand_to_new_user(setup)).transpose()?;
        if wants(Layer::Namespaces) {
            namespaces::enter(setup, &DEVICES)?;
        }
        process::set_child_subreaper(Some(process::getpid()))?;
        process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?;
        let ruleset = wants(Layer::Landlock).then(|| ruleset(setup).ok()).flatten();
        let socket_filter =
            (wants(Layer::Seccomp) && !wants(Layer::Namespaces)).then(socket_filter).flatten();
        let mut layers = setup.layers.clone();
        layers.retain(|layer| match layer {
            Layer::Landlock => ruleset.is_some(),
            Layer::Seccomp => socket_filter.is_some(),
            Layer::Namespaces | Layer::User => true,
        });
        Ok(Confinement { layers, user, ruleset, socket_filter })
    }

    pub fn command(&self, job: &Job) -> io::Result<Command> {
        let mut command = Command::new(&job.words[0]);
        command.args(&job.words[1..]).current_dir(&job.folder);
        command.env_clear().envs(job.environment.iter().map(|(name, value)| (name, value)));
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        let (budget, is_confined) = (job.budget, !self.layers.is_empty());
        // The kernel counts processes by user, which says nothing if others share that user.
        let counts_processes = self.user.is_some_and(|user| user != NOBODY);
        let mut ruleset = self.ruleset.as_ref().map(RulesetCreated::try_clone).transpose()?;
        let socket_filter = self.socket_filter.clone();
        let confine = move || {
            process::setsid()?;
            set_limits(&budget, counts_processes)?;
            if is_confined {
                let none = CapabilitySet::empty();
                set_capabilities(
                    None,
                    CapabilitySets { effective: none, permitted: none, inheritable: none },
                )?;
                set_no_new_privs(true)?;
            }
            if let Some(ruleset) = ruleset.take() {
                ruleset.restrict_self().map_err(io::Error::other)?;
            }
            if let Some(filter) = &socket_filter {
                seccompiler::apply_filter(filter).map_err(io::Error::other)?;
            }
            Ok(())
        };
        // SAFETY: the supervisor has one thread, so the forked child may do anything it could.
        unsafe { command.pre_exec(confine) };
        Ok(command)
    }
}

/// Backstops for the supervisor's own watch. Memory has none: runtimes such as Java's reserve far
/// more than they use, and would not start.
fn set_limits(budget: &Budget, counts_processes: bool) -> io::Result<()> {
    let lower = |resource, value: u64| {
        let value = process::getrlimit(resource).maximum.map_or(value, |most| most.min(value));
        process::setrlimit(resource, Rlimit { current: Some(value), maximum: Some(value) })
    };
    lower(Resource::Core, 0)?;
    lower(Resource::Cpu, budget.cpu_seconds.ceil() as u64 + 1)?;
    lower(Resource::Fsize, budget.disk_bytes)?;
    if counts_processes {
        lower(Resource::Nproc, 2 * budget.processes)?;
    }
    Ok(())
}

fn hand_to_new_user(setup: &Setup) -> io::Result<u32> {
    let own = FIRST_USER + std::process::id();
    let user = if lchown(&setup.mount_point, Some(own), Some(own)).is_ok() { own } else { NOBODY };
    let mut pending = setup.writable.clone();
    for folder in &pending {
        fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
    }
    while let Some(path) = pending.pop() {
        lchown(&path, Some(user), Some(user))?;
        if path.symlink_metadata()?.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
        }
    }
    Ok(user)
}

/// Fails on a kernel without Landlock, and uses all that a kernel with it offers.
fn ruleset(setup: &Setup) -> Result<RulesetCreated, RulesetError> {
    const NEWEST: ABI = ABI::V6;
    let has_own_root = setup.layers.contains(&Layer::Namespaces);
    let private = namespaces::PRIVATE_FOLDERS.iter().filter(|_| has_own_root);
    let writable =
        setup.writable.iter().map(PathBuf::as_path).chain(private.chain(&DEVICES).map(Path::new));
    // A rule on a link would open up its target.
    let readable = setup.readable.iter().map(PathBuf::as_path).filter(|path| !path.is_symlink());
    Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(AccessFs::from_all(ABI::V1))?
        .set_compatibility(CompatLevel::BestEffort)
        .handle_access(AccessFs::from_all(NEWEST))?
        .handle_access(AccessNet::from_all(NEWEST))?
        .scope(Scope::from_all(NEWEST))?
        .create()?
        .add_rules(path_beneath_rules(
            readable.chain([Path::new("/proc")]),
            AccessFs::from_read(NEWEST),
        ))?
        .add_rules(path_beneath_rules(writable, AccessFs::from_all(NEWEST)))
}

/// `io_uring` goes too, since it can make sockets by itself.
fn socket_filter() -> Option<BpfProgram> {
    let calls = [libc::SYS_socket, libc::SYS_io_uring_setup].map(|call| (call, Vec::new()));
    let refuse = SeccompAction::Errno(libc::EACCES as u32);
    let architecture = std::env::consts::ARCH.try_into().ok()?;
    SeccompFilter::new(calls.into(), SeccompAction::Allow, refuse, architecture)
        .ok()?
        .try_into()
        .ok()
}
