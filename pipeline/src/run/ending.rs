//! How a run ended.

use toolkit_ir::Trap;
use toolkit_source::printable;
use toolkit_vms::FaultKind;

use crate::profile::Profile;

/// All that is known of a finished run but its output.
#[derive(Clone, Debug)]
pub struct Run {
    /// The program's own exit status, or the profile's `fault_status` after a fault.
    pub status: u8,
    /// Instructions executed; 0 on an outside VM.
    pub steps: u64,
    /// What finished the run, as `--stats` names it.
    pub engine: &'static str,
    /// What cut the run short, if anything did.
    pub fault: Option<Fault>,
}

/// A run-time error, or a budget that ran out.
#[derive(Clone, Debug)]
pub struct Fault {
    /// For code to act on.
    pub kind: FaultKind,
    /// For the user to read: the cause, and then a line for each call.
    pub report: String,
}

/// An ending, as coarsely as a grader needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The program came to its own end, with whatever status.
    Exited,
    /// It did something that has no meaning, such as dividing by zero.
    Fault,
    /// We stopped it at one of the profile's budgets, so what it would have done is unknown.
    OverBudget(FaultKind),
}

impl Run {
    /// `result` is the exit status, or the fault that took its place.
    pub fn new(
        result: Result<u8, Fault>,
        profile: &Profile,
        steps: u64,
        engine: &'static str,
    ) -> Run {
        match result {
            Ok(status) => Run { status, steps, engine, fault: None },
            Err(fault) => Run { status: profile.fault_status, steps, engine, fault: Some(fault) },
        }
    }

    /// Tells a budget from a fault of the program's own.
    pub fn outcome(&self) -> Outcome {
        match self.fault_kind() {
            None => Outcome::Exited,
            Some(
                kind @ (FaultKind::StepLimit | FaultKind::MemoryLimit | FaultKind::OutputLimit),
            ) => Outcome::OverBudget(kind),
            Some(_) => Outcome::Fault,
        }
    }

    /// `None` if the program came to its own end.
    pub fn fault_kind(&self) -> Option<FaultKind> {
        self.fault.as_ref().map(|fault| fault.kind)
    }

    /// The fault as the command prints it; empty if there was none.
    pub fn report(&self) -> &str {
        match &self.fault {
            Some(fault) => &fault.report,
            None => "",
        }
    }
}

impl Outcome {
    /// As `--stats` writes it.
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Exited => "exited",
            Outcome::Fault => "fault",
            Outcome::OverBudget(kind) => kind.name(),
        }
    }
}

impl Fault {
    /// Lays out the report. Each of the `details` gets an indented line.
    pub fn new(kind: FaultKind, cause: &str, details: &[String]) -> Fault {
        let mut report = format!("run-time error: {}\n", printable(cause));
        for detail in details {
            report += &format!("  {detail}\n");
        }
        Fault { kind, report }
    }
}

/// The VMs' name for a fault that the IR raises on purpose.
pub fn kind_of(trap: Trap) -> FaultKind {
    match trap {
        Trap::DivisionByZero => FaultKind::DivideByZero,
        Trap::DivisionOverflow => FaultKind::Overflow,
        Trap::IndexOutOfRange => FaultKind::BadAddress,
        Trap::BadInput | Trap::EndOfInput => FaultKind::BadInput,
        Trap::StackOverflow => FaultKind::StackLimit,
        Trap::NoSuchString | Trap::BadCharacter => FaultKind::BadOperand,
        Trap::HeapOverflow => FaultKind::MemoryLimit,
    }
}
