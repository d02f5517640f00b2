//! Fingerprints of source code, by winnowing (Schleimer, Wilkerson and Aiken, 2003).
//!
//! Every run of [`RUN`] tokens is hashed, and of every [`WINDOW`] hashes in a row the least is kept.
//! That choice depends on nothing outside the window. So wherever two files share
//! `RUN + WINDOW - 1` tokens they share a fingerprint, however the code around it was moved.

use super::tokens::{Token, tokens};
use crate::submission::Sources;

/// With all names alike, shorter runs are met by chance in any two compilers.
const RUN: usize = 28;
const WINDOW: usize = 8;
/// Any odd number with its bits well mixed.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The hash of one run of tokens, and where that lies.
#[derive(Clone, Copy)]
pub struct Print {
    pub hash: u64,
    /// Its place in the list of sources.
    pub file: usize,
    pub first_line: u32,
    pub last_line: u32,
}

/// In the order of the text.
pub fn prints(sources: &Sources) -> Vec<Print> {
    let mut prints = Vec::new();
    for (file, source) in sources.0.iter().enumerate() {
        let tokens = tokens(&source.name, &source.text);
        let hashes = rolling_hashes(&tokens);
        let mut last_kept = None;
        for (start, window) in hashes.windows(WINDOW).enumerate() {
            let least = (0..WINDOW).min_by_key(|&at| window[at]).map(|at| start + at);
            if let Some(at) = least
                && least != last_kept
            {
                let (first_line, last_line) = (tokens[at].line, tokens[at + RUN - 1].line);
                prints.push(Print { hash: hashes[at], file, first_line, last_line });
                last_kept = least;
            }
        }
    }
    prints
}

/// Karp and Rabin's: each run's hash comes from the one before, by adding a token and taking one away.
fn rolling_hashes(tokens: &[Token]) -> Vec<u64> {
    let weight_of_oldest = BASE.wrapping_pow(RUN as u32);
    let mut hashes = Vec::with_capacity(tokens.len());
    let mut hash: u64 = 0;
    for (at, token) in tokens.iter().enumerate() {
        hash = hash.wrapping_mul(BASE).wrapping_add(token.class.into());
        if at >= RUN {
            hash = hash.wrapping_sub(weight_of_oldest.wrapping_mul(tokens[at - RUN].class.into()));
        }
        if at + 1 >= RUN {
            hashes.push(hash);
        }
    }
    hashes
}
