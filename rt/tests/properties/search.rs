//! The places that a search for a known expression tries.

use proptest::collection::vec;
use proptest::prelude::*;
use refal_rt::generated::likely_places;
use refal_rt::{Expr, Term, expr};

use crate::seeded;

fn terms(most: usize) -> impl Strategy<Value = Expr> {
    let choices: Vec<Term> = expr!('a' 'b' 1 (1)).to_vec();
    vec(0..choices.len(), 0..most)
        .prop_map(move |picks| picks.iter().map(|pick| choices[*pick].clone()).collect())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn every_occurrence_is_tried_in_order(whole in terms(40), part in terms(4)) {
        let occurs = |place: &usize| whole[*place..].starts_with(&part);
        let found: Vec<_> = likely_places(&whole, &part).filter(occurs).collect();
        prop_assert_eq!(found, (0..=whole.len()).filter(occurs).collect::<Vec<_>>());
    }
}
