//! The virtual machines.
