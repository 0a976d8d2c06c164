//! The two ways into the linear IR: from the core language, and straight from λ®-terms.

mod embed;
mod terms;

pub(crate) use terms::lower_terms;

use crate::linear::Attributes;
use crate::{Core, Linear, Module};

impl Core {
    /// The same program with its copies and drops. Nothing takes them out again.
    pub(crate) fn lower(self) -> Linear {
        let Self { names, functions, statics, queries, input, is_arithmetic, free_variables, .. } =
            self.callers_first();
        let loans = functions.iter().map(|(func, function)| (func, function.borrowed)).collect();
        let attributes = functions.iter().map(|(func, function)| {
            (func, Attributes { is_join: function.is_join, operation: function.operation, ..Attributes::default() })
        });
        let attributes = attributes.collect();
        let functions = functions.into_iter().map(|(_, function)| embed::embed(&function, &loans)).collect();
        Linear {
            module: Module { names, functions, statics: statics.objects, queries, input },
            attributes,
            is_arithmetic,
            free_variables,
        }
    }
}
