//! The bytecode formats: instruction tables, codecs, assemblers and disassemblers.
