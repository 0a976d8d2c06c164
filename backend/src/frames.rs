//! Takes the frame pointer out of x86-64 code.
//!
//! Cranelift starts every function with `push rbp; mov rbp, rsp` and undoes that before each exit, which is a
//! fifth of a typical routine. It needs `rbp` only to reach arguments on the stack, so a routine without those can
//! lose the four instructions. The stack is then no longer aligned as C expects, and a routine that calls C
//! aligns it itself.

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::CallConv;

/// `push rbp; mov rbp, rsp`
const PROLOGUE: [u8; 4] = [0x55, 0x48, 0x89, 0xe5];
/// `mov rsp, rbp; pop rbp`
const EPILOGUE: [u8; 4] = [0x48, 0x89, 0xec, 0x5d];
/// `and rsp, -16`
const ALIGN: [u8; 4] = [0x48, 0x83, 0xe4, 0xf0];
/// `int3`
const PADDING: u8 = 0xcc;
const ARGUMENT_REGISTERS: usize = 6;

/// What a routine has in place of Cranelift's frame.
pub enum Frame {
    /// The same.
    Kept,
    /// The same, on an aligned stack.
    Aligned,
    /// Nothing. Each exit is at this offset and has this length.
    Omitted(Vec<(usize, usize)>),
}

impl Frame {
    /// The frame for `code`, which was compiled from `function`. `c` is the C convention.
    pub fn choose(function: &Function, code: &[u8], c: CallConv) -> Self {
        let (dfg, mut exits, mut calls_c) = (&function.dfg, 0, false);
        let mut uses_stack = function.signature.params.len() > ARGUMENT_REGISTERS;
        for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
            let is_exit = dfg.insts[inst].opcode().is_return();
            exits += usize::from(is_exit);
            if let Some(callee) = dfg.call_signature(inst).map(|callee| &dfg.signatures[callee]) {
                calls_c |= callee.call_conv == c;
                uses_stack |= is_exit && callee.params.len() > ARGUMENT_REGISTERS;
            }
        }
        if calls_c {
            assert!(!uses_stack && code.starts_with(&PROLOGUE), "a routine that calls C has a plain frame");
            return Self::Aligned;
        }
        // The bytes of an epilogue could also be part of a constant, but then there would be too many.
        let epilogues = (0..code.len()).filter(|&at| code[at..].starts_with(&EPILOGUE)).map(|at| at + EPILOGUE.len());
        let found: Option<Vec<_>> = epilogues.map(|at| Some((at, exit_length(&code[at..])?))).collect();
        match found {
            Some(found) if found.len() == exits && !uses_stack && code.starts_with(&PROLOGUE) => Self::Omitted(found),
            _ => Self::Kept,
        }
    }

    /// `code` with this frame. Only exits move, so no branch has to change.
    pub fn apply(&self, code: &[u8]) -> Box<[u8]> {
        match self {
            Self::Kept => code.into(),
            Self::Aligned => [&PROLOGUE, &ALIGN, &code[PROLOGUE.len()..]].concat().into(),
            Self::Omitted(exits) => {
                let mut code = code.to_vec();
                for &(at, length) in exits {
                    code.copy_within(at..at + length, at - EPILOGUE.len());
                    code[at + length - EPILOGUE.len()..at + length].fill(PADDING);
                }
                code[PROLOGUE.len()..].into()
            }
        }
    }

    /// Where [`Frame::apply`] puts the operand that was at `offset`.
    pub fn moved(&self, offset: u32) -> u32 {
        match self {
            Self::Kept => offset,
            Self::Aligned => offset + ALIGN.len() as u32,
            Self::Omitted(exits) => {
                let is_in_exit = exits.binary_search_by_key(&(offset as usize), |&(at, _)| at + 1).is_ok();
                offset - (PROLOGUE.len() + if is_in_exit { EPILOGUE.len() } else { 0 }) as u32
            }
        }
    }

    /// Cranelift's `assembly` with this frame.
    pub fn listing(&self, assembly: &str) -> String {
        let is_frame = |line: &&str| line.contains("%rbp");
        match self {
            Self::Kept => assembly.into(),
            Self::Aligned => assembly.replacen("%rsp, %rbp\n", "%rsp, %rbp\n  andq $-16, %rsp\n", 1),
            Self::Omitted(_) => assembly.split_inclusive('\n').filter(|line| !is_frame(line)).collect(),
        }
    }
}

/// The length of the `ret` or `jmp` that `code` starts with.
fn exit_length(code: &[u8]) -> Option<usize> {
    match code {
        [0xc3, ..] => Some(1),
        [0xe9, ..] => Some(5),
        [0xff, 0xe0..=0xe7, ..] => Some(2),
        [0x41, 0xff, 0xe0..=0xe7, ..] => Some(3),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::cursor::{Cursor, FuncCursor};
    use cranelift_codegen::ir::{InstBuilder, UserFuncName};

    use super::*;
    use crate::routine::tail_signature;

    const NOP: u8 = 0x90;
    const JUMP: [u8; 5] = [0xe9, 1, 2, 3, 4];

    /// The frame for `body` between a prologue and an epilogue with a jump, in a function of one exit.
    fn frame(params: usize, body: &[u8]) -> (Frame, Vec<u8>) {
        let mut function = Function::with_name_signature(UserFuncName::default(), tail_signature(params));
        let (block, code) = (function.dfg.make_block(), [&PROLOGUE, body, &EPILOGUE, &JUMP].concat());
        let mut cursor = FuncCursor::new(&mut function);
        cursor.insert_block(block);
        cursor.ins().return_(&[]);
        (Frame::choose(&function, &code, CallConv::SystemV), code)
    }

    #[test]
    fn an_exit_takes_the_place_of_its_epilogue() {
        let (frame, code) = frame(ARGUMENT_REGISTERS, &[NOP]);
        assert_eq!(*frame.apply(&code), *[&[NOP][..], &JUMP, &[PADDING; 4]].concat());
        assert_eq!([4, 10].map(|offset| frame.moved(offset)), [0, 2]);
    }

    #[test]
    fn arguments_on_the_stack_keep_the_frame() {
        assert!(matches!(frame(ARGUMENT_REGISTERS + 1, &[NOP]).0, Frame::Kept));
    }

    #[test]
    fn a_constant_that_looks_like_an_exit_keeps_the_frame() {
        assert!(matches!(frame(1, &[&[0x48, 0xb8][..], &EPILOGUE, &[0xc3, 0, 0, 0]].concat()).0, Frame::Kept));
    }
}
