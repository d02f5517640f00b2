//! An output as lines and words.

pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n')
}

/// Each word with the index of its line.
pub fn words(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    lines(text).enumerate().flat_map(|(index, line)| {
        line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).map(move |w| (index, w))
    })
}

pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}
