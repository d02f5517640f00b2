//! The layers of isolation, made ready once and put on each command as it starts.
#![allow(unsafe_code)]

use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use landlock::{
    ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, Ruleset, RulesetAttr,
    RulesetCreated, RulesetCreatedAttr, RulesetError, Scope, path_beneath_rules,
};
use rustix::process::{self, DumpableBehavior};
use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities, set_no_new_privs};
use seccompiler::{
    BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

use super::places::DEVICES;
use super::refusals::Refusals;
use super::{limits, namespaces};
use crate::{Job, Layer, Setup};

/// A sandbox's user is this plus its process number: in a range that systems leave unassigned.
const FIRST_USER: u32 = 0x7100_0000;
/// For containers that map only 65,536 users.
const NOBODY: u32 = 65534;

/// The layers of one sandbox.
pub struct Confinement {
    /// Those that the kernel enforces.
    pub layers: Vec<Layer>,
    /// The user that commands have, if not ours.
    pub user: Option<u32>,
    /// Where Landlock stands alone, this tells what it had to refuse.
    pub refusals: Option<Refusals>,
    ruleset: Option<RulesetCreated>,
    socket_filter: Option<BpfProgram>,
}

impl Confinement {
    /// Fails if namespaces or a user are asked for in vain; leaves out the other layers if it must.
    pub fn prepare(setup: &Setup) -> io::Result<Confinement> {
        process::umask(rustix::fs::Mode::from_raw_mode(0o022));
        let user = if setup.has(Layer::User) { Some(hand_to_new_user(setup)?) } else { None };
        let has_namespaces = setup.has(Layer::Namespaces);
        if has_namespaces {
            namespaces::enter(setup, user)?;
        }
        process::set_child_subreaper(Some(process::getpid()))?;
        process::set_dumpable_behavior(DumpableBehavior::NotDumpable)?;

        let ruleset = if setup.has(Layer::Landlock) { ruleset(setup).ok() } else { None };
        let (mut socket_filter, mut refusals) = (None, None);
        if !has_namespaces && setup.has(Layer::Seccomp) {
            socket_filter = filter_sockets(setup.has_network);
        }
        if !has_namespaces && ruleset.is_some() {
            refusals = Refusals::watch(setup, user);
        }
        let mut layers = setup.layers.clone();
        layers.retain(|layer| match layer {
            Layer::Landlock => ruleset.is_some(),
            Layer::Seccomp => socket_filter.is_some(),
            Layer::Namespaces | Layer::User => true,
        });
        Ok(Confinement { layers, user, refusals, ruleset, socket_filter })
    }

    /// The job as a command that confines itself before it starts.
    pub fn command(&self, job: &Job) -> io::Result<Command> {
        let mut command = Command::new(&job.words[0]);
        command.args(&job.words[1..]).current_dir(&job.folder);
        command.env_clear().envs(job.environment.iter().map(|(name, value)| (name, value)));
        if let Some(user) = self.user {
            command.uid(user).gid(user);
        }
        let (budget, is_confined) = (job.budget, !self.layers.is_empty());
        let has_own_user = self.user.is_some_and(|user| user != NOBODY);
        let mut ruleset = self.ruleset.as_ref().map(RulesetCreated::try_clone).transpose()?;
        let socket_filter = self.socket_filter.clone();
        let confine = move || {
            process::setsid()?;
            limits::apply(&budget, has_own_user)?;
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

fn hand_to_new_user(setup: &Setup) -> io::Result<u32> {
    let own = FIRST_USER + std::process::id();
    let user = if lchown(&setup.root, Some(own), Some(own)).is_ok() { own } else { NOBODY };
    let mut pending = vec![setup.root.clone()];
    for mount in setup.mounts.iter().filter(|mount| mount.is_writable) {
        pending.push(mount.source.clone());
    }
    for folder in &pending {
        fs::set_permissions(folder, fs::Permissions::from_mode(0o700))?;
    }
    while let Some(path) = pending.pop() {
        let metadata = path.symlink_metadata()?;
        if metadata.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
        } else if metadata.nlink() > 1 && metadata.uid() == 0 {
            // An earlier command has made a hard link to a file that is not its own.
            continue;
        }
        lchown(&path, Some(user), Some(user))?;
    }
    Ok(user)
}

/// Fails on a kernel without Landlock, and uses all that a kernel with it offers.
fn ruleset(setup: &Setup) -> Result<RulesetCreated, RulesetError> {
    let version = if setup.has_first_landlock { ABI::V1 } else { ABI::V6 };
    let mut ruleset = Ruleset::default()
        .set_compatibility(CompatLevel::HardRequirement)
        .handle_access(AccessFs::from_all(ABI::V1))?
        .set_compatibility(CompatLevel::BestEffort);
    if !setup.has_first_landlock {
        ruleset = ruleset.handle_access(AccessFs::from_all(version))?;
        ruleset = ruleset.scope(Scope::from_all(version))?;
        // A network namespace holds nothing but the command's own loopback interface.
        if !setup.has_network && !setup.has(Layer::Namespaces) {
            ruleset = ruleset.handle_access(AccessNet::from_all(version))?;
        }
    }
    let mut readable = vec![Path::new("/proc")];
    for mount in &setup.mounts {
        // A rule on a link would open up its target.
        if !setup.place_of(mount).is_symlink() {
            readable.push(setup.place_of(mount));
        }
    }
    let mut writable = setup.writable_folders();
    writable.extend(DEVICES.map(PathBuf::from));
    ruleset
        .create()?
        .add_rules(path_beneath_rules(readable, AccessFs::from_read(version)))?
        .add_rules(path_beneath_rules(writable, AccessFs::from_all(version)))
}

/// Refuses every socket, or with a network only those that reach the host's daemons by a path.
/// `io_uring` goes too, since it can make sockets by itself.
fn filter_sockets(has_network: bool) -> Option<BpfProgram> {
    let mut refused_sockets = Vec::new();
    if has_network {
        let local = libc::AF_UNIX as u64;
        let is_local = SeccompCondition::new(0, SeccompCmpArgLen::Dword, SeccompCmpOp::Eq, local);
        refused_sockets.push(SeccompRule::new(vec![is_local.ok()?]).ok()?);
    }
    let calls = [(libc::SYS_socket, refused_sockets), (libc::SYS_io_uring_setup, Vec::new())];
    let refuse = SeccompAction::Errno(libc::EACCES as u32);
    let architecture = std::env::consts::ARCH.try_into().ok()?;
    let filter = SeccompFilter::new(calls.into(), SeccompAction::Allow, refuse, architecture);
    filter.ok()?.try_into().ok()
}
