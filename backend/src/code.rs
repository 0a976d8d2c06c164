//! Compiles the routines of a module on all cores, and hands them to a Cranelift module.

use cranelift_codegen::Context;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::UserExternalName;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataDescription, DataId, FuncId, Linkage, ModuleReloc, ModuleRelocTarget};
use rclc_ir::Linear;
use rclc_runtime::layout::IMAGE_SYMBOL;
use rustc_hash::FxHashMap;
use target_lexicon::Architecture;

use crate::frames::Frame;
use crate::image::Image;
use crate::plan::Plan;
use crate::reach::{Job, for_all_reached};
use crate::routine::Routine;
use crate::translate::{IMAGE, translate};
use crate::{Error, Target};

/// The text that is kept of each routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    /// Cranelift's IR.
    Clif,
    /// Assembly.
    Asm,
}

/// How a module is translated.
#[derive(Clone)]
pub struct Options<'a> {
    /// Where the code is to run.
    pub target: Target,
    /// Whether to spend compile time on faster code.
    pub optimise: bool,
    /// Whether to build the variant that counts copies, drops and cells.
    pub counting: bool,
    /// Whether a run may be given numerals or a stream. Code that need not be ready for them is made sooner.
    pub takes_input: bool,
    /// What [`Code::listing`] is to give.
    pub listing: Option<Listing>,
    /// Is told now and then, from any thread, how many routines are done and how many are known.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

impl Options<'_> {
    /// Optimised code for `target`.
    pub fn new(target: Target) -> Self {
        Self { target, optimise: true, counting: false, takes_input: true, listing: None, progress: None }
    }
}

/// A place in a routine that needs the address of another, or else of the image.
struct Reference {
    offset: u32,
    kind: Reloc,
    addend: i32,
    callee: Option<Routine>,
}

struct Compiled {
    routine: Routine,
    bytes: Box<[u8]>,
    alignment: u32,
    references: Box<[Reference]>,
    text: Option<Box<str>>,
}

/// Machine code and data that have no addresses yet.
pub struct Code {
    pub(crate) target: Target,
    pub(crate) takes_input: bool,
    pub(crate) isa: OwnedTargetIsa,
    /// Each with its symbol.
    routines: Vec<(String, Compiled)>,
    image: Image,
}

impl Code {
    /// Verifies and translates `module`.
    pub fn new(module: impl Into<Linear>, options: &Options) -> Result<Self, Error> {
        let linear = module.into();
        rclc_ir::verify(&linear.module)?;
        let isa = options.target.isa(options.optimise)?;
        let plan = Plan::new(linear, options)?;
        let image = Image::new(&plan)?;
        let mut compiled = for_all_reached(&Compiler { plan: &plan, isa: &*isa, options }, &image.routines)?;
        // This order does not depend on the threads, and keeps the variants of a function together.
        compiled.sort_unstable_by_key(|done| done.routine);
        let routines = compiled.into_iter().map(|done| (done.routine.name(&plan.labels), done)).collect();
        Ok(Self { target: options.target.clone(), takes_input: plan.bits.is_some(), isa, routines, image })
    }

    /// Makes an executable of this code refuse a stream, and any other number of numerals than `count`.
    pub fn require_arguments(&mut self, count: u32) {
        self.image.require_arguments(count);
    }

    /// The symbol and the text of each routine, if [`Options::listing`] asked for it.
    pub fn listing(&self) -> impl Iterator<Item = (&str, &str)> {
        self.routines.iter().filter_map(|(name, compiled)| Some((&name[..], compiled.text.as_deref()?)))
    }

    /// An upper bound on the bytes of code and data.
    pub(crate) fn size(&self) -> usize {
        // A call may need a veneer.
        let code = self
            .routines
            .iter()
            .map(|(_, done)| done.bytes.len() + done.alignment as usize + 24 * done.references.len());
        code.sum::<usize>() + self.image.bytes.len()
    }

    /// Defines every routine and the image in `module`, and gives the image.
    pub(crate) fn define(self, module: &mut impl cranelift_module::Module) -> Result<DataId, Error> {
        // Nothing calls through the module's own declarations, so they need no true signatures.
        let signature = module.make_signature();
        let image = module.declare_data(IMAGE_SYMBOL, Linkage::Export, true, false)?;
        let mut ids = FxHashMap::default();
        for (name, compiled) in &self.routines {
            ids.insert(compiled.routine, module.declare_function(name, Linkage::Local, &signature)?);
        }
        for (_, Compiled { routine, bytes, alignment, references, .. }) in self.routines {
            let reloc = |&Reference { offset, kind, addend, callee }| ModuleReloc {
                offset,
                kind,
                name: callee.map_or(image.into(), |callee| ids[&callee].into()),
                addend: addend.into(),
            };
            let relocs: Vec<_> = references.iter().map(reloc).collect();
            module.define_function_bytes(ids[&routine], alignment.into(), &bytes, &relocs)?;
        }
        let mut data = DataDescription::new();
        data.define(self.image.bytes.into());
        data.set_align(64);
        for (offset, routine) in (self.image.addresses as u32..).step_by(8).zip(self.image.routines) {
            let code = module.declare_func_in_data(ids[&routine], &mut data);
            data.write_function_addr(offset, code);
        }
        module.define_data(image, &data)?;
        Ok(image)
    }
}

struct Compiler<'a> {
    plan: &'a Plan,
    isa: &'a dyn TargetIsa,
    options: &'a Options<'a>,
}

impl Job for Compiler<'_> {
    type Item = Routine;
    type Scratch = Box<(Context, FunctionBuilderContext)>;
    type Done = Compiled;
    type Error = Error;

    fn scratch(&self) -> Self::Scratch {
        Box::new((Context::new(), FunctionBuilderContext::new()))
    }

    fn run(&self, routine: Routine, scratch: &mut Self::Scratch) -> Result<Compiled, Error> {
        let (plan, isa, listing) = (self.plan, self.isa, self.options.listing);
        let (context, scratch) = &mut **scratch;
        context.clear();
        context.set_disasm(listing == Some(Listing::Asm));
        let callees = translate(plan, isa, routine, &mut context.func, scratch);
        let clif = (listing == Some(Listing::Clif)).then(|| context.func.display().to_string());
        context
            .compile(isa, &mut ControlPlane::default())
            .map_err(|error| Error::Cranelift(format!("{:?}", error.inner)))?;
        let code = context.compiled_code().expect("it has just been compiled");
        let frame = match isa.triple().architecture {
            Architecture::X86_64 => Frame::choose(&context.func, code.code_buffer(), isa.default_call_conv()),
            _ => Frame::Kept,
        };
        let reference = |reloc| match ModuleReloc::from_mach_reloc(reloc, &context.func, FuncId::from_u32(0)) {
            ModuleReloc { offset, kind, name: ModuleRelocTarget::User { namespace, index }, addend } => {
                let callee = (namespace != IMAGE).then(|| callees[index as usize]);
                Ok(Reference { offset: frame.moved(offset), kind, addend: addend as i32, callee })
            }
            other => Err(Error::Cranelift(format!("unexpected reference to {}", other.name))),
        };
        let references = code.buffer.relocs().iter().map(reference).collect::<Result<_, _>>()?;
        let text = clif.or_else(|| code.vcode.as_deref().map(|assembly| frame.listing(assembly))).map(|text| {
            let symbol = |name: &UserExternalName| match name.namespace {
                IMAGE => IMAGE_SYMBOL.into(),
                _ => callees[name.index as usize].name(&plan.labels),
            };
            let text = text.replacen("function u0:0(", &format!("function {}(", routine.name(&plan.labels)), 1);
            // Cranelift knows other things by number, in one way in its IR and in another in assembly.
            let rename = |text: String, (number, name)| {
                text.replace(&format!("User({number})"), &symbol(name))
                    .replace(&format!("{number}+"), &format!("{}+", symbol(name)))
                    .replace(&format!("symbol colocated {number}"), &format!("symbol colocated {}", symbol(name)))
                    .replace(&format!(" {name} "), &format!(" {} ", symbol(name)))
            };
            context.func.params.user_named_funcs().iter().fold(text, rename).into()
        });
        let alignment = code.buffer.alignment.max(isa.function_alignment().preferred).max(16);
        Ok(Compiled { routine, bytes: frame.apply(code.code_buffer()), alignment, references, text })
    }

    fn reached(done: &Compiled) -> impl Iterator<Item = Routine> {
        done.references.iter().filter_map(|reference| reference.callee)
    }

    fn progress(&self, done: usize, known: usize) {
        self.options.progress.inspect(|tell| tell(done, known));
    }
}
