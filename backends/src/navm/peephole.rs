use toolkit_formats::navm::Instruction::{self, *};

pub fn improve(code: &[Instruction]) -> Option<(usize, Vec<Instruction>)> {
    let is_variable = |address: Instruction| matches!(address, LocA(_) | ArgA(_) | GlobA(_));
    Some(match *code {
        // A variable that is on top already, or will be once it has been duplicated.
        [.., first, Load64, second, Load64] if first == second && is_variable(first) => {
            (2, vec![Dup])
        }
        [.., first, Load64, Dup, second, Load64] if first == second && is_variable(first) => {
            (2, vec![Dup])
        }
        [.., Push(0), AddI | SubI] => (2, vec![]),
        [.., Push(index), Push(3), Shl] => (3, vec![Push(index << 3)]),
        [.., StackAlloc(first), StackAlloc(second)] => (2, vec![StackAlloc(first + second)]),
        [.., Not, BrTrue(offset)] => (2, vec![BrFalse(offset)]),
        [.., Not, BrFalse(offset)] => (2, vec![BrTrue(offset)]),
        _ => return None,
    })
}
