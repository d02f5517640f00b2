//! Building a submission's Dockerfile with Podman or Docker.

use std::fs;
use std::path::Path;

use toolkit_sandbox::{End, Job, Sandbox, Setup};
use toolkit_suites::{At, Error};

use super::commands::Place;
use super::engine::Engine;
use super::findings::Findings;
use super::judge_toml::Dockerfile;
use super::shell::{Shell, World};
use super::signs::Reader;
use crate::assignment::Containers;
use crate::cause::{Blank, Cause};
use crate::dockerfile::{Action, CopyStep, Malformed, Origin, Plan, context, instructions};
use crate::folders::text;
use crate::verdict::Stop;
use crate::{Outcome, Stage, Verdict};

/// An engine says one of these when a step of the student's has failed, and not the engine itself.
const FAILED_STEPS: [&str; 6] = [
    "at STEP \"RUN",
    "at STEP \"COPY",
    "did not complete successfully",
    "returned a non-zero code",
    "COPY failed",
    "failed to compute cache key",
];
/// Unless it says one of these too.
const FAILED_RUNTIME: [&str; 2] = ["error running container", "OCI runtime"];

/// Builds the image, and leaves `shell` in it. Gives the place in which cases run.
pub fn build(
    shell: &mut Shell<'_>,
    engine: &Engine,
    dockerfile: &Dockerfile,
    findings: &mut Findings,
) -> Result<Place, Stop> {
    let (site, isolation) = (shell.site, &shell.site.assignment.isolation);
    let unreadable = |malformed: Malformed| {
        let cause =
            Cause::new("we cannot read its Dockerfile", "give it a `build` under [overrides.NAME]");
        cause.because(format!("{}:{}: {}", dockerfile.name, malformed.line, malformed.problem))
    };
    let own_text = without_shared_state(&dockerfile.text).map_err(unreadable)?;
    let plan = Plan::read(&own_text, "").map_err(unreadable)?;
    findings.image = Some(plan.last().image.clone());
    if !isolation.build_network {
        check_needs_no_network(&plan, engine, dockerfile)?;
    }
    shell.pause();
    let file = shell.folders.top.join("Dockerfile");
    fs::write(&file, own_text).at(&file)?;
    context::remove_ignored(&dockerfile.context, &dockerfile.ignored)?;

    let (mut image, budget) = (engine.new_image(&shell.folders), site.assignment.limits.build);
    let network = if isolation.build_network { "--network=host" } else { "--network=none" };
    let mut words = engine.words();
    words.extend(["build", "--no-cache", "--force-rm", network].map(str::to_owned));
    words.extend(engine.limits(&budget));
    if engine.kind == Containers::Podman {
        words.extend(["--layers=false", "--format=docker"].map(str::to_owned));
        if !isolation.build_network {
            words.push("--pull=never".to_owned());
        }
        for cache in &shell.caches {
            for place in [Path::new("/root").join(&cache.in_home), cache.original.clone()] {
                let volume = format!("--volume={}:{}", text(&cache.copy), text(&place));
                if !words.contains(&volume) {
                    words.push(volume);
                }
            }
        }
    }
    words.extend([format!("--tag={}", image.name), format!("--file={}", text(&file))]);
    words.push(text(&dockerfile.context));

    // The engine is staff's own program. A supervisor with no layers holds it to the build's limits.
    let job = Job {
        words,
        folder: shell.folders.top.clone(),
        environment: site.staff_environment(),
        budget,
    };
    let mut supervisor =
        Sandbox::start(&site.scratch.program, &Setup::default()).map_err(Error::new)?;
    let finished = supervisor.run(&job, &[]).map_err(Error::new)?;
    if finished.end != End::Exited(0) {
        let failure = shell.failed_build(&finished, &Reader { site, is_in_container: true });
        let said = String::from_utf8_lossy(&finished.stderr);
        let says = |signs: &[&str]| signs.iter().any(|sign| said.contains(sign));
        let is_students = matches!(finished.end, End::Exhausted(_))
            || says(&FAILED_STEPS) && !says(&FAILED_RUNTIME);
        if failure.verdict == Verdict::GraderError || is_students {
            return Err(failure.into());
        }
        let cause =
            Cause::new("the engine could not build it", "see the engine's own words in the log");
        let blank = cause.because(failure.log.lines().last().unwrap_or_default());
        return Err(Outcome { log: failure.log, ..Outcome::blank(Stage::Build, blank) }.into());
    }
    image.inspect()?;
    let place = Place::plain(&image.folder);
    shell.enter(World::Container(image));
    Ok(place)
}

/// Takes out the flags of `RUN` by which a build could share a cache with other students' builds,
/// or ask for more rights than we give it.
fn without_shared_state(text: &str) -> Result<String, Malformed> {
    let is_allowed = |flag: &str| {
        let flag = flag.to_lowercase();
        let is_private = flag.contains("type=bind") || flag.contains("type=tmpfs");
        flag.starts_with("--mount=")
            && is_private
            && flag.matches("type").count() == 1
            && !flag.contains('$')
    };
    let unwanted_flags = |text: &str| -> Result<Vec<(usize, String)>, Malformed> {
        let mut unwanted = Vec::new();
        for instruction in instructions(text)?.into_iter().filter(|it| it.keyword == "RUN") {
            let flags = instruction.flags.into_iter().filter(|flag| !is_allowed(flag));
            unwanted.extend(flags.map(|flag| (instruction.line, flag)));
        }
        Ok(unwanted)
    };
    let mut own_text = text.to_owned();
    for (_, flag) in unwanted_flags(text)? {
        own_text = own_text.replace(&flag, "");
    }
    // These would run later, or fetch another reader of the file, out of our sight.
    let is_indirect = |line: &str| {
        let line: String = line.to_lowercase().split_whitespace().collect();
        line.starts_with("onbuild") || line.starts_with("#syntax=")
    };
    let lines = own_text.lines().map(|line| if is_indirect(line) { "#" } else { line });
    let own_text = lines.collect::<Vec<_>>().join("\n") + "\n";
    match unwanted_flags(&own_text)?.pop() {
        Some((line, flag)) => Err(Malformed { line, problem: format!("{flag} is not allowed") }),
        None => Ok(own_text),
    }
}

/// An engine fetches images and addresses by itself, even for a build with no network.
fn check_needs_no_network(
    plan: &Plan,
    engine: &Engine,
    dockerfile: &Dockerfile,
) -> Result<(), Blank> {
    let mut images = Vec::new();
    for number in plan.needed_stages() {
        images.push(&plan.stages[number].image);
        for step in &plan.stages[number].steps {
            match &step.action {
                Action::Copy(CopyStep { origin: Origin::Image(image), .. }) => images.push(image),
                Action::Download => {
                    let remedy = "set `build_network = true` under [sandbox]";
                    let place = format!("{}:{}: {}", dockerfile.name, step.line, step.text);
                    return Err(
                        Cause::new("a dependency could not be fetched", remedy).because(place)
                    );
                }
                _ => {}
            }
        }
    }
    for image in images.into_iter().filter(|&image| image != "scratch") {
        if engine.ask(&["image", "inspect", "--", image]).is_err() {
            let remedy = format!(
                "pull it with `{} pull`, or set `build_network = true` under [sandbox]",
                engine.kind.command()
            );
            return Err(
                Cause::new(format!("this machine has no image {image}"), remedy).because("")
            );
        }
    }
    Ok(())
}
