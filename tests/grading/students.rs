//! Whose mark is whose: downloads, rosters, and matching the two.

use std::collections::BTreeMap;

use crate::class::{ASSIGNMENT, Class, HONEST, assert_has};
use crate::submissions::zip;

const CANVAS: &str = "Student,ID,SIS User ID,SIS Login ID,Section\n    Points Possible,,,,\n";

fn project(script: &str) -> Vec<u8> {
    zip(&[("cc", format!("{script}\n{HONEST}").as_bytes())])
}

fn import(class: &Class, format: &str, roster: impl AsRef<[u8]>) -> String {
    class.write("roster.csv", roster);
    class.toolkit(&format!("report out --format {format} --roster roster.csv")).success()
}

#[test]
fn a_canvas_student_is_one_across_files_assignments_and_runs() {
    let class = Class::new("");
    class.write("hw1.toml", ASSIGNMENT.replace("name = \"c0\"", "name = 'hw1'"));
    class.write("hw2.toml", ASSIGNMENT.replace("name = \"c0\"", "name = 'hw2'"));
    class.write(
        "a.toml",
        "name = 'c'\nassignments = [{ file = 'hw1.toml' }, { file = 'hw2.toml' }]",
    );
    class.write("class/hw1/roekim_3076_9001_hw.zip", project("exit 1"));
    class.write("class/hw1/roekim_3076_9002_report.pdf", "%PDF");
    class.write("class/hw2/leekim_LATE_3076_9440_b.zip", project(""));
    class.write("class/hw2/obrienpat_584_3076_hw.zip", project("grep -q getint $1 && exit 1"));
    class.grade().assert_score("roekim_3076", 3);

    class.write("class/hw1/roekim_3076_9500_hw-1.zip", project(""));
    let results = class.grade();
    results.assert_score("roekim_3076", 6);
    results.assert_note("roekim_3076", "`roekim_3076_9500_hw-1.zip` was graded in place of");
    let roster = format!("{CANVAS}\"O'Brien, Pat\",584,s1,pob,A\n\"Lee, Kim\",3076,s2,kr,A\n");
    assert_has(&import(&class, "canvas", roster), "pob,A,0,2\n\"Lee, Kim\",3076,s2,kr,A,3,3\n");

    // A file's name still names its student.
    let again = class.toolkit("grade a.toml class --out out --regrade obrienpat_584_3076_hw");
    assert_has(&again.stderr, "judged 3 cases");
    assert_has(
        &class.toolkit("report out --student leekim_LATE_3076_9440_b").success(),
        "roekim_3076",
    );
}

#[test]
fn names_that_only_look_like_canvass_stay_apart() {
    let class = Class::new("");
    for name in ["ann", "bo", "cy", "di"] {
        class.write(&format!("class/lab_3_2024_{name}.zip"), project(""));
    }
    class.write("class/hw_7_1_final.zip", project(""));
    assert_eq!(class.grade().submissions().len(), 5);
    let imported =
        import(&class, "canvas", format!("{CANVAS}\"Roe, Kim\",3,s,k,A\n\"Poe, Al\",7,t,a,A\n"));
    assert_eq!(imported.lines().count(), 2, "{imported}");
}

#[test]
fn a_roster_from_a_western_excel_keeps_its_accents() {
    let class = Class::new("");
    class.write("class/nunezrenee_12_9001_hw.zip", project(""));
    class.write("class/Jose\u{301} Ávila_7_assignsubmission_file/cc", HONEST);
    class.grade();
    let canvas = [CANVAS.as_bytes(), b"\"N\xfa\xf1ez, Ren\xe9e\",12,s1,rn,A\n"].concat();
    assert_has(&import(&class, "canvas", canvas), "\"Núñez, Renée\",12,s1,rn,A,3\n");
    let moodle = b"First name;Last name;Email address\r\nJos\xe9;\xc1vila;j@example.invalid\r\n";
    assert_has(&import(&class, "moodle", moodle), "José,Ávila,j@example.invalid,3\n");
}

#[test]
fn moodles_columns_may_come_in_any_order_and_its_worksheet_is_filled_in() {
    let class = Class::new("");
    class.write(
        "class/Kim Roe_77_assignsubmission_file/hw.zip",
        project("grep -q getint $1 && exit 1"),
    );
    class.write("class/Kim Roe_77_assignsubmission_file/report.pdf", "%PDF");
    class.write("class/Kim Roe_77_assignsubmission_onlinetext/onlinetext.html", "<p>hi</p>");
    class.write("class/John Smith_78_assignsubmission_file_hw.zip", project(""));
    class.write("class/Al Poe_79_assignsubmission_file_/cc", HONEST);
    class.write("class/Al Poe_80_assignsubmission_file_/cc", "exit 1");
    assert_eq!(class.grade().submissions().len(), 4);

    let gradebook = "Email address,Quiz: One (Real),Surname,Department,First name\n\
        kr@example.invalid,5,Roe,CS,Kim\nms@example.invalid,-,Smith,CS,Mary\nap@example.invalid,-,Poe,CS,Al\n";
    let expected =
        "Email address,Surname,Department,First name,c0\nkr@example.invalid,Roe,CS,Kim,2\n";
    assert_eq!(import(&class, "moodle", gradebook), expected);

    let header = "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade)\n";
    let worksheet = format!(
        "\u{feff}{header}Participant 77,Kim Roe,Submitted,,30.00,-\nParticipant 80,Al Poe,Submitted,9,30.00,-\n\
         Participant 79,Al Poe,Submitted,,30.00,-\nParticipant 81,John Smith,No submission,,30.00,-\n"
    );
    let expected = format!(
        "{header}Participant 77,Kim Roe,Submitted,20,30.00,-\nParticipant 80,Al Poe,Submitted,0,30.00,-\n\
         Participant 79,Al Poe,Submitted,30,30.00,-\n"
    );
    assert_eq!(import(&class, "moodle", worksheet), expected);
}

#[test]
fn a_name_of_staffs_choosing_matches_only_as_a_whole() {
    let roster = "First name,Last name,ID number,Username,Department,Email address\n\
        Mary,Smith,2024001,smith,CS,m.smith@example.invalid\n三,张,2024002,zs,CS,zs@example.invalid\n";
    let rows = [
        ("2024001", "Mary"),
        ("lab3-2024001_v2", "Mary"),
        ("c0-smith", "Mary"),
        ("Smith_Mary_2024001", "Mary"),
        ("m.smith", "Mary"),
        ("2024002张三", "三"),
        ("John Smith", ""),
        ("john_smith_2024001", ""),
        ("2024001_张三", ""),
        ("Mary", ""),
        ("CS", ""),
    ];
    let class = Class::new("");
    class.student("x", "");
    let mut results = class.grade().0;
    for (name, owner) in rows {
        results["submissions"][0]["name"] = name.into();
        class.write("out/results.json", results.to_string());
        let imported = import(&class, "moodle", roster);
        let first_name = imported.lines().nth(1).and_then(|row| row.split(',').next());
        assert_eq!(first_name.unwrap_or_default(), owner, "{name}");
    }
}

/// Few names and few numbers, so that both collide.
struct Person {
    first: &'static str,
    last: &'static str,
    id: u32,
    number: u32,
    has_dropped: bool,
    has_handed_in: bool,
}

fn people(rng: &mut fastrand::Rng) -> Vec<Person> {
    let (mut ids, mut numbers): (Vec<u32>, Vec<u32>) =
        ((1000..1016).collect(), (1000..1016).collect());
    rng.shuffle(&mut ids);
    rng.shuffle(&mut numbers);
    let mut people = Vec::new();
    for (id, number) in ids.into_iter().zip(numbers).take(10) {
        people.push(Person {
            first: rng.choice(["Kim", "Lee", "Ann", "Mary Ann", "Renée", "三"]).unwrap(),
            last: rng.choice(["Kim", "Lee", "Smith", "O'Brien", "张"]).unwrap(),
            id,
            number,
            has_dropped: rng.u8(..4) == 0,
            has_handed_in: rng.u8(..5) != 0,
        });
    }
    people
}

#[derive(Clone, Copy, PartialEq)]
enum Export {
    Canvas,
    Gradebook,
    Worksheet,
}

/// A roster, in which each row holds its student's place in `people` as `#PLACE`.
fn roster(people: &[Person], export: Export, rng: &mut fastrand::Rng) -> String {
    let mut order = [0, 1, 2, 3];
    rng.shuffle(&mut order);
    let shuffled = |cells: [String; 4]| order.map(|at| cells[at].clone()).join(",") + "\n";
    let mut text = match export {
        Export::Canvas => CANVAS.to_owned(),
        Export::Gradebook => {
            shuffled(["First name", "Last name", "ID number", "Department"].map(String::from))
        }
        Export::Worksheet => "Identifier,Full name,Status,Maximum Grade,Grade\n".to_owned(),
    };
    for (place, Person { first, last, id, number, has_dropped, .. }) in people.iter().enumerate() {
        text += &match export {
            _ if *has_dropped => continue,
            Export::Canvas => format!("\"{last}, {first}\",{id},{number},u{number},#{place}\n"),
            Export::Gradebook => shuffled([
                first.to_string(),
                last.to_string(),
                number.to_string(),
                format!("#{place}"),
            ]),
            Export::Worksheet => format!("Participant {id},{first} {last},#{place},3,\n"),
        };
    }
    text
}

#[test]
fn no_mark_goes_to_the_wrong_student() {
    let mut matched = 0;
    for seed in 0..45 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let export = [Export::Canvas, Export::Gradebook, Export::Worksheet][seed as usize % 3];
        let mut people = people(&mut rng);
        let full_name = |it: &Person| {
            let mut words = [it.first, it.last];
            words.sort();
            words.concat()
        };
        // A gradebook has only names to go by. Nothing shows that the one hand-in of a name is
        // from a namesake who has left, so there such namesakes all hand in.
        let names: Vec<String> = people.iter().map(full_name).collect();
        let has_namesake =
            |place: usize| names.iter().filter(|it| **it == names[place]).count() > 1;
        let class = Class::new("");
        class.prepend("check_suite = false");
        let mut owners = BTreeMap::new();
        for (place, person) in people.iter_mut().enumerate() {
            person.has_handed_in |= export == Export::Gradebook && has_namesake(place);
            let Person { first, last, id, has_handed_in: true, .. } = *person else { continue };
            let squeezed = format!("{last}{first}").to_lowercase().replace([' ', '\''], "");
            for upload in 0..rng.usize(1..3) {
                let (late, attachment) = (rng.choice(["", "LATE_"]).unwrap(), rng.u32(1000..1016));
                let name = match (export, upload) {
                    (Export::Canvas, _) => {
                        format!("{squeezed}_{late}{id}_{attachment}_{upload}_{}.pdf", person.number)
                    }
                    (_, 0) => format!("{first} {last}_{id}_assignsubmission_file/a.pdf"),
                    _ => format!("{first} {last}_{id}_assignsubmission_onlinetext/a.html"),
                };
                class.write(&format!("class/{name}"), "");
            }
            owners.insert(format!("_{id}"), place);
        }

        // Each submission gets its owner's place for its score.
        let mut results = class.grade_with_blanks();
        assert_eq!(results.submissions().len(), owners.len(), "{seed}");
        for graded in results.0["submissions"].as_array_mut().unwrap() {
            let name = graded["name"].as_str().unwrap();
            let (_, place) = owners.iter().find(|(id, _)| name.contains(*id)).unwrap();
            graded["score"] = (*place).into();
        }
        class.write("out/results.json", results.0.to_string());
        let format = if export == Export::Canvas { "canvas" } else { "moodle" };
        let imported = import(&class, format, roster(&people, export, &mut rng));
        for (place, person) in people.iter().enumerate() {
            let row = imported.lines().find(|row| row.contains(&format!("#{place},")));
            let is_clear = export != Export::Gradebook || !has_namesake(place);
            let is_due = person.has_handed_in && !person.has_dropped && is_clear;
            let mark = row.and_then(|row| row.rsplit(',').next());
            assert_eq!(mark, is_due.then(|| place.to_string()).as_deref(), "{seed}:\n{imported}");
            matched += usize::from(is_due);
        }
    }
    assert!(matched > 150, "{matched}");
}
