//! `toolkit grade`, `report` and `init`, as course staff use them.

mod assignments;
mod browser;
mod class;
mod isolation;
mod protocols;
mod reports;
mod resumption;
mod shards;
mod submissions;
mod verdicts;
