//! Metacode in a crate: with Unicode, native functions and limits.

use refal_rt::{Context, ErrorKind, expr};

use crate::at_each_level;

at_each_level! { meta:
    #[test]
    fn a_call_in_metacode_is_made() {
        assert_eq!(lowered(expr!(A ("b"))), Ok(expr!(A ('*' "b"))));
        assert_eq!(raised(expr!(('!' Dotted "ёж"))), Ok("еж".into()));
        assert_eq!(raised(expr!(('!' Square ('!' Square 3)) ('!' Area 2))), Ok(expr!(81 Area 4)));
        assert_eq!(raised(expr!(('!' Absent))).unwrap_err().function(), Some("Up"));
    }

    #[test]
    fn the_freezer_stops_at_an_unknown_and_at_a_native_function() {
        assert_eq!(evaluated(expr!(('!' Dotted "ё" ('e' 1)))), Ok(expr!(1 "е" ('!' Dotted ('e' 1)))));
        assert_eq!(evaluated(expr!(('!' Area 2))), Ok(expr!(1 Area ('!' Square 2))));
        assert_eq!(evaluated(expr!(('!' Mu Square 2))), Ok(expr!(1 ('!' Square 2))));
        assert_eq!(evaluated(expr!(('!' Square 2))), Ok(expr!(1 ('!' Square 2))));
    }

    #[test]
    fn limits_hold_under_both() {
        let mut context = Context::new();
        context.step_limit(1_000_000).memory_limit(1 << 20);
        for (call, kind) in
            [(expr!(('!' Spin)), ErrorKind::StepLimit), (expr!(('!' Heap)), ErrorKind::MemoryLimit)]
        {
            assert_eq!(context.run(|| raised(&call)).unwrap_err().kind(), kind);
            assert_eq!(context.run(|| evaluated(&call)).unwrap_err().kind(), kind);
        }
    }
}
