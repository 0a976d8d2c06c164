//! The native functions of a program, by what they do. Each is made only if something mentions it.

use cranelift_codegen::ir::{AbiParam, Signature, types::I64};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::SecondaryMap;
use rclc_ir::{Func, Module, Operation};
use rclc_runtime::layout::MAX_ARGS;

/// A native function. `given` is the number of arguments that an entry takes besides its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Routine {
    /// Code of the program.
    Own(Func, Variant),
    /// Entry 0 of a value.
    Itself,
    /// A closure that still lacks arguments becomes a larger one.
    Extend { held: u8, given: u8 },
    /// A thunk, or a closure that gets its last arguments, calls the function that its shape names.
    Saturate { held: u8, given: u8 },
    /// An object takes `first` arguments, and its result the rest.
    InTwoSteps { first: u8, given: u8 },
    /// A shared thunk is evaluated in a cell of its own, then overwritten.
    Update { words: u16 },
    /// A small thunk is overwritten with its value.
    Overwrite,
    /// A thunk that has been overwritten with a reference to its value.
    Indirect { words: u16, given: u8 },
    /// A neutral term grows.
    Neutral { given: u8 },
    /// A numeral `n` that holds none, or the first, of `f` and `x`; with both it is the thunk `fⁿ x`.
    Numeral { held: u8, given: u8 },
    /// A numeral from 2⁶⁴ on that holds its `f` gets its `x`.
    Large,
    /// Takes the fields of a term of arithmetic, and gives its number if that is at hand, or else the term.
    Term(Func),
    /// Such a term is worked out as far as it can be, and then applied.
    Prepare { function: Func, given: u8 },
    /// Has the runtime answer a test. Only routines with all their arguments in registers call C.
    Search,
    /// Entry 0 of the unread input.
    Unread,
    /// Frees an object whose last reference has gone. It is quick for a small one whose fields live on.
    Release,
    /// Frees any such object, and all that dies with it.
    ReleaseAll,
    /// Asks the runtime for cells.
    Refill,
    /// The runtime's way into an entry.
    Enter { given: u8 },
    /// The runtime's way into `Release`.
    EnterRelease,
}

/// One of the forms in which a function of the IR is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variant {
    /// An entry of its objects with `held` fields, which gets at least the missing arguments.
    Entry { held: u8, given: u8 },
    /// Takes the parameters, and applies the result to `pending` more arguments without returning first.
    Direct { pending: u8 },
    /// Takes the parameters, and runs the loop that it is part of without counts for as long as it can.
    Scan,
    /// Evaluates a shared thunk and overwrites it.
    Update,
    /// Takes the parameters and a descriptor, and so serves every function with the same skeleton.
    Template,
}

/// The signature of `params` words to one word, with tail calls.
pub fn tail_signature(params: usize) -> Signature {
    signature(CallConv::Tail, params, 1)
}

pub fn signature(call_conv: CallConv, params: usize, returns: usize) -> Signature {
    Signature { params: vec![AbiParam::new(I64); params], returns: vec![AbiParam::new(I64); returns], call_conv }
}

impl Routine {
    /// `c` is the C convention of the target.
    pub fn signature(self, module: &Module, c: CallConv) -> Signature {
        match self {
            Self::Own(function, Variant::Direct { pending }) => {
                tail_signature(module.arity(function) + usize::from(pending))
            }
            Self::Own(function, Variant::Scan) => tail_signature(module.arity(function)),
            Self::Own(function, Variant::Template) => tail_signature(module.arity(function) + 1),
            Self::Own(_, Variant::Entry { given, .. })
            | Self::Extend { given, .. }
            | Self::Saturate { given, .. }
            | Self::InTwoSteps { given, .. }
            | Self::Indirect { given, .. }
            | Self::Neutral { given }
            | Self::Prepare { given, .. }
            | Self::Numeral { given, .. } => tail_signature(1 + usize::from(given)),
            Self::Own(_, Variant::Update) | Self::Itself | Self::Update { .. } | Self::Unread => tail_signature(1),
            Self::Overwrite | Self::Large => tail_signature(2),
            Self::Search => tail_signature(3),
            Self::Term(_) => tail_signature(Operation::FIELDS),
            // These are the slow paths of every function, so they must not cost their callers a register.
            Self::Release | Self::ReleaseAll | Self::Refill => signature(CallConv::PreserveAll, 1, 0),
            Self::Enter { .. } => signature(c, MAX_ARGS + 1, 1),
            Self::EnterRelease => signature(c, 1, 0),
        }
    }

    /// Its symbol, which is what a profiler shows.
    pub fn name(self, labels: &SecondaryMap<Func, String>) -> String {
        match self {
            Self::Own(function, variant) => match variant {
                Variant::Entry { held, given } => format!("{}.entry_{held}_{given}", labels[function]),
                Variant::Direct { pending } => format!("{}.call_{pending}", labels[function]),
                Variant::Template => format!("{}.template", labels[function]),
                Variant::Scan => format!("{}.scan", labels[function]),
                Variant::Update => format!("{}.update", labels[function]),
            },
            Self::Itself => "rclc_itself".into(),
            Self::Extend { held, given } => format!("rclc_extend_{held}_{given}"),
            Self::Saturate { held, given } => format!("rclc_saturate_{held}_{given}"),
            Self::InTwoSteps { first, given } => format!("rclc_two_steps_{first}_{given}"),
            Self::Update { words } => format!("rclc_update_{words}"),
            Self::Overwrite => "rclc_overwrite".into(),
            Self::Indirect { words, given } => format!("rclc_indirect_{words}_{given}"),
            Self::Neutral { given } => format!("rclc_neutral_{given}"),
            Self::Numeral { held, given } => format!("rclc_numeral_{held}_{given}"),
            Self::Large => "rclc_large".into(),
            Self::Term(function) => format!("{}.term", labels[function]),
            Self::Prepare { function, given } => format!("{}.prepare_{given}", labels[function]),
            Self::Search => "rclc_search".into(),
            Self::Unread => "rclc_unread".into(),
            Self::Release => "rclc_release".into(),
            Self::ReleaseAll => "rclc_release_all".into(),
            Self::Refill => "rclc_refill".into(),
            Self::Enter { given } => format!("rclc_enter_{given}"),
            Self::EnterRelease => "rclc_enter_release".into(),
        }
    }
}
