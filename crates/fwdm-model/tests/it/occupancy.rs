use fwdm_model::testing::{instances, seeded};
use fwdm_model::*;
use proptest::prelude::*;

use crate::common::{rules, stacked};

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn first_fit_is_the_lowest_slot_that_the_verifier_accepts(instance in instances(5, 6, 600), lowest in 0..70u32) {
        let (_, plan) = stacked(&instance);
        let (mut occupancy, mut placed) = (Occupancy::new(&instance), Vec::new());
        for (index, mut path) in plan.lightpaths.into_iter().enumerate() {
            let route: Vec<_> = path.arcs(&instance).collect();
            let lowest = lowest * (index as u32 % 2);
            let is_accepted = |&slot: &u32| {
                let mut all = placed.clone();
                all.push(path.clone());
                all[index].first_slot = slot;
                let broken = rules(verify(&instance, &Plan::with_fibres_assigned(&instance, all)));
                !broken.contains(&"conflict") && !broken.contains(&"guard")
            };
            let expected = (lowest..).find(is_accepted).unwrap();
            prop_assert_eq!(occupancy.first_fit(&route, path.width, lowest), expected);

            let lane = instance.network().arcs()[route[0]].lane;
            let free = occupancy.free_fibres(lane, expected);
            occupancy.take(&route, expected, path.width);
            prop_assert_eq!(occupancy.free_fibres(lane, expected), free - 1);
            prop_assert_eq!(occupancy.full_slots(lane).any(|slot| slot == expected), free == 1);
            path.first_slot = expected;
            placed.push(path);
        }
    }
}
