//! The benchmark programs, and the peers that run them.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::Bench;
use crate::measure::{Job, Measure, hash};

const MANDRILL_2026: &str = "mandrill-2026";

pub struct Program {
    /// The row's name, such as `run/c0/calls`.
    pub name: String,
    pub path: PathBuf,
    input: PathBuf,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a folder that have one of the extensions, in order.
pub fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths
        .filter(|it| extensions.iter().any(|wanted| it.extension() == Some(wanted.as_ref())))
        .collect();
    paths.sort();
    paths
}

impl Program {
    /// A `.count` file stands for an input that is too large to keep: so many random numbers.
    pub fn new(bench: &Bench, name: String, path: PathBuf) -> Program {
        let Ok(count) = fs::read_to_string(path.with_extension("count")) else {
            return Program { name, input: path.with_extension("in"), path };
        };
        let (count, mut rng): (u32, _) =
            (count.trim().parse().unwrap(), fastrand::Rng::with_seed(1));
        let input = bench.scratch(&format!("{count}-numbers.in"));
        let mut file = BufWriter::new(File::create(&input).unwrap());
        writeln!(file, "{count}").unwrap();
        for _ in 0..count {
            writeln!(file, "{}", rng.u32(..100_000)).unwrap();
        }
        file.flush().unwrap();
        Program { name, path, input }
    }

    /// Those that the filters ask for.
    pub fn all(bench: &Bench, section: &str, folder: &str, extensions: &[&str]) -> Vec<Program> {
        let mut programs = Vec::new();
        for path in files(&root().join("benches/programs").join(folder), extensions) {
            let name = format!("{section}/{folder}/{}", path.file_stem().unwrap().display());
            if bench.wants(&name) {
                programs.push(Program::new(bench, name, path));
            }
        }
        programs
    }

    pub fn file(&self, extension: &str) -> PathBuf {
        self.path.with_extension(extension)
    }

    pub fn on_toolkit(&self) -> Job {
        let job = Job::toolkit().arg("run").arg(&self.path).reading(self.input.clone());
        if self.is_mandrill_2026() {
            job.args(&["--lang", MANDRILL_2026])
        } else if self.path == self.file("cact") {
            // This edition has arrays of several dimensions.
            job.args(&["--lang", "cact-2023"])
        } else {
            job
        }
    }

    /// Only its folder tells it from a program of 2025.
    fn is_mandrill_2026(&self) -> bool {
        self.path.parent().is_some_and(|folder| folder.ends_with(MANDRILL_2026))
    }

    /// Our VM, on what the course's compiler makes of a C0 program.
    pub fn by_natrium(&self, bench: &Bench) -> Option<Job> {
        let mut bytecode = self.file("o0");
        if !bytecode.exists() {
            bytecode = bench.scratch("natrium.o0");
            Job::on_path("natrium")?.arg(&self.path).arg("-o").arg(&bytecode).run();
        }
        Some(Job::toolkit().arg("run").arg(bytecode).reading(self.input.clone()))
    }

    /// For bytecode of the course's own compiler. Mandrill 2026 has none, so its VM gets ours.
    pub fn on_course_vm(&self, bench: &Bench) -> Option<Job> {
        if self.is_mandrill_2026() {
            let (simulator, assembly) =
                (Job::on_path("mandrill-simulator")?, bench.scratch("ours.asm"));
            Job::toolkit()
                .args(&["--lang", MANDRILL_2026, "-o"])
                .arg(&assembly)
                .arg(&self.path)
                .run();
            return Some(simulator.arg(assembly).reading(self.input.clone()));
        }
        let vm = match self.path.extension()?.to_str()? {
            "o0" => Job::on_path("navm")?,
            "cby" => Job::on_path("cilly")?.arg("--vmrun"),
            _ => return None,
        };
        Some(vm.arg(&self.path).reading(self.input.clone()))
    }

    pub fn twin_in_lua(&self) -> Option<Job> {
        Some(Job::on_path("luajit")?.arg(self.file("lua")).reading(self.input.clone()))
    }

    /// The same algorithm under `gcc -O2`.
    pub fn twin_in_c(&self, bench: &Bench) -> Option<Job> {
        let gcc = Job::on_path("gcc")?
            .args(&["-O2", "-fwrapv", "-ffp-contract=off", "-o"])
            .arg(bench.scratch("twin"));
        let prelude = root().join("benches/programs/cact/prelude.h");
        match self.file("c").exists() {
            true => gcc.arg(self.file("c")).run(),
            false => gcc.arg("-include").arg(prelude).args(&["-x", "c"]).arg(&self.path).run(),
        };
        Some(Job::new(bench.scratch("twin")).reading(self.input.clone()))
    }

    /// Each run must have printed the same, and the `.out` file if there is one.
    pub fn check(&self, runs: impl IntoIterator<Item = Measure>) {
        let expected = File::open(self.file("out")).ok().map(hash);
        let outputs: Vec<u64> = runs.into_iter().map(|run| run.output).chain(expected).collect();
        assert!(outputs.iter().all(|&output| output == outputs[0]), "{}: wrong output", self.name);
    }
}
