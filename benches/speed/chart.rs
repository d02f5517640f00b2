//! The chart in docs/performance.md: each program's time as a multiple of its twin's.

pub struct Bar {
    pub name: String,
    pub ours: f64,
    pub course: Option<f64>,
}

const WIDTH: f64 = 760.0;
const LEFT: f64 = 170.0;
const TOP: f64 = 74.0;
const ROW: f64 = 20.0;

/// The scale is logarithmic, and a bar starts at 1, where the twin is.
const TICKS: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 250.0];

const OURS: &str = "#1f6fb2";
const COURSE: &str = "#e3b58a";

pub fn svg(bars: &[Bar]) -> String {
    let (lowest, highest) = (TICKS[0], TICKS[TICKS.len() - 1]);
    let x = |ratio: f64| {
        LEFT + (WIDTH - LEFT - 50.0) * (ratio.clamp(lowest, highest) / lowest).ln()
            / (highest / lowest).ln()
    };
    let bottom = TOP + ROW * bars.len() as f64;
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#)
    };
    let rectangle = |x: f64, y: f64, width: f64, height: f64, fill: &str| {
        format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"/>"#
        )
    };

    let mut parts = vec![
        rectangle(0.0, 0.0, WIDTH, bottom + 16.0, "white"),
        text(
            LEFT,
            20.0,
            "start",
            "CPU time as a multiple of the twin's under gcc -O2. Less is better.",
        ),
    ];
    for (left, fill, label) in
        [(LEFT, OURS, "toolkit run"), (LEFT + 120.0, COURSE, "the course's VM")]
    {
        parts.extend([
            rectangle(left, 30.0, 12.0, 12.0, fill),
            text(left + 18.0, 40.0, "start", label),
        ]);
    }
    for tick in TICKS {
        parts.push(rectangle(
            x(tick),
            TOP - 4.0,
            1.0,
            bottom - TOP + 4.0,
            if tick == 1.0 { "#444" } else { "#e4e4e4" },
        ));
        parts.push(text(x(tick), TOP - 10.0, "middle", &tick.to_string()));
    }
    for (row, bar) in bars.iter().enumerate() {
        let y = TOP + ROW * row as f64;
        parts.push(text(LEFT - 8.0, y + 13.0, "end", &bar.name));
        for (ratio, fill, decimals) in
            bar.course.map(|it| (it, COURSE, 0)).into_iter().chain([(bar.ours, OURS, 2)])
        {
            let (from, to) = (x(ratio.min(1.0)), x(ratio.max(1.0)));
            parts.push(rectangle(from, y + 2.0, to - from, ROW - 5.0, fill));
            parts.push(text(to + 5.0, y + 13.0, "start", &format!("{ratio:.decimals$}")));
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{}\" font-family=\"sans-serif\" font-size=\"12\">\n{}\n</svg>\n",
        bottom + 16.0,
        parts.join("\n")
    )
}
