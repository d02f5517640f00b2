//! What the keys under a profile's `[quirks]` mean to each target.
//!
//! A suite's settings apply to all its targets, so a target passes over the keys of the others.

use serde::Deserialize;
use toolkit_backends::Options;
use toolkit_vms::{JumpOrder, Quirks};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct QuirkKeys {
    jump_order: Option<JumpOrder>,
    reference: Option<bool>,
}

pub fn read_none(_: &QuirkKeys, _: &mut Quirks) {}

pub fn settle_none(_: &mut Quirks, _: &mut Options) {}

pub fn read_mandrill(keys: &QuirkKeys, quirks: &mut Quirks) {
    if let Some(order) = keys.jump_order {
        quirks.mandrill.jump_order = order;
    }
}

/// The order that we write need not be guessed when the program is run.
pub fn settle_mandrill(quirks: &mut Quirks, options: &mut Options) {
    if quirks.mandrill.jump_order == JumpOrder::Auto {
        quirks.mandrill.jump_order = JumpOrder::CondTop;
    }
    options.condition_first = quirks.mandrill.jump_order == JumpOrder::CondBottom;
}

/// One key switches on all three faults of the course's VM.
pub fn read_cilly(keys: &QuirkKeys, quirks: &mut Quirks) {
    if let Some(as_reference) = keys.reference {
        quirks.cilly.bitwise_not = as_reference;
        quirks.cilly.only_one_is_true = as_reference;
        quirks.cilly.return_drops_left_scopes = as_reference;
    }
}
