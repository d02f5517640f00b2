//! Where bytes cross between the page and WebAssembly. `page/worker.ts` is the other side.

#![allow(unsafe_code)]

use std::io::{self, Write};

use crate::request::{Exchange, answer};

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Writes the request, the file and the input, one after the other.
    fn receive(destination: *mut u8);
    safe fn output(bytes: *const u8, length: usize);
    safe fn progress(steps: f64);
    safe fn reply(json: *const u8, length: usize);
    safe fn panicked(message: *const u8, length: usize);
}

/// Answers the request that the page holds ready, whose parts have these lengths.
#[unsafe(no_mangle)]
extern "C" fn serve(request_length: usize, file_length: usize, input_length: usize) {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        panicked(message.as_ptr(), message.len());
    }));
    let mut bytes = vec![0; request_length + file_length + input_length];
    // SAFETY: the page writes just as many bytes as it has announced.
    unsafe { receive(bytes.as_mut_ptr()) };
    let (request, rest) = bytes.split_at(request_length);
    let (file, input) = rest.split_at(file_length);

    let progress = &mut |steps| progress(steps as f64);
    let json = answer(request, Exchange { file, input, output: &mut PageOutput, progress });
    reply(json.as_ptr(), json.len());
}

struct PageOutput;

impl Write for PageOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        output(bytes.as_ptr(), bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
