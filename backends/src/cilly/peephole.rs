use toolkit_formats::cilly::Instruction::{self, *};

pub fn improve(code: &[Instruction]) -> Option<(usize, Vec<Instruction>)> {
    Some(match *code {
        [.., LoadConst(0), BinOpAdd | BinOpSub] => (2, vec![]),
        [.., LoadConst(_) | LoadGlobal(_) | LoadVar(..), Pop] => (2, vec![]),
        [.., UniOpNeg, BinOpAdd] => (2, vec![BinOpSub]),
        [.., UniOpNeg, BinOpSub] => (2, vec![BinOpAdd]),
        _ => return None,
    })
}
