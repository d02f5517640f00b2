use toolkit_formats::stvc::Instruction::{self, *};

pub fn improve(code: &[Instruction]) -> Option<(usize, Vec<Instruction>)> {
    Some(match code {
        [.., Assign { to, value }] if to == value => (1, vec![]),
        // The first value is overwritten before anything reads it.
        [.., Assign { to: first, .. }, last @ Assign { to, value }]
            if first == to && value != to =>
        {
            (2, vec![last.clone()])
        }
        _ => return None,
    })
}
