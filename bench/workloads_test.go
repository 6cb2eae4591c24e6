package bench

import (
	"cmp"
	"slices"
	"strconv"
)

var workloads = []workload{fib, arithmetic, closures, records, words}

func nativeFib(n int64) int64 {
	if n < 2 {
		return n
	}
	return nativeFib(n-1) + nativeFib(n-2)
}

var fib = workload{
	name:   "fib",
	native: func() int64 { return nativeFib(30) },
	labelled: `
let rec fib[pii] (n : Int@pii) : Int@pii = if n < 2 then n else fib (n - 1) + fib (n - 2) in
fib 30`,
	unlabelled: `
let rec fib (n : Int) : Int = if n < 2 then n else fib (n - 1) + fib (n - 2) in
fib 30`,
	lua: `
local function fib(n) if n < 2 then return n end return fib(n - 1) + fib(n - 2) end
return fib(30)`,
	starlark: `
def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)
result = fib(30)`,
	tengo: `
fib := func(n) { if n < 2 { return n }; return fib(n - 1) + fib(n - 2) }
result := fib(30)`,
	goja: `
function fib(n) { return n < 2 ? n : fib(n - 1) + fib(n - 2) }
return fib(30)`,
}

var arithmetic = workload{
	name: "arithmetic",
	native: func() (sum int64) {
		for i := range int64(5_000_000) {
			sum = (sum + i*3) % 1_000_003
		}
		return sum
	},
	labelled: `
let rec loop[low] (i : Int@low) (sum : Int@pii) : Int@pii =
  if i < 5000000 then loop (i + 1) ((sum + i * 3) % 1000003) else sum in
loop 0 0`,
	unlabelled: `
let rec loop (i : Int) (sum : Int) : Int =
  if i < 5000000 then loop (i + 1) ((sum + i * 3) % 1000003) else sum in
loop 0 0`,
	lua: `
local sum = 0
for i = 0, 4999999 do sum = (sum + i * 3) % 1000003 end
return sum`,
	starlark: `
def loop():
    sum = 0
    for i in range(5000000):
        sum = (sum + i * 3) % 1000003
    return sum
result = loop()`,
	tengo: `
result := func() {
  sum := 0
  for i := 0; i < 5000000; i++ { sum = (sum + i * 3) % 1000003 }
  return sum
}()`,
	goja: `
let sum = 0
for (let i = 0; i < 5000000; i++) sum = (sum + i * 3) % 1000003
return sum`,
}

// closures makes 100,000 counters and calls each 10 times.
var closures = workload{
	name: "closures",
	native: func() (total int64) {
		counter := func(n int64) func(int64) int64 {
			return func(step int64) int64 { n += step; return n }
		}
		for i := range int64(100_000) {
			next := counter(i)
			for step := range int64(10) {
				total += next(step)
			}
		}
		return total
	},
	labelled: `
let counter[low] (start : Int@pii) =
  let n = ref@pii start in
  fun[low] (step : Int@low) -> n := !n + step; !n in
let total = ref@pii 0 in
let steps = List.range 0 10 in
for i in List.range 0 100000 do
  let next = counter i in
  for step in steps do total := !total + next step done
done;
!total`,
	unlabelled: `
let counter (start : Int) =
  let n = ref start in
  fun (step : Int) -> n := !n + step; !n in
let total = ref 0 in
let steps = List.range 0 10 in
for i in List.range 0 100000 do
  let next = counter i in
  for step in steps do total := !total + next step done
done;
!total`,
	lua: `
local function counter(n) return function(step) n = n + step; return n end end
local total = 0
for i = 0, 99999 do
  local nxt = counter(i)
  for step = 0, 9 do total = total + nxt(step) end
end
return total`,
	starlark: `
def counter(start):
    n = [start]
    def next(step):
        n[0] += step
        return n[0]
    return next
def main():
    total = 0
    for i in range(100000):
        next = counter(i)
        for step in range(10):
            total += next(step)
    return total
result = main()`,
	tengo: `
counter := func(n) { return func(step) { n += step; return n } }
result := func() {
  total := 0
  for i := 0; i < 100000; i++ {
    next := counter(i)
    for step := 0; step < 10; step++ { total += next(step) }
  }
  return total
}()`,
	goja: `
const counter = n => step => n += step
let total = 0
for (let i = 0; i < 100000; i++) {
  const next = counter(i)
  for (let step = 0; step < 10; step++) total += next(step)
}
return total`,
}

// records maps, filters, sorts and folds 100,000 records. No two prices are equal,
// so a sort that is not stable gives the same order.
var records = workload{
	name: "records",
	native: func() (hash int64) {
		type item struct{ id, price, count int64 }
		var kept []item
		for i := range int64(100_000) {
			if r := (item{i, i * 7919 % 100_003, i % 5}); r.count > 0 {
				kept = append(kept, r)
			}
		}
		slices.SortFunc(kept, func(a, b item) int { return cmp.Compare(a.price, b.price) })
		for _, r := range kept {
			hash = (hash*31 + r.id*r.count) % 1_000_003
		}
		return hash
	},
	labelled: `
type Item = {id : Int@low, price : Int@pii, count : Int@low}@low in
List.range 0 100000
|> List.map (fun i -> ({id = i, price = i * 7919 % 100003, count = i % 5} : Item))
|> List.filter (fun r -> r.count > 0)
|> List.sort_by (fun r -> r.price)
|> List.fold (fun (hash : Int@pii) r -> (hash * 31 + r.id * r.count) % 1000003) 0`,
	unlabelled: `
type Item = {id : Int, price : Int, count : Int} in
List.range 0 100000
|> List.map (fun (i : Int) -> {id = i, price = i * 7919 % 100003, count = i % 5})
|> List.filter (fun (r : Item) -> r.count > 0)
|> List.sort_by (fun (r : Item) -> r.price)
|> List.fold (fun hash (r : Item) -> (hash * 31 + r.id * r.count) % 1000003) 0`,
	lua: `
local items, kept, hash = {}, {}, 0
for i = 0, 99999 do items[i + 1] = {id = i, price = i * 7919 % 100003, count = i % 5} end
for _, r in ipairs(items) do if r.count > 0 then kept[#kept + 1] = r end end
table.sort(kept, function(a, b) return a.price < b.price end)
for _, r in ipairs(kept) do hash = (hash * 31 + r.id * r.count) % 1000003 end
return hash`,
	starlark: `
def main():
    items = [{"id": i, "price": i * 7919 % 100003, "count": i % 5} for i in range(100000)]
    kept = [r for r in items if r["count"] > 0]
    hash = 0
    for r in sorted(kept, key = lambda r: r["price"]):
        hash = (hash * 31 + r["id"] * r["count"]) % 1000003
    return hash
result = main()`,
	// Tengo's standard library has no sort.
	tengo: `
sort := func(xs, lo, hi) {
  if lo >= hi { return }
  pivot := xs[(lo + hi) / 2].price; i := lo; j := hi
  for i <= j {
    for xs[i].price < pivot { i++ }
    for xs[j].price > pivot { j-- }
    if i <= j { t := xs[i]; xs[i] = xs[j]; xs[j] = t; i++; j-- }
  }
  sort(xs, lo, j); sort(xs, i, hi)
}
result := func() {
  items := []; kept := []; hash := 0
  for i := 0; i < 100000; i++ { items = append(items, {id: i, price: i * 7919 % 100003, count: i % 5}) }
  for r in items { if r.count > 0 { kept = append(kept, r) } }
  sort(kept, 0, len(kept) - 1)
  for r in kept { hash = (hash * 31 + r.id * r.count) % 1000003 }
  return hash
}()`,
	goja: `
return Array.from({length: 100000}, (_, i) => ({id: i, price: i * 7919 % 100003, count: i % 5}))
  .filter(r => r.count > 0)
  .sort((a, b) => a.price - b.price)
  .reduce((hash, r) => (hash * 31 + r.id * r.count) % 1000003, 0)`,
}

// words counts a text of 5,000 words, from a vocabulary of 1,013, 40 times over.
var words = workload{
	name: "words",
	native: func() int64 {
		var text []string
		for i := range 5000 {
			text = append(text, "w"+strconv.Itoa(i*i%2027%1013))
		}
		counts := map[string]int64{}
		for range 40 {
			for _, w := range text {
				counts[w]++
			}
		}
		return counts["w1"]*1000 + counts["w4"]
	},
	labelled: `
type Counts = (Map Int@pii)@pii in
let text : (List String@pii)@low = List.range 0 5000 |> List.map (fun i -> "w" + String.of (i * i % 2027 % 1013)) in
let count[low] (m : Counts) =
  text |> List.fold (fun (m : Counts) w -> Map.set w (Option.default 0 (Map.get w m) + 1) m) m in
let counts = List.range 0 40 |> List.fold (fun (m : Counts) _ -> count m) Map.empty in
Option.default 0 (Map.get "w1" counts) * 1000 + Option.default 0 (Map.get "w4" counts)`,
	unlabelled: `
let text : List String = List.range 0 5000 |> List.map (fun i -> "w" + String.of (i * i % 2027 % 1013)) in
let count (m : Map Int) =
  text |> List.fold (fun m w -> Map.set w (Option.default 0 (Map.get w m) + 1) m) m in
let counts = List.range 0 40 |> List.fold (fun (m : Map Int) _ -> count m) Map.empty in
Option.default 0 (Map.get "w1" counts) * 1000 + Option.default 0 (Map.get "w4" counts)`,
	lua: `
local text, counts = {}, {}
for i = 0, 4999 do text[i + 1] = "w" .. (i * i % 2027 % 1013) end
for _ = 1, 40 do
  for i = 1, #text do local w = text[i]; counts[w] = (counts[w] or 0) + 1 end
end
return (counts.w1 or 0) * 1000 + (counts.w4 or 0)`,
	starlark: `
def main():
    text = ["w" + str(i * i % 2027 % 1013) for i in range(5000)]
    counts = {}
    for _ in range(40):
        for w in text:
            counts[w] = counts.get(w, 0) + 1
    return counts.get("w1", 0) * 1000 + counts.get("w4", 0)
result = main()`,
	tengo: `
result := func() {
  text := []; counts := {}
  for i := 0; i < 5000; i++ { text = append(text, "w" + string(i * i % 2027 % 1013)) }
  for pass := 0; pass < 40; pass++ {
    for w in text { counts[w] = (counts[w] || 0) + 1 }
  }
  return (counts.w1 || 0) * 1000 + (counts.w4 || 0)
}()`,
	goja: `
const text = Array.from({length: 5000}, (_, i) => "w" + (i * i % 2027 % 1013)), counts = new Map()
for (let pass = 0; pass < 40; pass++)
  for (const w of text) counts.set(w, (counts.get(w) ?? 0) + 1)
return (counts.get("w1") ?? 0) * 1000 + (counts.get("w4") ?? 0)`,
}
