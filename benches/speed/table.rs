//! Markdown tables, printed a row at a time.

pub struct Table {
    title: &'static str,
    columns: &'static [&'static str],
    has_begun: bool,
}

impl Table {
    /// Nothing is printed for a table that gets no row.
    pub fn new(title: &'static str, columns: &'static [&'static str]) -> Table {
        Table { title, columns, has_begun: false }
    }

    pub fn row(&mut self, name: &str, cells: &[String]) {
        if !std::mem::replace(&mut self.has_begun, true) {
            println!("\n### {}\n", self.title);
            self.line("", self.columns.iter().map(|column| (*column).to_owned()));
            self.line("---", self.columns.iter().map(|_| "---:".to_owned()));
        }
        self.line(name, cells.iter().cloned().chain(std::iter::repeat(String::new())));
    }

    /// A row with the geometric mean of some ratios in one column.
    pub fn mean(&mut self, name: &str, column: usize, ratios: &[f64]) {
        if ratios.is_empty() {
            return;
        }
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let mut cells = vec![String::new(); column];
        cells.push(format!("**{mean:.2}**"));
        self.row(&format!("**{name}**"), &cells);
    }

    fn line(&self, name: &str, cells: impl Iterator<Item = String>) {
        let cell = |(column, cell): (&&str, String)| format!(" {cell:>0$} |", column.len().max(8));
        println!("| {name:38} |{}", self.columns.iter().zip(cells).map(cell).collect::<String>());
    }
}

/// A figure to some decimals, or a dash where a peer is absent.
pub fn figure(value: impl Into<Option<f64>>, decimals: usize) -> String {
    value.into().map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
}

pub fn milliseconds(seconds: impl Into<Option<f64>>) -> String {
    figure(seconds.into().map(|seconds| seconds * 1e3), 1)
}

pub fn absent(section: &str, what: &str) {
    println!("\n{section}: skipped, since {what} is absent");
}
