//! `toolkit grade`, `report` and `init`, as course staff use them. Grading a class needs Linux.
#![cfg(target_os = "linux")]

mod adjustments;
mod assignments;
mod browser;
mod class;
mod deadlines;
mod dependencies;
mod dockerfiles;
mod faults;
mod feedback;
mod hosts;
mod hunt;
mod isolation;
mod linking;
mod lookalikes;
#[path = "../support/outside.rs"]
mod outside;
mod protocols;
#[path = "../support/random_code.rs"]
mod random_code;
mod reports;
mod repositories;
mod resumption;
mod riscv;
mod secrecy;
mod semester;
mod shards;
mod stored;
mod students;
mod submissions;
mod teams;
mod verdicts;
