//! The state of a run, as text.

use toolkit_formats::CodeAddress;
use toolkit_pipeline::debug::{Places, Replay, bytecode_variables, untyped, variables};
use toolkit_source::{did_you_mean, printable};

/// Lines or instructions on each side of the present one.
const CONTEXT: usize = 5;

/// The most frames, operands, variables or cells that one command shows.
const MOST_ROWS: usize = 100;

pub struct View<'s, 'a> {
    pub replay: &'s Replay<'a>,
    pub places: &'s Places<'a>,
    pub frame: usize,
}

impl View<'_, '_> {
    fn address(&self) -> CodeAddress {
        let machine = self.replay.machine();
        if self.frame == 0 { machine.position() } else { machine.call_stack()[self.frame] }
    }

    /// The place, with its source line and its instruction.
    pub fn place(&self, heading: &str) -> String {
        let address = self.address();
        let line = self.places.line(address).map(|line| self.source_line(line, line));
        let instruction = self.instruction(address, address);
        format!(
            "{heading} {}\n{}{}",
            self.places.describe(address),
            line.unwrap_or_default(),
            instruction.unwrap_or_default()
        )
    }

    fn source_line(&self, line: usize, present: usize) -> String {
        let text = self.places.origin.map(|origin| origin.quote(line)).unwrap_or_default();
        format!("{} {line:5} | {text}", marker(line == present)).trim_end().to_owned() + "\n"
    }

    fn instruction(&self, address: CodeAddress, present: CodeAddress) -> Option<String> {
        let text = self.replay.executable.instruction(address)?;
        Some(format!("{} {:5}   {}\n", marker(address == present), address.index, printable(&text)))
    }

    pub fn source(&self) -> String {
        let (Some(origin), Some(present)) = (self.places.origin, self.places.line(self.address()))
        else {
            return self.assembly();
        };
        let last = origin.source.line_of(origin.source.text().trim_end().len() as u32);
        let lines = present.saturating_sub(CONTEXT).max(1)..=last.min(present + CONTEXT);
        lines.map(|line| self.source_line(line, present)).collect()
    }

    pub fn assembly(&self) -> String {
        let present = self.address();
        let indices = present.index.saturating_sub(CONTEXT as u32)
            ..=present.index.saturating_add(CONTEXT as u32);
        indices
            .filter_map(|index| self.instruction(CodeAddress { index, ..present }, present))
            .collect()
    }

    pub fn call_stack(&self) -> String {
        let row = |(frame, address)| {
            format!("{} #{frame} {}", marker(frame == self.frame), self.places.describe(address))
        };
        rows(self.replay.machine().call_stack().into_iter().enumerate().map(row))
    }

    pub fn operands(&self) -> String {
        let operands = self.replay.machine().operands(MOST_ROWS);
        if operands.is_empty() {
            return "the operand stack is empty\n".to_owned();
        }
        let row = |(depth, &bits)| {
            format!(
                "{:>7}: {}",
                if depth == 0 { "top".to_owned() } else { format!("top-{depth}") },
                untyped(bits)
            )
        };
        rows(operands.iter().rev().enumerate().map(row))
    }

    pub fn memory(&self, address: i64, cells: u64) -> Result<String, String> {
        let machine = self.replay.machine();
        // On a byte-addressed VM the next cell is the next address that can be read.
        let cell = |address: i64| Some((address, machine.memory(address)?));
        let next =
            |&(address, _): &(i64, i64)| (1..=8).find_map(|step| cell(address.wrapping_add(step)));
        let first =
            cell(address).ok_or_else(|| format!("there is no cell at address {address}"))?;
        let cells =
            std::iter::successors(Some(first), next).take(cells.min(MOST_ROWS as u64) as usize);
        Ok(cells
            .map(|(address, bits)| format!("{}: {}\n", untyped(address), untyped(bits)))
            .collect())
    }

    /// By their names in the source if it is known. A name in the bytecode can always be asked for.
    pub fn variables(&self, wanted: Option<&str>) -> Result<String, String> {
        let machine = self.replay.machine();
        let mut named = variables(machine, self.places, self.frame, self.address());
        if let Some(wanted) = wanted {
            let hint = did_you_mean(wanted, named.iter().map(|it| it.name.as_str()));
            // On a VM without calls, a local has become a global named `FUNCTION.NAME`.
            let suffix = format!(".{wanted}");
            named.retain(|it| it.name == wanted || it.name.ends_with(&suffix));
            if named.is_empty() {
                let in_bytecode = bytecode_variables(machine, self.frame);
                named.extend(in_bytecode.into_iter().find(|it| it.name == wanted));
            }
            if named.is_empty() {
                return Err(format!(
                    "no variable `{wanted}` is here{}",
                    hint.map_or(String::new(), |hint| format!("; {hint}"))
                ));
            }
        } else if named.is_empty() {
            return Ok("no variables\n".to_owned());
        }
        Ok(rows(
            named.iter().map(|it| printable(&format!("{} = {}", it.name, it.value)).into_owned()),
        ))
    }
}

fn marker(is_present: bool) -> &'static str {
    if is_present { "=>" } else { "  " }
}

fn rows(rows: impl ExactSizeIterator<Item = String>) -> String {
    let count = rows.len();
    let mut text: String = rows.take(MOST_ROWS).map(|row| row + "\n").collect();
    if count > MOST_ROWS {
        text += &format!("... and {} more\n", count - MOST_ROWS);
    }
    text
}
