use toolkit_formats::mandrill::Instruction::{self, *};
use toolkit_formats::mandrill::Operator;

const ADD: Instruction = Operator::Add.eval();
const SUB: Instruction = Operator::Sub.eval();

pub fn improve(code: &[Instruction]) -> Option<(usize, Vec<Instruction>)> {
    Some(match *code {
        [.., DStore(0), ADD | SUB] => (2, vec![]),
        // A negative constant is `0 - n`, so adding one is subtracting `n`.
        [.., DStore(0), DStore(n), SUB, ADD] => (4, vec![DStore(n), SUB]),
        [.., DStore(0), DStore(n), SUB, SUB] => (4, vec![DStore(n), ADD]),
        [.., DLoad(from), DWrite(to)] if from == to => (2, vec![]),
        _ => return None,
    })
}
