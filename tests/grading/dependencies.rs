//! Builds that need libraries: from a repository on the loopback address, or from a cache.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use crate::class::{Class, has_namespaces, works};

/// Serves a folder over HTTP. Gives the port, and a count of the requests.
fn serve(folder: PathBuf) -> (u16, Arc<AtomicUsize>) {
    let (listener, requests) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let (port, counter) = (listener.local_addr().unwrap().port(), requests.clone());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            counter.fetch_add(1, Ordering::SeqCst);
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
            let path = head.split(' ').nth(1).unwrap_or_default().trim_start_matches('/');
            let (status, body) =
                fs::read(folder.join(path)).map_or((404, Vec::new()), |body| (200, body));
            let _ = write!(
                stream,
                "HTTP/1.1 {status} -\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            let _ = stream.write_all(if head.starts_with("HEAD") { &[] } else { &body });
        }
    });
    (port, requests)
}

/// Grades `class` again with these keys under `[sandbox]`.
fn with_sandbox(class: &Class, keys: &str) {
    let assignment = class.read("a.toml");
    class.write(
        "a.toml",
        format!("{}[sandbox]\n{keys}", assignment.split("[sandbox]").next().unwrap()),
    );
}

#[test]
fn gradle_gets_a_library_by_the_network_or_from_the_cache() {
    if !(works("gradle --version && javac -version") && has_namespaces()) {
        return;
    }
    let class = Class::new("build = 'gradle jar --no-daemon'\n");
    class
        .write("Library.java", "public class Library { public static int status() { return 0; } }");
    let pom = "<modelVersion>4.0.0</modelVersion><groupId>g</groupId><artifactId>a</artifactId><version>1</version>";
    class.write("repository/g/a/1/a-1.pom", format!("<project>{pom}</project>"));
    class.shell("javac Library.java; jar cf repository/g/a/1/a-1.jar Library.class");
    let (port, requests) = serve(class.path("repository"));
    let script = format!(
        "apply plugin: 'java'
        repositories {{ maven {{ url = 'http://127.0.0.1:{port}'; if (it.hasProperty('allowInsecureProtocol')) allowInsecureProtocol = true }} }}
        dependencies {{ implementation 'g:a:1' }}
        jar {{ from {{ configurations.runtimeClasspath.collect {{ zipTree(it) }} }} }}"
    );
    class.write("class/ann/build.gradle", script);
    let main = "class M { public static void main(String[] a) { System.exit(Library.status()); } }";
    class.write("class/ann/src/main/java/M.java", main);
    class.student("ann", "java -cp 'build/libs/*' M || exit");

    class.grade_with_blanks().assert_blank("ann", "could not be fetched: Could not resolve g:a:1");
    assert_eq!(requests.load(Ordering::SeqCst), 0);
    with_sandbox(&class, "build_network = true");
    class.grade().assert_score("ann", 3);

    class.shell("cp -r class/ann ../staffs; cd ../staffs; gradle jar --no-daemon -g ../.gradle");
    let fetched = requests.load(Ordering::SeqCst);
    with_sandbox(&class, "cache = ['../.gradle']");
    class.grade().assert_score("ann", 3);
    assert_eq!(requests.load(Ordering::SeqCst), fetched);
}

#[test]
fn a_case_has_no_network_though_its_build_had() {
    for layers in ["", "disable = ['namespaces']"] {
        let class =
            Class::new(&format!("build = 'bash get'\n[sandbox]\nbuild_network = true\n{layers}"));
        let (port, requests) = serve(class.path("nothing"));
        class.write(
            "class/ann/get",
            format!("exec 3<>/dev/tcp/127.0.0.1/{port} && echo >&3 && cat <&3"),
        );
        class.student("ann", "bash get 2>/dev/null && exit 127");
        class.toolkit("grade a.toml class --out out --jobs 1").success();
        class.results().assert_score("ann", 3);
        assert_eq!(requests.load(Ordering::SeqCst), 1);
    }
}

#[test]
fn a_dockerfiles_pip_installs_from_the_network_or_the_cache() {
    if !works("python3 -m pip --version") {
        return;
    }
    let class = Class::new("");
    class.write(
        "a.toml",
        "name = 'c0'\nlang = 'c0'\nsuite = 'cases'\n[submission]\nprotocol = 'judge.toml'\n",
    );
    let wheel = crate::submissions::zip(&[
        ("tiny.py", b""),
        ("tiny-1.dist-info/METADATA", b"Metadata-Version: 2.1\nName: tiny\nVersion: 1\n"),
        (
            "tiny-1.dist-info/WHEEL",
            b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        ),
        ("tiny-1.dist-info/RECORD", b""),
    ]);
    class.write("../wheels/tiny-1-py3-none-any.whl", wheel);
    let (port, _) = serve(class.path("../wheels"));
    class.write(
        "class/ann/judge.toml",
        "[jobs.c0]\nrun = ['python3 -c \"import tiny\"', 'toolkit $input -o $asm']",
    );
    let install =
        |what: &str| format!("FROM python:3\nRUN python3 -m pip install --no-index {what}");
    class.write(
        "class/ann/Dockerfile",
        install(&format!("http://127.0.0.1:{port}/tiny-1-py3-none-any.whl")),
    );
    let results = class.grade_with_blanks();
    results.assert_blank("ann", "No module named 'tiny'");
    results.assert_note("ann", "Dockerfile:2");
    with_sandbox(&class, "build_network = true");
    class.grade().assert_score("ann", 3);

    class.write("class/ann/Dockerfile", install("tiny"));
    let wheels = class.path("../wheels").canonicalize().unwrap();
    with_sandbox(
        &class,
        &format!("cache = ['../wheels']\nenv = {{ PIP_FIND_LINKS = {wheels:?} }}"),
    );
    class.grade().assert_score("ann", 3);
}

#[test]
fn cargo_builds_with_the_toolchain_of_staffs_home() {
    if works("cargo --version") && has_namespaces() {
        let class = Class::new("build = 'cargo build'");
        class.write("class/ann/Cargo.toml", "[package]\nname = 'a'\nedition = '2021'");
        class.write("class/ann/src/main.rs", "fn main() {}");
        class.student("ann", "target/debug/a || exit");
        class.grade().assert_score("ann", 3);
    }
}
