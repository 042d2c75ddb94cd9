//! An expression, and the code of a stack machine.

#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Int(i64),
    Var(String),
    Neg(Box<Tree>),
    Add(Box<Tree>, Box<Tree>),
    Mul(Box<Tree>, Box<Tree>),
    Sum(Vec<Tree>),
    Let { name: String, value: Box<Tree>, body: Box<Tree> },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Instruction {
    Push(i64),
    Load(u32),
    Store(u32),
    Negate,
    Plus,
    PlusConstant(i64),
    Times,
    Shift(u8),
    Total(usize),
}
