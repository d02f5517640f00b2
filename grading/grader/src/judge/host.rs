//! What this machine allows. It is tried once, at the start, and staff are told what will not work.

use std::env;
use std::path::{Path, PathBuf};

use toolkit_sandbox::{
    End, FORCED_HOST, Job, Layer, Mount, Sandbox, Setup, System, closed_to_others, is_root,
    landlock_version, low_limits, search_path, usable_memory,
};
use toolkit_source::describe_size;
use toolkit_suites::{Error, Result};

use super::away;
use super::scratch::{Folders, Scratch};
use crate::assignment::Assignment;
use crate::folders::text;

/// The isolation that works here.
#[derive(Default)]
pub struct Host {
    /// None if a wrapper takes their place, or this is not Linux.
    pub layers: Vec<Layer>,
    /// Linux 5.13 to 5.18.
    pub has_first_landlock: bool,
}

impl Host {
    /// Tries the strongest isolation first, since only trying tells what a machine allows.
    pub fn probe(assignment: &Assignment, scratch: &Scratch, readable: &[PathBuf]) -> Result<Host> {
        if assignment.isolation.wrapper.is_some() || !System::here().isolates() {
            return Ok(Host::default());
        }
        let has_first_landlock = landlock_version() == Some(1)
            || env::var(FORCED_HOST).is_ok_and(|it| it == "landlock-1");
        let disabled = &assignment.isolation.disable;
        let guards_files = [Layer::Namespaces, Layer::Landlock];
        let is_waived = guards_files.iter().all(|layer| disabled.contains(layer));
        let mut cause = String::new();
        for without in
            [&[][..], &[Layer::User], &[Layer::Namespaces], &[Layer::Namespaces, Layer::User]]
        {
            let mut layers = Layer::ALL.to_vec();
            layers.retain(|layer| !disabled.contains(layer) && !without.contains(layer));
            layers.retain(|&layer| layer != Layer::User || is_root());
            // The first Landlock fails ordinary builds, and namespaces guard files without it.
            if has_first_landlock && layers.contains(&Layer::Namespaces) {
                layers.retain(|&layer| layer != Layer::Landlock);
            }
            match (Host { layers, has_first_landlock }).try_out(assignment, scratch, readable) {
                Ok(layers) if is_waived || guards_files.iter().any(|it| layers.contains(it)) => {
                    return Ok(Host { layers, has_first_landlock });
                }
                Ok(_) => {}
                Err(error) => cause = format!(" ({error})"),
            }
        }
        let message = format!(
            "neither namespaces nor Landlock work here{cause}, so a submission could read the answers; \
             under [sandbox], name a `wrapper`, or accept that with disable = [\"namespaces\", \"landlock\"]"
        );
        Err(Error::at(&assignment.file, message))
    }

    /// Whether a sandbox has a file system of its own.
    pub fn has_namespaces(&self) -> bool {
        self.layers.contains(&Layer::Namespaces)
    }

    /// A sandbox in which a submission works in its own folders.
    pub fn setup(&self, folders: &Folders, readable: &[PathBuf]) -> Setup {
        let mut mounts: Vec<Mount> = readable.iter().map(|path| Mount::readable(path)).collect();
        mounts.extend([&folders.work, &folders.case, &folders.home].map(|it| Mount::writable(it)));
        Setup {
            layers: self.layers.clone(),
            mounts,
            root: folders.root.clone(),
            home: folders.home.clone(),
            has_first_landlock: self.has_first_landlock,
            ..Setup::default()
        }
    }

    /// Gives the layers that were really enforced.
    fn try_out(
        &self,
        assignment: &Assignment,
        scratch: &Scratch,
        readable: &[PathBuf],
    ) -> Result<Vec<Layer>> {
        let folders = Folders::new(scratch)?;
        let setup = self.setup(&folders, readable);
        let mut sandbox = Sandbox::start(&scratch.program, &setup).map_err(Error::new)?;
        let command =
            if assignment.isolation.hides_toolkit() { "true" } else { "toolkit --version" };
        let job = Job {
            words: ["/bin/sh", "-c", command].map(str::to_owned).into(),
            folder: folders.work.clone(),
            environment: vec![("PATH".to_owned(), text(&scratch.bin()))],
            budget: assignment.limits.build,
        };
        let finished = sandbox.run(&job, &[]).map_err(Error::new)?;
        match finished.end {
            End::Exited(0) => Ok(sandbox.layers.clone()),
            _ => Err(Error::new(String::from_utf8_lossy(finished.stderr.trim_ascii()))),
        }
    }

    /// The folder that keeps a sandbox's own user from `path`, if one does.
    pub fn closed_folder<'a>(&self, path: &'a Path, readable: &[PathBuf]) -> Option<&'a Path> {
        if !self.layers.contains(&Layer::User) {
            return None;
        }
        closed_to_others(path, self.has_namespaces().then_some(readable))
    }

    /// What will not work here, a line for each.
    pub fn shortcomings(&self, assignment: &Assignment, readable: &[PathBuf]) -> Vec<String> {
        if !System::here().isolates() {
            return vec![away::warning()];
        }
        let mut all = Vec::new();
        if !self.has_namespaces() && self.layers.contains(&Layer::Landlock) {
            all.push(
                "there are no namespaces here, so a submission cannot write to /tmp, use the \
                 loopback interface (which Gradle needs), or have paths such as /app"
                    .to_owned(),
            );
            if self.has_first_landlock {
                all.push("this Linux is older than 5.19, so a submission cannot move a file to another folder".to_owned());
            }
        }
        let mut closed = search_path();
        closed.retain(|folder| self.closed_folder(folder, readable).is_some());
        if !closed.is_empty() {
            let folders: Vec<String> = closed.iter().map(|folder| text(folder)).collect();
            all.push(format!(
                "a sandbox's own user cannot run the tools in {}",
                folders.join(", ")
            ));
        }
        let limits = &assignment.limits;
        for low in low_limits(&limits.case).into_iter().chain(low_limits(&limits.build)) {
            all.push(format!("`ulimit -H -{}` is below what a submission may use", low.option));
        }
        let memory = usable_memory();
        if memory < limits.case.memory_bytes {
            let (has, may) =
                (describe_size(memory >> 20 << 20), describe_size(limits.case.memory_bytes));
            all.push(format!("there is {has} of memory here, and a submission may use {may}"));
        }
        for line in &mut all {
            *line += "; a mark that this could cost is left blank";
        }
        all
    }
}
