//! A week's shift roster, with people's names and two enums as keys.

use model_runtime::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Shift {
    Early,
    Late,
    Night,
}

const WEEK: [Day; 7] = [Day::Mon, Day::Tue, Day::Wed, Day::Thu, Day::Fri, Day::Sat, Day::Sun];
const SHIFTS: [Shift; 3] = [Shift::Early, Shift::Late, Shift::Night];

fn staff_needed(day: Day, shift: Shift) -> u8 {
    if shift == Shift::Night || matches!(day, Day::Sat | Day::Sun) { 1 } else { 2 }
}

fn main() -> Result<(), Error> {
    let nurses: Vec<String> = ('A'..='G').map(|letter| format!("nurse {letter}")).collect();
    let wishes_off = [("nurse A", Day::Fri), ("nurse A", Day::Sat), ("nurse C", Day::Mon), ("nurse F", Day::Sun)];

    let m = model! {
        <Linear>
        var works[nurse in &nurses, day in WEEK, shift in SHIFTS], binary;
        expr on_duty[nurse in &nurses, day in WEEK] = sum(works[nurse, day, shift] for shift in SHIFTS);
        expr nights[nurse in &nurses] = sum(works[nurse, day, Shift::Night] for day in WEEK);

        minimize max(nights) + sum(on_duty[nurse, day] for (nurse, day) in wishes_off);

        constraint covered[day in WEEK, shift in SHIFTS]:
            sum(works[nurse, day, shift] for nurse in &nurses) == staff_needed(day, shift);
        constraint one_shift[nurse in &nurses, day in WEEK]: on_duty[nurse, day] <= 1;
        constraint workload[nurse in &nurses]: 4 <= sum(on_duty[nurse, day] for day in WEEK) <= 5;
        constraint rest[nurse in &nurses, (day, next) in WEEK.iter().zip(&WEEK[1..])]:
            works[nurse, day, Shift::Night] + works[nurse, next, Shift::Early] + works[nurse, next, Shift::Late] <= 1;
    }?;
    let s = m.solve()?;

    println!("{:9}{}", "", WEEK.map(|day| format!("{:7}", format!("{day:?}"))).concat());
    for nurse in &nurses {
        let shift_on = |day| SHIFTS.into_iter().find(|&shift| s.value(m.works[(nurse, day, shift)]) == 1.0);
        let cells = WEEK.map(|day| format!("{:7}", shift_on(day).map_or("-".to_owned(), |shift| format!("{shift:?}"))));
        println!("{nurse:9}{}", cells.concat());
    }
    Ok(())
}
