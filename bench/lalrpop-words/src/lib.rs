lalrpop_util::lalrpop_mod!(pub words);
