//! What SysY has beyond CACT. The two share their grammar and the walk that checks and lowers.

mod constants;
mod conversions;
mod elements;
mod initialisers;
mod library;
mod short_circuit;
