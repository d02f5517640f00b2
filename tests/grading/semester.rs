//! One course from its first hand-in to the gradebook. Every mark here was worked out from the rules.

use std::process::Stdio;
use std::time::Duration;

use crate::class::{ASSIGNMENT, Class, FAILS_TWO, GIT, HONEST, TOOLKIT, assert_has, works};

const COURSE: &str = "name = 'compilers'
    [[assignments]]\nfile = 'lab1.toml'\nweight = 30
    [[assignments]]\nfile = 'lab2.toml'\nweight = 30
    [[assignments]]\nfile = 'lab3.toml'\nweight = 60";
const LATE: &str = "[late]\npercent_per_day = 10\ndays = 3\n";

/// Each lab has three cases of equal weight, and `partial` passes two of them.
fn course() -> Class {
    let class = Class::new("");
    class.write("good", HONEST);
    class.write("partial", format!("{FAILS_TWO}\n{HONEST}"));
    class.write("broken", "exit 1");
    class.write("course.toml", COURSE);
    let lab = |name: &str, keys: &str, tables: &str| {
        let named = ASSIGNMENT.replacen("c0", name, 1);
        class.write(
            &format!("{name}.toml"),
            format!("adjustments = 'adjust.csv'\n{keys}\n{named}{tables}"),
        );
    };
    lab("lab1", "deadline = 2026-03-10T23:59:00+08:00", LATE);
    lab("lab2", "deadline = 2026-04-10T23:59:00+08:00", LATE);
    lab("lab3", "teams = 'teams.csv'", "");
    class.write("lab3.toml", class.read("lab3.toml").replace("\"cases\"", "\"cases3\""));
    class.write("adjust.csv", "assignment,name,add,handed_in,deadline,reason\n");
    class.write("teams.csv", "team,member\nred,Ann Lee\nred,1002\nblue,cfox\nblue,dwu\n");
    class.shell(&format!(
        r#"{GIT}
        cp -r cases cases3; echo 7 >cases3/run/one.out
        mkdir -p class/lab1 class/lab2 class/lab3/red class/lab3/blue
        upload() {{ cp $1 cc; tar czf class/lab1/$2_hw.tgz cc; }}
        upload good leeann_1001_1; upload good raybob_LATE_1002_2
        upload partial foxcy_1003_3; upload partial wudi_LATE_1004_4
        push() {{ git init -qb main class/lab2/$1; cp $2 class/lab2/$1/cc; (cd class/lab2/$1; commit_at $3); }}
        push alee partial 2026-04-09T12:00:00+08:00; push alee good 2026-04-11T08:00:00+08:00
        push bray good 2026-04-10T15:59:00Z; push bray broken 2026-04-11T08:00:00+08:00
        push cfox partial 2026-04-01T12:00:00+08:00; push cfox good 2026-04-15T12:00:00+08:00
        push dwu good 2026-04-16T12:00:00+08:00
        cp good class/lab3/red/cc; cp partial class/lab3/blue/cc"#
    ));
    class
}

#[test]
fn a_course_of_three_assignments_ends_in_the_gradebook() {
    if !works("git --version") {
        return;
    }
    let class = course();
    let grade = || class.toolkit("grade course.toml class --out out");

    // The first run is killed as soon as it has judged something.
    let mut command = class.command(TOOLKIT);
    command.args(["grade", "course.toml", "class", "--out", "out"]);
    let mut grader = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let kept = || class.path("out/progress").read_dir().map_or(0, Iterator::count);
    while kept() < 10 && grader.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    grader.kill().unwrap();
    assert_eq!(grader.wait().unwrap().code(), None);

    let ran = grade();
    assert_eq!(ran.status, Some(1), "{}", ran.stderr);
    assert_has(
        &ran.stdout,
        "it is marked LATE, and its time is unknown (2): raybob_1002, wudi_1004",
    );
    assert_has(&ran.stderr, "case `lab3/run/one` may be wrong");

    // Times from Canvas's page, an extension and an appeal, as a German Excel saves them.
    let mut adjustments =
        "Adjustments 2026;;;;;\r\nassignment;name;add;handed_in;deadline;reason\r\n\
        lab1;Bob Ray;;12.03.2026 10:00;;from Canvas\r\n\
        lab1;wudi_1004;;14.03.2026 09:00;15.03.2026;ill, with a note\r\n\
        lab1;1003;0,5;;;appeal: the handout was unclear\r\n"
            .to_owned();
    class.write("adjust.csv", &adjustments);
    let ran = grade();
    assert_has(&ran.stderr, "judged 0 cases");
    assert_has(
        &ran.success(),
        "foxcy_1003: lab1: earned 20; +5 (appeal: the handout was unclear); mark 25",
    );

    // An extension lets a commit count that nobody had looked at, and only that is judged.
    adjustments += "lab2;dwu;;;17.04.2026;conference\r\n";
    class.write("adjust.csv", &adjustments);
    assert_has(&grade().stderr, "judged 3 cases");

    // The mended case is judged for our own compiler and for the two teams.
    class.write("cases3/run/one.out", "1\n");
    let ran = grade();
    assert_has(&ran.stderr, "judged 3 cases");
    ran.success();

    // lab1: Bob is two days late, 30 less 20%. Cy earns 20, and half a point of 3 is 5 of 30.
    // lab2: Ann's late 30 less 10% beats her 20. Bob's late commit is worse. Cy's is five days late.
    class.write(
        "canvas.csv",
        "Student,ID,SIS Login ID,Section\n\"Lee, Ann\",1001,alee,A\n\"Ray, Bob\",1002,bray,A\n\
         \"Fox, Cy\",1003,cfox,A\n\"Wu, Di\",1004,dwu,A\n",
    );
    assert_eq!(
        class.toolkit("report out --format canvas --roster canvas.csv").success(),
        "Student,ID,SIS Login ID,Section,lab1,lab2,lab3\nPoints Possible,,,,30,30,60\n\
         \"Lee, Ann\",1001,alee,A,30,27,60\n\"Ray, Bob\",1002,bray,A,24,30,60\n\
         \"Fox, Cy\",1003,cfox,A,25,20,40\n\"Wu, Di\",1004,dwu,A,20,30,40\n"
    );
    class.write(
        "moodle.csv",
        "First name,Last name,Username\nAnn,Lee,alee\nBob,Ray,bray\nCy,Fox,cfox\nDi,Wu,dwu\n",
    );
    // 117, 114, 85 and 90, of 120.
    assert_eq!(
        class
            .toolkit("report out --format moodle --roster moodle.csv --column Total --out-of 60")
            .success(),
        "First name,Last name,Username,Total\nAnn,Lee,alee,58.5\nBob,Ray,bray,57\nCy,Fox,cfox,42.5\nDi,Wu,dwu,45\n"
    );
}
