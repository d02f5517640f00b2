//! `toolkit grade`, `report` and `init`, as course staff use them.

mod assignments;
mod browser;
mod class;
mod dependencies;
mod dockerfiles;
mod faults;
mod hosts;
mod isolation;
#[path = "../support/outside.rs"]
mod outside;
mod protocols;
mod reports;
mod repositories;
mod resumption;
mod shards;
mod stored;
mod students;
mod submissions;
mod verdicts;
