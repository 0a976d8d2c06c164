//! The constant parts of an image. Reading them is sound as long as the image comes from the back end.

use core::marker::PhantomData;

use crate::engine::{Spelling, Tables};
use crate::layout::{Code, Constants, Header, Name, Query, Shape, Slice, State};

/// An image that has been relocated, and lives for `'a`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Image<'a>(*mut Header, PhantomData<&'a Constants>);

impl<'a> Image<'a> {
    /// Turns the indices and offsets that stand for addresses into those.
    ///
    /// # Safety
    /// `header` starts an image that is as the back end made it, and is ours for `'a`.
    pub unsafe fn relocate(header: *mut Header) -> Self {
        let image = Self(header, PhantomData);
        let &Constants { routines, code_words, data_words, .. } = image.constants();
        let routines = image.slice::<Code>(routines);
        // SAFETY: the back end lists aligned words of the image, and no reference to any is alive.
        unsafe {
            for word in image.slice(code_words).iter().map(|&offset| image.at::<Code>(offset)) {
                *word = routines[(*word).addr()];
            }
            for word in image.slice(data_words).iter().map(|&offset| image.at::<*mut u8>(offset)) {
                *word = image.at((*word).addr() as u32);
            }
        }
        image
    }

    /// No reference to the state may be made, since generated code writes there.
    #[inline]
    pub fn state(self) -> *mut State {
        self.at(core::mem::offset_of!(Header, state) as u32)
    }

    #[inline]
    pub fn constants(self) -> &'a Constants {
        // SAFETY: they do not change after relocation.
        unsafe { &(*self.0).constants }
    }

    #[inline]
    pub fn at<T>(self, offset: u32) -> *mut T {
        self.0.wrapping_byte_add(offset as usize).cast()
    }

    /// One of the arrays, of the type that `layout` gives it.
    #[inline]
    pub fn slice<T>(self, slice: Slice) -> &'a [T] {
        // SAFETY: the back end has laid out the array, and nothing writes to it.
        unsafe { core::slice::from_raw_parts(self.at(slice.offset), slice.len as usize) }
    }

    #[inline]
    pub fn table(self, shape: u32) -> &'a Shape {
        // SAFETY: shapes come from objects, other shapes or the constants, and do not change after relocation.
        unsafe { &*self.at(shape) }
    }

    pub fn query(self, index: usize) -> &'a Query {
        &self.slice(self.constants().queries)[index]
    }
}

impl Tables for Image<'_> {
    fn queries(&self) -> usize {
        self.constants().queries.len as usize
    }

    fn free_variables(&self, query: usize) -> &[u32] {
        self.slice(self.query(query).free)
    }

    #[inline]
    fn spelling(&self, name: u32) -> Spelling<'_> {
        let name: &Name = &self.slice(self.constants().names)[name as usize];
        Spelling::new(self.slice(name.text), name.stem, self.slice(name.taken))
    }
}
