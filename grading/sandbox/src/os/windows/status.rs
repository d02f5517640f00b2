//! How a Windows process ended, in the terms of Linux, by which verdicts are given.

use windows_sys::Win32::Foundation as nt;

use crate::{End, signals};

/// What a shell gives for a program that is there and cannot run.
pub const CANNOT_EXECUTE: End = End::Exited(126);
/// And for one that is not there.
pub const NOT_FOUND: End = End::Exited(127);

/// `cmd` gives it for a command that it does not know, and so does the `python` that only leads to
/// the Microsoft Store.
const UNKNOWN_COMMAND: i32 = 9009;

/// A crash is an exit code whose top four bits are these.
const CRASH_BITS: u32 = 0xC;

pub fn end_of(code: i32) -> End {
    End::Signalled(match code {
        UNKNOWN_COMMAND | nt::STATUS_DLL_NOT_FOUND | nt::STATUS_ENTRYPOINT_NOT_FOUND => {
            return NOT_FOUND;
        }
        nt::STATUS_ACCESS_VIOLATION | nt::STATUS_STACK_OVERFLOW => signals::SIGSEGV,
        nt::STATUS_INTEGER_DIVIDE_BY_ZERO | nt::STATUS_INTEGER_OVERFLOW => signals::SIGFPE,
        nt::STATUS_ILLEGAL_INSTRUCTION | nt::STATUS_PRIVILEGED_INSTRUCTION => signals::SIGILL,
        nt::STATUS_BREAKPOINT => signals::SIGTRAP,
        nt::STATUS_CONTROL_C_EXIT => signals::SIGINT,
        _ if code as u32 >> 28 == CRASH_BITS => signals::SIGABRT,
        // Linux keeps one byte, so `return -1` is 255.
        _ => return End::Exited(code & 0xff),
    })
}

/// The `sh` of Git and MSYS2 gives a signal that ended it in the second byte of its exit code.
pub fn end_of_shell(code: i32) -> End {
    match code {
        0x100..0x1_0000 if code & 0xff == 0 => End::Signalled(code >> 8 & 0x7f),
        _ => end_of(code),
    }
}

pub fn is_stack_overflow(code: i32) -> bool {
    code == nt::STATUS_STACK_OVERFLOW
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crash_is_never_taken_for_success() {
        let crash = End::Signalled(signals::SIGSEGV);
        assert_eq!([end_of(nt::STATUS_ACCESS_VIOLATION), end_of_shell(0xb00)], [crash; 2]);
        assert_eq!(end_of(0xC000_0100_u32 as i32), End::Signalled(signals::SIGABRT));
        assert_eq!([end_of(256), end_of(-1)], [End::Exited(0), End::Exited(255)]);
    }
}
