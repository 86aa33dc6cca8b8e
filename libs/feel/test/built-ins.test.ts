import { describe } from 'vitest';
import { examples } from './support';

describe('numbers', () => {
  examples(`
    [decimal(0.125, 2), decimal(0.135, 2), decimal(1250, -2), decimal(2 / 3, 1.9)] ⇒ [0.12, 0.14, 1200, 0.7]
    [floor(-2.1), floor(2.78, 1), ceiling(-2.9), ceiling(2.71, 1)] ⇒ [-3, 2.7, -2, 2.8]
    [round up(-2.1, 0), round down(-2.9, 0)] ⇒ [-3, -2]
    [round half up(-2.5, 0), round half down(-2.5, 0)] ⇒ [-3, -2]
    round down(1, 7000) ⇒ error
    decimal(1.5) ⇒ error
    [modulo(-7, 3), modulo(7, -3), modulo(-6, 3), modulo(-5.5, 2.1)] ⇒ [2, -2, 0, 0.8]
    modulo(1, 0) ⇒ error
    [abs(-1.5), abs(@"-P2D"), abs(@"-P2M")] ⇒ [1.5, @"P2D", @"P2M"]
    [sqrt(number: 6.25), decimal(exp(1), 5), decimal(log(2), 5)] ⇒ [2.5, 2.71828, 0.69315]
    sqrt(-4) ⇒ error
    log(0) ⇒ error
    [odd(-3), odd(0), even(-4), odd(1.5), even(1.5)] ⇒ [true, false, true, false, false]
    [number("1 234,5", " ", ","), number("-0.25")] ⇒ [1234.5, -0.25]
    number("0x10") ⇒ error
  `);
});

describe('aggregates', () => {
  examples(`
    [sum(0.1, 0.2), product([2, 3.5]), mean(1, 2), median(9, 1, 4), median(1, 2, 5, 9)] ⇒ [0.3, 7, 1.5, 4, 3.5]
    [stddev(1, 3, 5), mode(5, 2, 5, 2, 9), mode([])] ⇒ [2, [2, 5], []]
    [sum([]), mean([]), median([]), min([]), stddev([3])] ⇒ [null, null, null, null, null]
    [min("b", "a"), max([@"P1D", @"PT25H"]), max(4)] ⇒ ["a", @"P1DT1H", 4]
    max(1, "a") ⇒ error
    sum(1, "a") ⇒ error
    [all([]), all(true, null), all(null, false), any([]), any(false, null), any(null, true)] ⇒ [true, null, false, false, null, true]
    any([0, false]) ⇒ error
    any() ⇒ error
    and([true, true]) and or([false, true]) ⇒ true
  `);
});

describe('lists', () => {
  examples(`
    [sublist([1, 2, 3], -2), sublist([1, 2, 3], 1, 2)] ⇒ [[2, 3], [1, 2]]
    [append([1], [2]), append([1], 2, [3])] ⇒ [[1, [2]], [1, 2, [3]]]
    [concatenate([1], [[2]]), concatenate([[1], [2]]), union([1, 2], [2.0, 3])] ⇒ [[1, [2]], [[1], [2]], [1, 2, 3]]
    [insert before([1, 3], 2, 2), remove([1, 2], -1), reverse([1, 2])] ⇒ [[1, 2, 3], [1], [2, 1]]
    remove([1], 2) ⇒ error
    [index of([1, "1", 1], 1), list contains([null], null)] ⇒ [[1, 3], true]
    distinct values([1, "1", {a: 1, b: 2}, {b: 2, a: 1}, 1]) ⇒ [1, "1", {a: 1, b: 2}]
    duplicate values([3, 1, 3, 3]) ⇒ [3]
    flatten([[1, [2]], [], 3]) ⇒ [1, 2, 3]
    sort([{k: 2, v: 1}, {k: 1, v: 2}, {k: 2, v: 3}], function(a, b) a.k < b.k).v ⇒ [2, 1, 3]
    sort([2, 1], before) ⇒ [1, 2]
    sort([2, 1], function(a, b) 1) ⇒ error
    list replace([1, 9], function(item, newItem) item > newItem, 5) ⇒ [1, 5]
    [is empty([]), partition([1, 2, 3], 2)] ⇒ [true, [[1, 2], [3]]]
  `);
});

describe('contexts', () => {
  examples(`
    [get value({a: 1}, "a"), get value({a: {b: 2}}, ["a", "b"]), get value({}, "a")] ⇒ [1, 2, null]
    get entries({a: 1}) ⇒ [{key: "a", value: 1}]
    context([{key: "__proto__", value: 1}]).__proto__ ⇒ 1
    {a: {x: 1}, b: context put(a, "x", 2)} ⇒ {a: {x: 1}, b: {x: 2}}
    context put(context: {a: {b: 1}}, keys: ["a", "c"], value: null) ⇒ {a: {b: 1, c: null}}
    context put(context: {a: {}}, key: ["a", "c"], value: 1) ⇒ error
    context put({a: 1}, ["a", "b"], 2) ⇒ error
    context put({}, [], 2) ⇒ error
    context merge([{a: 1, b: 1}, {b: 2}]) ⇒ {a: 1, b: 2}
  `);
});

describe('strings', () => {
  examples(`
    [substring("a🌊bc", 2, 2), substring("weir", -2), string length("🌊")] ⇒ ["🌊b", "ir", 1]
    [substring before("a=b", "="), substring after("a=b", "="), substring after("a", "x")] ⇒ ["a", "b", ""]
    [starts with("weir", "we"), ends with("weir", "we"), contains("weir", "")] ⇒ [true, false, true]
    [upper case("é"), lower case("É"), trim(" a "), is blank(" ")] ⇒ ["É", "é", "a", true]
    [string join(["a", null, "b"], "-"), string join(["a"], "", "<", ">")] ⇒ ["a-b", "<a>"]
    [string(1.50), string(@"PT36H"), string([1, {a: true}])] ⇒ ["1.5", "P1DT12H", "[1, {a: true}]"]
    [to base64("é"), from base64("w6k=")] ⇒ ["w6k=", "é"]
    from json("[12345678901234567890]")[1] + 1 ⇒ 12345678901234567891
    to json([@"2031-01-02", null]) = "[\\"2031-01-02\\",null]" ⇒ true
    from json("{") ⇒ error
    assert(1, false, "too low") ⇒ error
  `);
});

describe('patterns', () => {
  examples(String.raw`
    [matches("AB-12", "^[a-z]{2}-\d+$", "i"), matches("a\nb", "a.b"), matches("a\nb", "a.b", "s")] ⇒ [true, false, true]
    [matches("e", "[a-z-[aeiou]]"), matches("noon", "^(.)(.)\2\1$"), matches("ab", "a(?!b)")] ⇒ [false, true, false]
    [matches("ab", "a b", "x"), matches("ab", ".", "q"), matches("я", "\p{IsCyrillic}")] ⇒ [true, false, true]
    replace("17.05.2031", "(\d+)\.(\d+)\.(\d+)", "$3-$2-$1") ⇒ "2031-05-17"
    replace("5", "(\d)", "\$$10") ⇒ "$50"
    [split("a, b,,c", ",\s*"), split("🌊a", ""), extract("a1b22", "\d+")] ⇒ [["a", "b", "", "c"], ["🌊", "a"], ["1", "22"]]
    [matches("ab", "(?i)AB"), matches("ab", "(?i)AB", "q"), replace("ab", "(?<first>a)", "$1$1")] ⇒ [true, false, "aab"]
    matches("a", "(a") ⇒ error
    matches("a", "[z-a]") ⇒ error
    matches("a", "a", "g") ⇒ error
  `);
});

describe('dates and times', () => {
  examples(`
    [now(), today()] ⇒ [@"2031-05-17T08:30:00Z", @"2031-05-17"]
    [date(2032, 1, 31) + @"P1M", date("2031-03-01") - @"PT1H"] ⇒ [@"2032-02-29", @"2031-02-28"]
    date("2031-02-29") ⇒ error
    date(999999999, 12, 31) + @"P1D" ⇒ error
    date("-0044-03-15") - date("-0045-03-15") ⇒ @"P366D"
    @"23:30:00+02:00" + @"PT45M" ⇒ @"00:15:00+02:00"
    time(9, 5, 1.25, @"-PT3H30M") ⇒ @"09:05:01.25-03:30"
    @"2031-03-30T01:30:00@Europe/Berlin" + @"PT1H" ⇒ @"2031-03-30T03:30:00@Europe/Berlin"
    @"2031-10-26T02:30:00@Europe/Berlin" + @"PT1H" ⇒ @"2031-10-26T02:30:00+01:00[Europe/Berlin]"
    date and time(@"2031-07-01T12:00:00Z", "Asia/Tokyo") ⇒ @"2031-07-01T21:00:00@Asia/Tokyo"
    @"2031-07-01T12:00:00Z" < @"2031-07-01T13:00:00" ⇒ error
    [@"P1D" * 1.5, @"P1Y" / 4, @"P1D" / @"PT8H", -@"P1Y1M"] ⇒ [@"P1DT12H", @"P3M", 3, @"-P1Y1M"]
    @"P1D" + @"P1M" ⇒ error
    years and months duration(@"2031-01-20", @"2032-03-19") ⇒ @"P1Y1M"
    {d: @"2033-01-01", r: [day of week(d), week of year(d), day of year(d), month of year(d), d.weekday]}.r ⇒ ["Saturday", 53, 1, "January", 6]
    last day of month(@"2032-02-03") ⇒ @"2032-02-29"
    {t: @"2031-07-01T12:34:56@Europe/Berlin", r: [t.month, t.minute, t.time offset, t.timezone]}.r ⇒ [7, 34, @"PT2H", "Europe/Berlin"]
    [@"-P1DT2H".hours, @"P14M".years, @"P14M".months, @"10:00:00".time offset] ⇒ [-2, 1, 2, null]
    @"P1Y".days ⇒ error
    [is([@"10:00:00Z"], [@"11:00:00+01:00"]), is({a: @"10:00:00Z"}, {a: @"10:00:00Z"})] ⇒ [false, true]
    [cycle(3, @"PT1H"), cycle(@"P1M"), cycle(null, @"P1D")] ⇒ ["R3/PT1H", "R/P1M", "R/P1D"]
    cycle(1.5, @"PT1H") ⇒ error
    [is(@"10:00:00Z", @"10:00:00+00:00"), is(@"10:00:00Z", @"11:00:00+01:00"), is(@"P0D", @"P0M"), is(value1: 1)] ⇒ [true, false, false, false]
  `);
});

describe('arguments', () => {
  examples(`
    [append(1, 2, 3), append([1], [2], [3]), append([1], [2])] ⇒ [[1, 2, 3], [1, [2], [3]], [1, [2]]]
    append([[1], 2, 3]) ⇒ error
    sort(precedes: before, list: [2, 1]) ⇒ [1, 2]
    [before([1], 2), includes([[1..3]], 2), abs([-1])] ⇒ [true, true, 1]
    time([1], [2], [3], [@"PT1H"]) ⇒ @"01:02:03+01:00"
  `);
});

describe('ranges', () => {
  examples(`
    [before(2, (2..4]), before([1..2], [2..4]), after([3..4], 2), before(< 2, >= 2)] ⇒ [true, false, true, true]
    [meets([1..2], [2..3]), meets([1..2), [2..3]), met by([2..3], [1..2])] ⇒ [true, false, true]
    [overlaps([1..2], (2..3]), overlaps before([1..3], [2..4]), overlaps after([1..3], [2..4])] ⇒ [false, true, false]
    [starts(1, [1..2]), started by((1..2], 1), finishes([2..3], [1..3]), finished by([1..3), 3)] ⇒ [true, false, true, false]
    [includes([1..4], (1..2)), during(point: 4, range: [1..4)), coincides([1..2], [1..2))] ⇒ [true, false, false]
    meets(1, 2) ⇒ error
    range("]2..6]") ⇒ (2..6]
    range("[1..1 + 1]") ⇒ error
  `);
});
