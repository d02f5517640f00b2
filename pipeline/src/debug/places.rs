//! Between code addresses and what a user calls them: lines, functions and instructions.

use std::collections::BTreeMap;

use toolkit_formats::CodeAddress;
use toolkit_source::{Span, did_you_mean, printable};
use toolkit_vms::Executable;

use crate::origin::Origin;

/// Names the instructions of one program.
pub struct Places<'a> {
    executable: &'a dyn Executable,
    /// Known if we compiled the program.
    pub origin: Option<&'a Origin>,
    /// Each instruction at which the code of a source line begins, with that line.
    line_starts: BTreeMap<CodeAddress, usize>,
}

impl<'a> Places<'a> {
    /// Without an `origin` there are no lines, and functions have the names in the file.
    pub fn new(executable: &'a dyn Executable, origin: Option<&'a Origin>) -> Places<'a> {
        let mut line_starts = BTreeMap::new();
        if let Some(Origin { source, debug, .. }) = origin {
            let mut last = None;
            for &(address, span) in debug.lines.iter().filter(|(_, span)| *span != Span::NONE) {
                let (line, function) =
                    (source.line_of(span.start), debug.function_at(address).map(|it| it.start));
                if last.replace((line, function)) != Some((line, function)) {
                    line_starts.insert(address, line);
                }
            }
        }
        Places { executable, origin, line_starts }
    }

    /// Whether `step` stops here.
    pub fn starts_step(&self, address: CodeAddress) -> bool {
        self.origin.is_none() || self.line_starts.contains_key(&address)
    }

    /// The source line that an instruction was written for.
    pub fn line(&self, address: CodeAddress) -> Option<usize> {
        let origin = self.origin?;
        Some(origin.source.line_of(origin.debug.span_at(address)?.start))
    }

    /// As the source names the function, or else as the file does.
    pub fn function_name(&self, address: CodeAddress) -> Option<String> {
        let declared = self.origin.and_then(|origin| origin.debug.function_at(address));
        declared
            .map(|function| function.name.clone())
            .or_else(|| self.executable.function_name(address.function))
    }

    /// As in `fib, line 3, instruction 12`.
    pub fn describe(&self, address: CodeAddress) -> String {
        let function = self.function_name(address).map(|name| printable(&name).into_owned());
        let line = self.line(address).map(|line| format!("line {line}"));
        let parts: Vec<String> = [function, line, Some(format!("instruction {}", address.index))]
            .into_iter()
            .flatten()
            .collect();
        parts.join(", ")
    }

    /// The instructions that the argument of `break` stands for.
    pub fn resolve(&self, place: &str, here: CodeAddress) -> Result<Vec<CodeAddress>, String> {
        let (function, index) = match (place.rsplit_once(':'), place.parse::<usize>()) {
            (None, Ok(line)) if self.origin.is_some() => return self.starts_of_line(line),
            (None, Ok(_)) => ("", place),
            (None, Err(_)) => return Ok(vec![self.function(place)?]),
            (Some(parts), _) => parts,
        };
        let function = match function.parse() {
            Ok(number) => number,
            Err(_) if function.is_empty() => here.function,
            Err(_) => self.function(function)?.function,
        };
        let address = index.parse().ok().map(|index| CodeAddress { function, index });
        let address = address.filter(|&address| self.executable.instruction(address).is_some());
        address
            .map(|address| vec![address])
            .ok_or_else(|| format!("there is no instruction `{place}`"))
    }

    /// A line without code stands for the next one that has some.
    pub fn starts_of_line(&self, wanted: usize) -> Result<Vec<CodeAddress>, String> {
        let line = self.line_starts.values().filter(|&&line| line >= wanted).min();
        let line = line.ok_or_else(|| format!("there is no code at line {wanted} or after it"))?;
        Ok(self
            .line_starts
            .iter()
            .filter(|(_, it)| *it == line)
            .map(|(&address, _)| address)
            .collect())
    }

    /// The start of a function.
    fn function(&self, name: &str) -> Result<CodeAddress, String> {
        let declared = self.origin.iter().flat_map(|origin| &origin.debug.functions);
        let in_file = (0..).map_while(|function| {
            Some((self.executable.function_name(function)?, CodeAddress { function, index: 0 }))
        });
        let functions: Vec<_> =
            declared.map(|it| (it.name.clone(), it.start)).chain(in_file).collect();
        functions.iter().find(|(it, _)| it == name).map(|&(_, start)| start).ok_or_else(|| {
            let hint = did_you_mean(name, functions.iter().map(|(name, _)| name.as_str()));
            format!(
                "no function is named `{name}`{}",
                hint.map_or(String::new(), |hint| format!("; {hint}"))
            )
        })
    }
}
