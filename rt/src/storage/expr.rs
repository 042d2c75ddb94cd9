//! Terms and expressions, as they lie in memory. `allocate` makes their buffers, and `destroy` drops them.

use std::mem;
use std::ops::Deref;
use std::ptr::NonNull;
use std::slice;

use super::header::{self, Header, Side};
use super::sizes::MAX_CAPACITY;
use super::symbol::Symbol;

/// Marks a span whose terms are in a buffer. Without it they are constants, or there are none.
pub(super) const COUNTED: u64 = 1 << 63;
/// One slot, in the offset field of a span.
pub(super) const SLOT: u64 = 1 << 32;
/// What stays in a slot whose term has been moved out.
pub(super) const FILLER: Term = Term::Sym(Symbol::number(0));

/// One element of an expression.
#[derive(Clone)]
#[repr(align(8))]
pub enum Term {
    /// A symbol.
    Sym(Symbol),
    /// An expression in parentheses.
    Br(Expr),
}

const _: () = assert!(size_of::<Header>() == size_of::<Term>());

/// A Refal expression: an immutable sequence of [`Term`]s.
///
/// Cloning takes constant time. An expression dereferences to `[Term]`, so it can be indexed,
/// iterated and matched as a slice. `Display` prints it as `Prout` does; `Debug` and `FromStr`
/// use the notation of Refal source.
pub struct Expr {
    /// The first term.
    pub(super) first: NonNull<Term>,
    /// The length in bits 0-31, the slot number of `first` in bits 32-62, and `COUNTED`.
    pub(super) span: u64,
}

/// An expression over terms that live for ever.
#[inline(always)]
pub const fn constant(terms: &'static [Term]) -> Expr {
    assert!(terms.len() <= MAX_CAPACITY);
    Expr {
        // SAFETY: a reference is not null. Without `COUNTED` nothing writes through the pointer.
        first: unsafe { NonNull::new_unchecked(terms.as_ptr().cast_mut()) },
        span: terms.len() as u64,
    }
}

impl Expr {
    /// The empty expression. It allocates nothing.
    #[inline(always)]
    pub const fn new() -> Expr {
        Expr { first: NonNull::dangling(), span: 0 }
    }

    #[inline(always)]
    pub(super) fn length(&self) -> usize {
        self.span as u32 as usize
    }

    #[inline(always)]
    pub(super) fn is_counted(&self) -> bool {
        self.span & COUNTED != 0
    }

    /// The slot of the first term.
    #[inline(always)]
    pub(super) fn start(&self) -> u32 {
        ((self.span & !COUNTED) >> 32) as u32
    }

    /// The slot after the last term.
    #[inline(always)]
    pub(super) fn end(&self) -> u32 {
        self.start() + self.span as u32
    }

    /// The buffer. The pointer means something only if `is_counted`.
    #[inline(always)]
    pub(super) fn header(&self) -> *mut Header {
        self.first.as_ptr().wrapping_sub(self.start() as usize).cast()
    }

    /// The number of terms in its buffer that it cannot see. It must be counted.
    #[inline(always)]
    pub(super) fn hidden(&self) -> usize {
        // SAFETY: a counted expression keeps its buffer alive.
        let used = unsafe { header::used(self.header()) };
        (used.end - used.start) as usize - self.length()
    }

    /// Whether the buffer is ours, and holds just these terms.
    #[inline(always)]
    pub(super) fn is_whole(&self) -> bool {
        // SAFETY: a unique expression keeps its buffer alive.
        self.is_unique()
            && unsafe { (*self.header()).high - (*self.header()).low } == self.span as u32
    }

    /// Takes in `count` unused slots at one side, and gives the first of them.
    ///
    /// # Safety
    /// The buffer is ours and has that `room`. The slots are filled before anything else can run.
    #[inline(always)]
    pub(super) unsafe fn grow(&mut self, side: Side, count: usize) -> NonNull<Term> {
        // SAFETY: by the caller's promise.
        unsafe {
            let after = self.first.add(self.length());
            match side {
                Side::Front => (*self.header()).low -= count as u32,
                Side::Back => (*self.header()).high += count as u32,
            }
            self.widen(side, count);
            if side == Side::Front { self.first } else { after }
        }
    }

    /// # Safety
    /// The buffer has `count` terms at that side of the slice.
    #[inline(always)]
    pub(super) unsafe fn widen(&mut self, side: Side, count: usize) {
        if side == Side::Front {
            // SAFETY: the slots are within the buffer.
            self.first = unsafe { self.first.sub(count) };
            self.span -= count as u64 * SLOT;
        }
        self.span += count as u64;
    }

    #[inline(always)]
    pub(crate) fn is_unique(&self) -> bool {
        // SAFETY: a counted expression keeps its buffer alive.
        self.is_counted() && unsafe { header::has_one_reference(self.header()) }
    }
}

/// For a symbol its bits, and for parentheses any number. It takes one load and no branch.
#[inline(always)]
pub(crate) fn fingerprint(term: &Term) -> u64 {
    match term {
        Term::Sym(symbol) => symbol.bits(),
        Term::Br(inner) => inner.span,
    }
}

/// Zero for a symbol, and only for one. It takes one load and no branch.
#[inline(always)]
pub(crate) fn address(term: &Term) -> usize {
    match term {
        Term::Sym(_) => 0,
        Term::Br(inner) => inner.first.addr().get(),
    }
}

/// It takes one branch.
#[inline(always)]
pub(super) fn are_symbols<const N: usize>(terms: &[Term; N]) -> bool {
    terms.iter().fold(0, |all, term| all | address(term)) == 0
}

/// Visits what each pair of parentheses holds. Text is passed several terms at a time.
#[inline(always)]
pub(super) fn for_each_inner(terms: &[Term], mut visit: impl FnMut(&Expr)) {
    let mut visit = |term: &Term| {
        if let Term::Br(inner) = term {
            visit(inner);
        }
    };
    let (chunks, rest) = terms.as_chunks::<4>();
    for chunk in chunks {
        if !are_symbols(chunk) {
            chunk.iter().for_each(&mut visit);
        }
    }
    rest.iter().for_each(visit);
}

/// Gives each of the terms a reference for a bitwise copy.
#[inline(always)]
pub(super) fn add_references(terms: &[Term]) {
    for_each_inner(terms, |inner| mem::forget(inner.clone()));
}

impl Default for Expr {
    #[inline(always)]
    fn default() -> Expr {
        Expr::new()
    }
}

impl Deref for Expr {
    type Target = [Term];

    #[inline(always)]
    fn deref(&self) -> &[Term] {
        // SAFETY: the slice lies within the initialised slots, which change only through `&mut`
        // of the sole reference.
        unsafe { slice::from_raw_parts(self.first.as_ptr(), self.length()) }
    }
}

impl Clone for Expr {
    #[inline]
    fn clone(&self) -> Expr {
        if self.is_counted() {
            // SAFETY: a counted expression keeps its buffer alive.
            unsafe { header::add_reference(self.header()) }
        }
        Expr { first: self.first, span: self.span }
    }
}

/// Opens a term that a pattern has shown to be in parentheses.
pub trait Inner {
    fn into_inner(self) -> Expr;
}

impl Inner for Term {
    #[inline(always)]
    fn into_inner(self) -> Expr {
        match self {
            Term::Br(inner) => inner,
            Term::Sym(_) => unreachable!(),
        }
    }
}
