//! `toolkit generate`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use toolkit_generator::{Generator, Sample};
use toolkit_pipeline::Language;
use toolkit_source::count;
use toolkit_suites::compare::Mode;
use toolkit_suites::suite::Kind;

use super::for_hunt::draft;
use super::output::{print, say, write_with_folder};
use crate::error::{Error, Result};

pub const MOST_PROGRAMS: u64 = 100_000_000;

/// Write random programs with their expected results, as a suite
#[derive(clap::Args)]
#[command(after_help = "Examples:
  toolkit generate --lang c0 --seed 7
  toolkit generate --lang c0 --seed 2026 --count 50 --out cases/random
  toolkit generate --lang sysy --without floats --invalid --count 80 --out cases/invalid")]
pub struct Arguments {
    /// The language
    #[arg(long, value_name = "L", value_parser = PossibleValuesParser::new(Generator::languages()))]
    lang: String,
    #[command(flatten)]
    series: SeriesFlags,
    /// How many programs
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..=MOST_PROGRAMS))]
    count: u64,
    /// Break exactly one rule in each program, and each rule in turn
    #[arg(long)]
    invalid: bool,
    /// The folder of the suite [default: print the programs alone]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// List the language's features and rules, for --without
    #[arg(long, conflicts_with_all = ["out", "invalid"])]
    list: bool,
}

#[derive(clap::Args)]
pub struct SeriesFlags {
    /// Picks the programs, which are the same on every machine
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Features to leave out and rules not to break, with commas between them
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub without: Vec<String>,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let generator = Generator::new(&self.lang, self.series.seed, &self.series.without)
            .map_err(Error::usage)?;
        if self.list {
            let lines =
                generator.topics().into_iter().map(|(name, words)| format!("{name:<28} {words}\n"));
            print(lines.collect::<String>())?;
        } else if let Some(out) = &self.out {
            self.write_suite(&generator, out)?;
        } else {
            for number in 0..self.count {
                let gap = if number == 0 { "" } else { "\n\n" };
                print(gap.to_owned() + &self.sample(&generator, number)?.source)?;
            }
        }
        Ok(0)
    }

    fn sample(&self, generator: &Generator, number: u64) -> Result<Sample> {
        let sample = if self.invalid { generator.invalid(number) } else { generator.valid(number) };
        sample
            .ok_or_else(|| Error::usage("`--without` leaves too little to make such a program of"))
    }

    fn write_suite(&self, generator: &Generator, out: &Path) -> Result<()> {
        let language = Language::by_name(&self.lang)?;
        // An assignment may expect the status as the last line, which these cases keep in a file.
        let settings = format!("lang = \"{}\"\ncompare = \"text\"\n", language.name);
        let path = out.join("suite.toml");
        if fs::read(&path).is_ok_and(|old| old != settings.as_bytes()) {
            let problem = "holds other settings; give --out a folder of its own";
            return Err(Error::usage(format!("{} {problem}", path.display())));
        }
        write_with_folder(&path, settings)?;
        for number in 0..self.count {
            let sample = self.sample(generator, number)?;
            let mut name = format!("{}-{number:04}", self.series.seed);
            if let Some(rule) = sample.breaks {
                name = format!("{}-{}-{name}", rule.stage.name(), rule.name);
            }
            draft(&sample, language, Kind::Run).write(
                out,
                &name,
                language.extension,
                Mode::Text,
            )?;
        }
        say(&format!("wrote {} to {}\n", count(self.count as usize, "case"), out.display()));
        Ok(())
    }
}
