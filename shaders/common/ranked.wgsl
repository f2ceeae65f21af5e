// Finding the least of many values.

#import common/{math, precision}

// A value to be minimised, and a tag that says where it came from. The lower tag wins a tie.
struct Ranked {
    value: real,
    tag: i32,
}

const UNRANKED = Ranked(HUGE, 0x7fffffff);

fn lesser(a: Ranked, b: Ranked) -> Ranked {
    let second = (b.value < a.value) | ((b.value == a.value) & (b.tag < a.tag));
    return Ranked(select(a.value, b.value, second), select(a.tag, b.tag, second));
}
