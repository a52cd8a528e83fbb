use model_runtime::prelude::*;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shift {
    Day,
    Night,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Site(String);

#[test]
fn every_kind_of_key_is_found_by_value_and_by_reference() -> Result<(), Error> {
    let (shifts, sites) = ([Shift::Day, Shift::Night], vec![Site("Pau".into())]);
    let arcs = vec![("a".to_string(), 1u8), ("b".to_string(), 2)];
    let m = model! {
        var staff[shift in &shifts, site in &sites, day in -1..=1];
        var flow[arc in &arcs];
        var timed[arc in &arcs, t in 0..2];
        var flat[(from, to) in &arcs, t in 0..2];
        var letter[c in 'a'..='c'];
        var grid[2, 3];
        constraint [arc in &arcs]: flow[arc] == timed[arc, 0] + flat[arc.0, arc.1, 1] + flow[arc.0, arc.1];
        constraint [site in sites.iter().collect::<Vec<_>>().iter()]: staff[Shift::Day, site, 0] <= letter['b'] + grid[1, 2];
    }?;
    let _: &Vars<(Key<Shift>, Key<Site>, Int<i32>)> = &m.staff;
    let _: (&Vars<(Text, Int<u8>)>, &Vars<Key<char>>, &Vars<(Int, Int)>) = (&m.flow, &m.letter, &m.grid);
    assert_eq!(m.name_of(m.staff[(Shift::Night, &sites[0], -1)]).unwrap(), r#"staff[Night, Site("Pau"), -1]"#);
    assert_eq!(m.name_of(m.timed[(("b", 2), 1)]).unwrap(), r#"timed[("b", 2), 1]"#);
    assert_eq!((m.flow[&arcs[1]], m.flow.get(("b", 258))), (m.flow[("b", 2)], None));
    assert!(m.vars().all(|var| m.var(&m.name_of(var).unwrap()) == Some(var)));
    Ok(())
}

#[test]
fn random_key_sets_agree_with_a_list() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..200 {
        let (rows, cols, keep) = (random.i64(-2..4), random.i64(0..4), random.f64() * 2.0);
        let all = (-2..rows).flat_map(|i| (0..cols).map(move |j| (i, j)));
        let mut keys: Vec<_> = all.filter(|_| random.f64() < keep).collect::<BTreeSet<_>>().into_iter().collect();
        if random.bool() {
            random.shuffle(&mut keys);
        }
        let m = model! { var x[&(i, j) in &keys]; }?;
        assert_eq!(m.x.keys().collect::<Vec<_>>(), keys);
        for key in (-3..5).flat_map(|i| (-1..5).map(move |j| (i, j))) {
            assert_eq!(m.x.get(key).map(Var::position), keys.iter().position(|&other| other == key));
        }
    }
    Ok(())
}

#[test]
fn ranges_behave_as_nested_loops() -> Result<(), Error> {
    let (none, size, table) = (0usize, &3000u16, Vec::<Vec<f64>>::new());
    let m = model! {
        var empty[i in 0..none, j in 0..table[0].len()];
        var top[i in u64::MAX - 1..=u64::MAX];
        var wide[size];
    };
    let m = m?;
    assert!(m.empty.is_empty() && m.top.keys().eq([u64::MAX - 1, u64::MAX]));
    assert!((0..3000).all(|i| m.wide[i].position() == i + 2));
    Ok(())
}

#[test]
#[should_panic(expected = r#"there is no `x["Nice", 3]`"#)]
fn indexing_names_a_missing_key() {
    let _ = model! { var x[city in ["Nice"], t in 0..3]; }.unwrap().x[("Nice", 3)];
}

#[test]
fn a_model_can_cross_threads() -> Result<(), Error> {
    fn shareable<T: Clone + Send + Sync + std::panic::UnwindSafe + 'static>(value: T) -> T {
        value
    }
    let m = shareable(model! { var x[shift in [Shift::Day]] >= 2; expr e = 3 * x[Shift::Day]; minimize e; }?);
    let s = shareable(std::thread::scope(|scope| scope.spawn(|| m.solve()).join().unwrap())?);
    crate::close(s.value(m.e), 6.0);
    Ok(())
}
