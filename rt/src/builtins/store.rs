//! The built-ins that bury expressions, and dig them up.

use super::table::Builtin;
use crate::run::context::with_store;
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::run::store::{ShortKey, Store, first_equals, short};
use crate::storage::{Expr, Take, Term};
use crate::values::piece::SmallExpr;

/// Inline, so that the shape of a key that is written out is tested by rustc.
#[inline(always)]
fn put(key: &[Term], value: SmallExpr, replace: bool) {
    #[inline(never)]
    fn by_short(key: ShortKey, value: SmallExpr, replace: bool) {
        with_store(|store| store.put_short(key, value, replace));
    }
    #[inline(never)]
    fn by_any(key: &[Term], value: SmallExpr, replace: bool) {
        with_store(|store| store.put(key, value, replace));
    }
    match short(key) {
        Some(key) => by_short(key, value, replace),
        None => by_any(key, value, replace),
    }
}

#[inline(always)]
fn get(key: &[Term], remove: bool) -> SmallExpr {
    #[inline(never)]
    fn by_short(key: ShortKey, remove: bool) -> SmallExpr {
        with_store(|store| store.look_up_short(key, remove).unwrap_or_default())
    }
    #[inline(never)]
    fn by_any(key: &[Term], remove: bool) -> SmallExpr {
        with_store(|store| store.look_up(key, remove).unwrap_or_default())
    }
    short(key).map_or_else(|| by_any(key, remove), |key| by_short(key, remove))
}

/// `<Br key '=' value>`
#[inline]
pub fn bury(key: &[Term], value: SmallExpr, _: Site) -> Result<()> {
    put(key, value, false);
    Ok(())
}

/// `<Rp key '=' value>`
#[inline]
pub fn rebury(key: &[Term], value: SmallExpr, _: Site) -> Result<()> {
    put(key, value, true);
    Ok(())
}

fn split_entry(function: Builtin, mut arg: Expr, at: Site) -> Result<(Expr, SmallExpr)> {
    let Some(split) = first_equals(&arg) else {
        return Err(function.expects("a key, '=' and a value", &arg, at));
    };
    let key = arg.split_front(split);
    arg.skip(1);
    Ok((key, arg.into()))
}

pub fn br(arg: Expr, at: Site) -> Result<()> {
    let (key, value) = split_entry(Builtin::Br, arg, at)?;
    bury(&key, value, at)
}

pub fn rp(arg: Expr, at: Site) -> Result<()> {
    let (key, value) = split_entry(Builtin::Rp, arg, at)?;
    rebury(&key, value, at)
}

#[inline]
pub fn dg(key: &[Term], _: Site) -> Result<SmallExpr> {
    Ok(get(key, true))
}

#[inline]
pub fn cp(key: &[Term], _: Site) -> Result<SmallExpr> {
    Ok(get(key, false))
}

pub fn dgall(_: &[Term], _: Site) -> Result<Expr> {
    Ok(with_store(Store::take_all).into_entries())
}
