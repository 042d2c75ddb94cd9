//! Lists of a crate's own values, which are taken apart and extended at either end in constant
//! time. Unlike a `VecDeque`, a list is always one slice, and patterns read it as that.

use std::ops::Deref;
use std::{mem, ptr, slice, str};

/// A `Vec` with slack at both ends. It becomes one, and is made of one, in the same allocation.
pub struct List<T> {
    /// It only owns the memory: its length is 0.
    buffer: Vec<T>,
    /// `start <= end <= capacity`, and just the slots from `start` to `end` hold values.
    start: usize,
    end: usize,
}

impl<T> List<T> {
    #[inline]
    pub fn new() -> List<T> {
        List { buffer: Vec::new(), start: 0, end: 0 }
    }

    #[inline]
    pub fn push(&mut self, value: T) {
        self.reserve(1);
        // SAFETY: there is a free slot at `end`.
        unsafe { self.buffer.as_mut_ptr().add(self.end).write(value) };
        self.end += 1;
    }

    #[inline]
    pub fn push_front(&mut self, value: T) {
        self.reserve_front(1);
        self.start -= 1;
        // SAFETY: that slot is free.
        unsafe { self.buffer.as_mut_ptr().add(self.start).write(value) };
    }

    /// # Panics
    /// If it is empty.
    #[inline]
    pub fn pop_front(&mut self) -> T {
        assert!(self.start < self.end);
        self.start += 1;
        // SAFETY: the slot holds a value, and no longer counts.
        unsafe { self.buffer.as_ptr().add(self.start - 1).read() }
    }

    /// # Panics
    /// If it is empty.
    #[inline]
    pub fn pop_back(&mut self) -> T {
        assert!(self.start < self.end);
        self.end -= 1;
        // SAFETY: the slot holds a value, and no longer counts.
        unsafe { self.buffer.as_ptr().add(self.end).read() }
    }

    /// Takes the first `count` values off. It moves the shorter part.
    pub fn cut_front(&mut self, count: usize) -> List<T> {
        let (rest, mut part) = (self[count..].len(), List::new());
        if count <= rest {
            part.reserve(count);
            (0..count).for_each(|_| part.push(self.pop_front()));
            return part;
        }
        part.reserve_front(rest);
        (0..rest).for_each(|_| part.push_front(self.pop_back()));
        mem::replace(self, part)
    }

    /// It moves the shorter of the two.
    #[inline]
    pub fn append(&mut self, mut other: List<T>) {
        if self.len() >= other.len() {
            self.reserve(other.len());
            (0..other.len()).for_each(|_| self.push(other.pop_front()));
        } else {
            other.reserve_front(self.len());
            (0..self.len()).for_each(|_| other.push_front(self.pop_back()));
            *self = other;
        }
    }

    #[inline]
    pub fn extend_from(&mut self, values: &[T])
    where
        T: Clone,
    {
        self.reserve(values.len());
        values.iter().for_each(|value| self.push(value.clone()));
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) {
        if self.buffer.capacity() - self.end < more {
            self.move_out(self.start.min(self.len()), more.max(self.len()));
        }
    }

    #[inline]
    fn reserve_front(&mut self, more: usize) {
        if self.start < more {
            let back = self.buffer.capacity() - self.end;
            self.move_out(more.max(self.len()), back.min(self.len()));
        }
    }

    /// Moves the values to a new buffer, with so many free slots before and after them.
    #[inline(never)]
    fn move_out(&mut self, front: usize, back: usize) {
        let end = front.checked_add(self.len()).expect("no list is that long");
        let capacity = end.checked_add(back).expect("no list is that long");
        let mut buffer = Vec::<T>::with_capacity(capacity);
        // SAFETY: the new buffer has room for them at `front`. The old one, of length 0, drops none.
        unsafe {
            buffer.as_mut_ptr().add(front).copy_from_nonoverlapping(self.as_ptr(), self.len())
        };
        (self.buffer, self.start, self.end) = (buffer, front, end);
    }
}

impl<T> Default for List<T> {
    fn default() -> List<T> {
        List::new()
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: these slots hold values.
        unsafe {
            slice::from_raw_parts(self.buffer.as_ptr().add(self.start), self.end - self.start)
        }
    }
}

impl<T> Drop for List<T> {
    #[inline]
    fn drop(&mut self) {
        let length = self.len();
        // SAFETY: these slots hold values, and nothing reads them again.
        unsafe {
            ptr::slice_from_raw_parts_mut(self.buffer.as_mut_ptr().add(self.start), length)
                .drop_in_place();
        }
    }
}

impl<T> From<Vec<T>> for List<T> {
    #[inline]
    fn from(mut buffer: Vec<T>) -> List<T> {
        let end = buffer.len();
        // SAFETY: 0 is always a valid length. The list owns the values from now on.
        unsafe { buffer.set_len(0) };
        List { buffer, start: 0, end }
    }
}

impl<T> From<List<T>> for Vec<T> {
    #[inline]
    fn from(mut list: List<T>) -> Vec<T> {
        let (length, start) = (list.len(), list.start);
        (list.start, list.end) = (0, 0);
        let mut buffer = mem::take(&mut list.buffer);
        // SAFETY: the values move to the start of their own buffer, and the list is empty by now.
        unsafe {
            if start > 0 {
                let first = buffer.as_mut_ptr();
                first.copy_from(first.add(start), length);
            }
            buffer.set_len(length);
        }
        // A few values that are left of many must not keep all their memory.
        if buffer.capacity() / 4 > length.max(4) {
            buffer.shrink_to_fit();
        }
        buffer
    }
}

impl<T> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        Vec::from(self).into_iter()
    }
}

/// A `String` with slack at both ends. Its lengths are in bytes.
#[derive(Default)]
pub struct Utf8(
    /// It is valid UTF-8, also if an allocation unwinds: room is made before any byte is added.
    List<u8>,
);

impl Utf8 {
    #[inline]
    pub fn new() -> Utf8 {
        Utf8(List::new())
    }

    #[inline]
    pub fn push(&mut self, letter: char) {
        self.extend_from(letter.encode_utf8(&mut [0; 4]));
    }

    #[inline]
    pub fn push_front(&mut self, letter: char) {
        self.0.reserve_front(letter.len_utf8());
        letter.encode_utf8(&mut [0; 4]).bytes().rev().for_each(|byte| self.0.push_front(byte));
    }

    /// # Panics
    /// If it is empty.
    #[inline]
    pub fn pop_front(&mut self) -> char {
        let letter = self.chars().next().expect("it is not empty");
        self.0.start += letter.len_utf8();
        letter
    }

    /// # Panics
    /// If it is empty.
    #[inline]
    pub fn pop_back(&mut self) -> char {
        let letter = self.chars().next_back().expect("it is not empty");
        self.0.end -= letter.len_utf8();
        letter
    }

    /// # Panics
    /// Unless a character begins after `bytes`, or the text ends there.
    pub fn cut_front(&mut self, bytes: usize) -> Utf8 {
        assert!(self.is_char_boundary(bytes));
        Utf8(self.0.cut_front(bytes))
    }

    #[inline]
    pub fn append(&mut self, other: Utf8) {
        self.0.append(other.0);
    }

    #[inline]
    pub fn extend_from(&mut self, text: &str) {
        self.0.extend_from(text.as_bytes());
    }

    #[inline]
    pub fn reserve(&mut self, bytes: usize) {
        self.0.reserve(bytes);
    }
}

impl Deref for Utf8 {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        // SAFETY: only whole characters are ever added or taken off.
        unsafe { str::from_utf8_unchecked(&self.0) }
    }
}

impl From<String> for Utf8 {
    #[inline]
    fn from(text: String) -> Utf8 {
        Utf8(text.into_bytes().into())
    }
}

impl From<Utf8> for String {
    #[inline]
    fn from(text: Utf8) -> String {
        // SAFETY: as in `deref`.
        unsafe { String::from_utf8_unchecked(text.0.into()) }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;
    use std::rc::Rc;

    use super::*;

    fn numbers(mut seed: u64) -> impl FnMut(usize) -> usize {
        move |below| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % below
        }
    }

    #[test]
    fn a_list_does_what_a_deque_does_and_drops_each_value_once() {
        let (mut next, count) = (numbers(1), Rc::new(()));
        let (mut list, mut model) = (List::new(), VecDeque::new());
        for turn in 0..20_000 {
            match next(8) {
                0 | 1 => (list.push((turn, count.clone())), model.push_back(turn)).0,
                2 | 3 => (list.push_front((turn, count.clone())), model.push_front(turn)).0,
                4 if !model.is_empty() => assert_eq!(Some(list.pop_front().0), model.pop_front()),
                5 if !model.is_empty() => assert_eq!(Some(list.pop_back().0), model.pop_back()),
                6 => {
                    let cut = next(model.len() + 1);
                    let front = list.cut_front(cut);
                    match next(9) {
                        0 => _ = model.drain(..cut),
                        _ => (list.append(front), model.rotate_left(cut)).0,
                    }
                }
                _ => list = Vec::from(list).into(),
            }
            assert!(list.iter().map(|it| &it.0).eq(&model));
            assert_eq!(Rc::strong_count(&count), model.len() + 1);
        }
    }

    #[test]
    fn a_queue_does_not_grow_with_what_has_passed_through_it() {
        let mut queue = List::from(vec![0; 10]);
        (0..100_000).for_each(|turn| (queue.pop_front(), queue.push(turn)).1);
        assert!(queue.buffer.capacity() <= 40);
    }

    #[test]
    fn a_text_is_cut_between_characters() {
        let mut text = Utf8::from("añ€".to_owned());
        text.push_front('ё');
        text.push('🦀');
        assert_eq!((text.pop_front(), text.pop_back()), ('ё', '🦀'));
        let front = text.cut_front(3);
        text.append(front);
        assert_eq!(String::from(text), "€añ");
        assert!(std::panic::catch_unwind(|| Utf8::from("ñ".to_owned()).cut_front(1)).is_err());
    }
}
