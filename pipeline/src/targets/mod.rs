//! The targets, each one record in [`TARGETS`], and the profiles that come with them.

mod quirks;

pub use quirks::QuirkKeys;
use toolkit_backends::{Backend, Options};
use toolkit_formats::Format;
use toolkit_vms::{Quirks, Vm};

/// Everything that belongs to one bytecode.
#[derive(Debug)]
pub struct Target {
    /// Runs the bytecode, and knows its format.
    pub vm: &'static Vm,
    /// Writes the bytecode.
    pub backend: &'static Backend,
    stock: ProfileText,
    extended: Option<ProfileText>,
    /// Takes the keys under a profile's `[quirks]` that are this target's.
    pub(crate) read_quirks: fn(&QuirkKeys, &mut Quirks),
    /// Makes the backend and the VM agree, just before code is written.
    pub(crate) settle_quirks: fn(&mut Quirks, &mut Options),
}

/// A file of `configs/`.
#[derive(Clone, Copy, Debug)]
struct ProfileText {
    name: &'static str,
    text: &'static str,
}

macro_rules! config {
    ($name:literal) => {
        ProfileText {
            name: $name,
            text: include_str!(concat!("../../", env!("CONFIGS_FOLDER"), "/", $name, ".toml")),
        }
    };
}

/// Every target, in the order in which tables list them and bytecode is recognised.
pub static TARGETS: &[&Target] = &[&NAVM, &MANDRILL, &MANDRILL_2026, &CILLY, &STVC];

pub static NAVM: Target = Target {
    vm: &toolkit_vms::NAVM,
    backend: &toolkit_backends::NAVM,
    stock: config!("navm"),
    extended: Some(config!("navm-ext")),
    read_quirks: quirks::read_none,
    settle_quirks: quirks::settle_none,
};

pub static MANDRILL: Target = Target {
    vm: &toolkit_vms::MANDRILL,
    backend: &toolkit_backends::MANDRILL,
    stock: config!("mandrill"),
    extended: Some(config!("mandrill-ext")),
    read_quirks: quirks::read_mandrill,
    settle_quirks: quirks::settle_mandrill,
};

pub static MANDRILL_2026: Target = Target {
    vm: &toolkit_vms::MANDRILL_2026,
    backend: &toolkit_backends::MANDRILL_2026,
    stock: config!("mandrill-2026"),
    extended: None,
    read_quirks: quirks::read_none,
    settle_quirks: quirks::settle_none,
};

pub static CILLY: Target = Target {
    vm: &toolkit_vms::CILLY,
    backend: &toolkit_backends::CILLY,
    stock: config!("cilly"),
    extended: Some(config!("cilly-ext")),
    read_quirks: quirks::read_cilly,
    settle_quirks: quirks::settle_none,
};

pub static STVC: Target = Target {
    vm: &toolkit_vms::STVC,
    backend: &toolkit_backends::STVC,
    stock: config!("stvc"),
    extended: None,
    read_quirks: quirks::read_none,
    settle_quirks: quirks::settle_none,
};

impl Target {
    /// How its files are encoded and spelled.
    pub fn format(&self) -> &'static Format {
        self.vm.format
    }

    /// What messages, and a profile's `backend` key, call it.
    pub fn name(&self) -> &'static str {
        self.stock.name
    }

    /// The profile for the course's unmodified VM.
    pub const fn stock_profile(&'static self) -> BuiltIn {
        BuiltIn { file: self.stock, target: Some(self) }
    }

    /// The profile with every instruction that we have, which is the stock one if we added none.
    pub const fn full_profile(&'static self) -> BuiltIn {
        match self.extended {
            Some(file) => BuiltIn { file, target: Some(self) },
            None => self.stock_profile(),
        }
    }
}

/// Each target is one static, so its address is its identity.
impl PartialEq for Target {
    fn eq(&self, other: &Target) -> bool {
        std::ptr::eq(self, other)
    }
}

/// A profile that comes with the toolkit, and that `--target` knows by name.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    file: ProfileText,
    /// `None` for the IR's evaluator, which has no bytecode.
    pub target: Option<&'static Target>,
}

impl BuiltIn {
    /// The oracle that every target must agree with.
    pub const EVALUATOR: BuiltIn = BuiltIn { file: config!("ir"), target: None };

    /// Each target's stock and extended profile, and then the evaluator.
    pub fn all() -> Vec<BuiltIn> {
        let mut all = Vec::new();
        for target in TARGETS {
            all.push(target.stock_profile());
            if target.extended.is_some() {
                all.push(target.full_profile());
            }
        }
        all.push(BuiltIn::EVALUATOR);
        all
    }

    /// Looks up what a user typed.
    pub fn by_name(name: &str) -> Option<BuiltIn> {
        BuiltIn::all().into_iter().find(|built_in| built_in.name() == name)
    }

    /// As it is typed after `--target`.
    pub fn name(self) -> &'static str {
        self.file.name
    }

    pub(crate) fn text(self) -> &'static str {
        self.file.text
    }
}
