package limits

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/grail-lang/grail"
	"github.com/grail-lang/grail/internal/harness"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/testkit"
	"github.com/grail-lang/grail/types"
)

// worst has, for each function and each kind of cast, the uses that take the most time
// or memory for the steps that they are charged. Each is done over and over, with i
// counting the turns and k jumping about below n. It may use the names in materials.
var worst = map[string][]string{
	"+":   {`ascii + ascii`, `ascii + "a"`, `"a" + "b"`, `tiny + tiny`, `1d + 0.1d`, `wide + 1d`, `slim + 1d`},
	"-":   {`tiny - tiny / 2.0`, `-i`, `wide - wide`, `-wide`},
	"*":   {`tiny * 0.5`, `half * half`, `2d * 3d`},
	"/":   {`tiny / 3.0`, `9223372036854775807 / (-1 - i)`},
	"%":   {`9223372036854775807 % (-1 - i)`},
	"==":  {`ascii == ascii + ""`, `rope == rope`, `table == table`, `overlay == old`, `shared == shared`, `records == records`, `slim == wide`, `tree == tree`, `dag == dag`, `exponents == Json.of numbers`},
	"!=":  {`(rope : List Int@a) != rope`, `List.drop k tangle != []`, `List.take k secrets != []`, `List.reverse records != []`},
	"<":   {`ascii < ascii`, `slim < wide`, `noon < noon`},
	"<=":  {`ascii <= ascii`},
	">":   {`ascii > ascii`},
	">=":  {`ascii >= ascii`},
	"not": {`not (i == 0)`},

	"fail":    {`if i < 0 then fail ascii`}, // it can happen only once, and reads 1,000 characters
	"is_some": {`match some i with some _ -> 1 | none -> 0`},
	"unwrap":  {`match (some rope : Option (List Int@a)) with some xs -> xs | none -> []`},
	"for":     {`for _ in rope do () done`, `for _ in List.take 1 rope do () done`},

	"List.length":   {`List.length rope`},
	"List.get":      {`List.get k rope`, `List.get k (tangle : List Int@{a, b})`, `List.get 0 (List.range 0 1000)`},
	"List.range":    {`List.range 0 n`, `List.range 0 1`},
	"List.push":     {`let xs = List.map (fun x -> x) (List.range 0 63) in List.push 1 xs; List.push 2 xs; List.push 3 xs`, `List.push i rope`, `List.push i [1, 2, 3, 4, 5, 6, 7, 8]`, `List.push i (List.drop 1 numbers)`, `List.push i (List.range 0 16384)`},
	"List.concat":   {`List.concat rope [i]`, `List.concat [i] tangle`, `List.concat numbers (List.take 8 numbers)`},
	"List.reverse":  {`List.reverse tangle`, `List.reverse (numbers : List Int@low)`, `List.reverse (secrets : List Int@low)`},
	"List.take":     {`List.take k tangle`, `List.take 9 (List.range 0 1000)`},
	"List.drop":     {`List.drop k tangle`, `List.drop (n - 8) tangle`},
	"List.contains": {`List.contains (-1) tangle`, `List.contains {a = -1, b = ""} records`},
	"List.sum":      {`List.sum tangle`, `List.sum tinies`, `List.sum [slim, 1d, 1d, 1d]`},
	"List.map":      {`List.map (fun x -> x) tangle`, `List.map (fun x -> some x) numbers`},
	"List.filter":   {`List.filter (fun _ -> true) tangle`},
	"List.fold":     {`List.fold (fun (m : Map Int) w -> Map.set w 1 m) Map.empty words`},
	"List.any":      {`List.any (fun _ -> false) tangle`},
	"List.all":      {`List.all (fun _ -> true@a) tangle`},
	"List.find":     {`List.find (fun _ -> true) tangle`},
	"List.sort_by":  {`List.sort_by (fun x -> x * 7919 % 4000) (List.range 0 4000)`, `List.sort_by (fun x -> x * 7919 % n) tangle`, `List.sort_by (fun w -> w) words`, `List.sort_by (fun _ -> ascii) (List.range 0 9)`, `List.sort_by (fun x -> x) tinies`, `List.sort_by (fun x -> Decimal.of_int (x * 7919 % n)) numbers`, `List.sort_by (fun x -> Time.of_unix (x * 7919 % n)) numbers`},

	"Map.empty": {`(Map.empty : Map Int)`},
	"Map.get":   {`Map.get (word k) table`, `Map.get (word k) overlay`, `Map.get "0" old`, `Map.get ascii table`},
	"Map.set": {
		`Map.set (word k) i table`, `Map.set "" i Map.empty`, `Map.set (word k) i overlay`, `Map.set ascii i overlay`,
		`counts := Map.set (word k) i !counts`, `counts := Map.set (String.of i) i !counts`,
		`counts := Map.set "" i (!counts : Map Int@{a, b})`, `counts := Map.set "" i !counts; !counts`,
	},
	"Map.remove":  {`List.fold (fun m w -> if Map.has w m then Map.remove w m else Map.set w 1 m) Map.empty (List.concat words words)`, `Map.remove (word k) table`, `counts := Map.remove (String.of i) (Map.set (String.of i) i !counts)`},
	"Map.has":     {`Map.has (word k) table`},
	"Map.size":    {`Map.size old`},
	"Map.keys":    {`Map.keys table`, `Map.keys old`, `Map.keys overlay`, `counts := Map.set (word k) i !counts; Map.keys !counts`},
	"Map.values":  {`Map.values (table : Map Int@a)`},
	"Map.entries": {`Map.entries table`, `Map.entries (Map.set "" (1@a : Int) table : Map Int@low)`},

	"String.of":          {`String.of i`, `String.of tinies`, `String.of [broken]`, `String.of [astral]`, `String.of records`, `String.of (some ())`, `String.of table`, `String.of wide`, `String.of noon`, `String.of tree`},
	"String.length":      {`String.length broken`, `String.length astral`, `String.length (astral + "!")`},
	"String.slice":       {`String.slice 1 n astral`, `String.slice k (k + 1) broken`, `String.slice (k % 99) (9 * n) astral`, `String.slice 0 3 (ascii + "!")`, `String.slice 0 (n / 2 + 99) (ascii + "!")`},
	"String.contains":    {`String.contains "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab" ascii`, `String.contains (String.slice 0 99 ascii + "b") ascii`, `String.contains "ab" ascii`},
	"String.starts_with": {`String.starts_with ascii ascii`},
	"String.ends_with":   {`String.ends_with ascii ascii`},
	"String.split":       {`String.split "" broken`, `String.split "a" ascii`, `List.get 0 (String.split "!" ("?!" + ascii))`},
	"String.join":        {`String.join "" words`, `String.join ascii ["", "", ""]`},
	"String.replace":     {`String.replace "" "-" (String.slice 0 256 ascii)`, `String.replace "" "b" ascii`, `String.replace "a" "" ascii`},
	"String.trim":        {`String.trim spaces`, `String.trim (spaces + "a")`},
	"String.lower":       {`String.lower broken`, `String.lower astral`},
	"String.upper":       {`String.upper broken`, `String.upper astral`},
	"String.matches":     append(patterns(), `String.matches "" ""`, `String.matches "(a|b){9}c" ascii`, `String.matches "\\pL*\\b0" astral`, `String.matches "(?i)𐐨{50}0" astral`, `String.matches "(a*)*b" (String.slice 0 999 ascii)`),

	"Option.default": {`Option.default [] (some rope : Option (List Int@a))`},
	"Int.parse":      {`Int.parse ""`, `Int.parse (String.slice 0 4096 ascii)`, `Int.parse "99999999999999999999"`},
	"Int.to_float":   {`Int.to_float i`},
	"Float.parse": {
		`Float.parse "2e308"`, `Float.parse "4e-324"`, `Float.parse "1e-310"`, `Float.parse "9007199254740993"`, `Float.parse "1e23"`, `Float.parse "e"`,
		`Float.parse "2.` + strings.Repeat("4", 799) + `e-324"`, `Float.parse "9007199254740993.` + strings.Repeat("0", 780) + `1"`,
	},
	"Float.round": {`Float.round tiny`},
	"Json.encode": {`Json.encode tinies`, `Json.encode broken`, `Json.encode ""`, `Json.encode words`, `Json.encode records`, `Json.encode shared`},
	"min":         {`min ascii ascii`},
	"max":         {`max tiny tiny`},
	"abs":         {`abs tiny`},

	"key_of":           {`List.distinct [wide]`, `List.distinct [exponents]`},
	"List.first":       {`List.first tangle`},
	"List.last":        {`List.last tangle`},
	"List.is_empty":    {`List.is_empty tangle`},
	"List.flatten":     {`List.flatten [rope, tangle, rope]`, `List.flatten (List.map (fun x -> [x]) numbers)`},
	"List.flat_map":    {`List.flat_map (fun _ -> List.take 9 numbers) numbers`},
	"List.filter_map":  {`List.filter_map (fun x -> some x) tangle`},
	"List.count":       {`List.count (fun _ -> true) tangle`},
	"List.distinct":    {`List.distinct words`, `List.distinct records`, `List.distinct tinies`},
	"List.indexed":     {`List.indexed tangle`},
	"List.zip":         {`List.zip tangle tangle`},
	"List.sort":        {`List.sort words`},
	"List.min_by":      {`List.min_by (fun w -> w) words`},
	"List.max_by":      {`List.max_by (fun x -> x) tangle`},
	"List.group_by":    {`List.group_by (fun w -> w) words`, `List.group_by (fun _ -> "") tangle`},
	"Map.of_entries":   {`Map.of_entries (Map.entries table)`},
	"Map.map":          {`Map.map (fun x -> x) overlay`},
	"Map.filter":       {`Map.filter (fun _ _ -> true) table`},
	"Map.merge":        {`Map.merge overlay old`},
	"Map.update":       {`counts := Map.update (word k) (fun o -> (o ?? 0) + 1) !counts`},
	"Option.map":       {`Option.map (fun x -> x) (some i)`},
	"Option.and_then":  {`Option.and_then (fun x -> some x) (some i)`},
	"Option.is_some":   {`Option.is_some (some i)`},
	"String.index_of":  {`String.index_of "!" (broken + "!")`},
	"String.repeat":    {`String.repeat n "a"`, `String.repeat 3 ascii`, `String.repeat 2 "a"`},
	"String.pad_left":  {`String.pad_left n "𐐀" ""`},
	"String.pad_right": {`String.pad_right 2 ascii ""`},

	"String.trim_prefix": {`String.trim_prefix "a" ascii`},
	"String.trim_suffix": {`String.trim_suffix "" broken`},
	"String.lines":       {`String.lines (String.replace "a" "\r\n" ascii)`},

	"Regex.find":     {`Regex.find "(a|b){9}c" ascii`, `Regex.find "" ""`, `Regex.find "(a*)*b" (String.slice 0 200 ascii)`},
	"Regex.find_all": {`Regex.find_all "" ascii`, `Regex.find_all "a*b|a" ascii`, `Regex.find_all "\\B" astral`},
	"Regex.groups": {
		`Regex.groups "` + strings.Repeat("(a?)", 200) + `b" ascii`, `Regex.groups "` + strings.Repeat("(?P<n>)", 200) + `" ""`,
		`Regex.groups ("` + strings.Repeat("(a?)", 300) + `|" + String.of i) "aaa"`, `Regex.groups "` + strings.Repeat("(a*)", 20) + `b" (String.slice 0 9 ascii)`,
	},
	"Regex.replace": {`Regex.replace "(a)" "$1$1${1}$$" ascii`, `Regex.replace ".+" "$0$0" ascii`, `Regex.replace "" (String.replace "a" "${" ascii) ""`, `Regex.replace "" (String.replace "a" "$𐐀" ascii) ""`},
	"Regex.split":   {`Regex.split "a" ascii`},
	"Regex.quote":   {`Regex.quote (String.replace "a" "." ascii)`},

	"Float.floor": {`Float.floor tiny`},
	"Float.ceil":  {`Float.ceil tiny`},
	"Float.sqrt":  {`Float.sqrt tiny`},
	"Float.log":   {`Float.log tiny`},
	"Float.pow":   {`Float.pow tiny 0.3`, `Float.pow 1.0000001 4e18`},
	"Float.fixed": {`Float.fixed 1000 tiny`, `Float.fixed 0 1.7e308`, `Float.fixed 20 0.1`, `Float.fixed 0 0.5`},

	"Decimal.parse":      {`Decimal.parse "1e999"`, `Decimal.parse "1e4096"`, `Decimal.parse "1"`, `Decimal.parse "` + strings.Repeat("7", 4096) + `"`},
	"Decimal.of_int":     {`Decimal.of_int i`},
	"Decimal.to_float":   {`Decimal.to_float wide`, `Decimal.to_float slim`, `Decimal.to_float 9007199254740993d`},
	"Decimal.div":        {`Decimal.div 999 wide wide`, `Decimal.div 2 1d 3d`, `Decimal.div 490 wide half`},
	"Decimal.round":      {`Decimal.round 0 slim`, `Decimal.round 999 1d`, `Decimal.round 0 0.5d`},
	"Decimal.round_even": {`Decimal.round_even (-900) wide`},

	"Time.parse":     {`Time.parse "2024-05-15T10:00:00.123456789+05:45"`, `Time.parse "2024-05-35t10:00:00z"`},
	"Time.parse_as":  {`Time.parse_as "Jan 2 2006 MST -0700" "May 15 2024 XYZ +0545"`, `Time.parse_as "1" "x"`, `Time.parse_as (String.repeat 300 "Jan") (String.repeat 300 "Dec")`},
	"Time.in_zone":   {`Time.in_zone "America/New_York" noon`, `Time.in_zone ("No/Where" + String.of i) noon`},
	"Time.format":    {`Time.format (String.repeat 500 "1-") noon`, `Time.format "" noon`},
	"Time.unix":      {`Time.unix noon`},
	"Time.of_unix":   {`Time.of_unix i`},
	"Time.add":       {`Time.add i noon`},
	"Time.diff":      {`Time.diff noon noon`},
	"Time.parts":     {`Time.parts noon`},
	"Duration.parse": {`Duration.parse (String.repeat 300 "1ns")`, `Duration.parse "1"`},

	"Duration.second": {`Duration.second`},
	"Duration.minute": {`Duration.minute`},
	"Duration.hour":   {`Duration.hour`},
	"Duration.day":    {`Duration.day`},

	"Json.of": {`Json.of records`, `Json.of tinies`, `Json.of shared`, `Json.of table`},
	"Json.parse": {
		`Json.parse document`, `Json.parse (Json.encode broken)`, `Json.parse (Json.encode astral)`, `Json.parse "x"`, `Json.parse (String.repeat 999 "[" + String.repeat 999 "]")`,
		`Json.parse ("[" + String.repeat n "0," + "0]")`, `Json.parse ("[" + String.repeat n "[[]]," + "0]")`, `Json.parse (String.repeat n " ")`,
	},
	"Json.to": {`(Json.to tree : Option (Map Json))`, `(Json.to exponents : Option (List Float))`, `(Json.to tree : Option {a : Option Int, b : List Int})`, `Json.to Json.null ?? 0`},
	"Json.decode": {
		`(Json.decode document : Option (Map Int))`, `(Json.decode document : Option {})`, `(Json.decode "[4e-324, 1e23]" : Option (List Float))`,
		`(Json.decode ("[" + String.repeat 999 "{}," + "{}]") : Option (List {` + numbered("f# : Option Int, ", 50) + `}))`,
	},
	"Json.null":   {`Json.null`},
	"Json.kind":   {`Json.kind tree`},
	"Json.get":    {`Json.get (word k) tree`},
	"Json.set":    {`Json.set (word k) i tree`, `Json.set "" i Json.null`, `Json.set (word k) i edited`, `Json.set "" i edited == tree`},
	"Json.remove": {`Json.remove (word k) tree`},

	"Base64.encode":     {`Base64.encode ascii`, `Base64.encode "a"`},
	"Base64.decode":     {`Base64.decode (ascii + "a")`, `Base64.decode (String.replace "a" "YWJj\n" ascii)`},
	"Base64.encode_url": {`Base64.encode_url broken`},
	"Base64.decode_url": {`Base64.decode_url ascii`},
	"Hex.encode":        {`Hex.encode ascii`},
	"Hex.decode":        {`Hex.decode (ascii + "a")`},
	"Hash.sha256":       {`Hash.sha256 ascii`, `Hash.sha256 ""`},
	"Hash.hmac_sha256":  {`Hash.hmac_sha256 ascii ""`, `Hash.hmac_sha256 "" ""`},
	"Url.encode":        {`Url.encode broken`},
	"Url.decode":        {`Url.decode (String.replace "a" "%41" ascii)`},
	"Url.parse":         {`Url.parse ("?" + String.repeat 5000 "a&")`, `Url.parse ""`, `Url.parse ("?" + String.join "&" (List.take 1000 words))`},
	"Ip.in_range":       {`Ip.in_range "::/0" "ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255"`, `Ip.in_range "::/0" ("::1%" + String.of i)`},

	"List.set": {`List.set k i tangle`, `List.set k i numbers`, `List.set 3 i (List.take 16 secrets)`},
	"sort_key": {
		`List.sort_by (fun x -> [x % 7, x]) numbers`, `List.sort [[ascii], [String.replace "a" "\x00" ascii]]`, `List.sort [[wide, slim], [1d]]`,
		`List.sort [[noon]]`, `List.sort [tinies]`, `List.sort [[[""]], [[""]]]`,
	},
	"Regex.all_groups":   {`Regex.all_groups "" ascii`, `Regex.all_groups "` + strings.Repeat("(?P<n>)", 200) + `" "aaa"`, `Regex.all_groups "(a*b)|(a)" ascii`},
	"Regex.replace_with": {`Regex.replace_with "(a)" (fun _ -> "") ascii`},
	"replace_each":       {`Regex.replace_with "" (fun _ -> ascii) "aaa"`},

	"Int.parse_hex":   {`Int.parse_hex (String.slice 0 4096 ascii)`, `Int.parse_hex "-0x7fffffffffffffff"`, `Int.parse_hex ""`},
	"Int.bit_and":     {`Int.bit_and i k`},
	"Int.bit_or":      {`Int.bit_or i k`},
	"Int.bit_xor":     {`Int.bit_xor i k`},
	"Int.shift_left":  {`Int.shift_left i 0`},
	"Int.shift_right": {`Int.shift_right i k`},
	"Float.exp":       {`Float.exp tiny`, `Float.exp (-740.0)`},
	"Float.sin":       {`Float.sin tiny`, `Float.sin 1.7e308`},
	"Float.cos":       {`Float.cos tiny`, `Float.cos 1.7e308`},
	"Float.tan":       {`Float.tan tiny`, `Float.tan 1.7e308`},
	"Float.asin":      {`Float.asin tiny`, `Float.asin 0.9`},
	"Float.acos":      {`Float.acos tiny`, `Float.acos 0.9`},
	"Float.atan2":     {`Float.atan2 tiny 3.0`},
	"Float.pi":        {`Float.pi`},

	"Time.date":       {`Time.date 9999 12 31`},
	"Time.add_days":   {`Time.add_days k noon`},
	"Time.add_months": {`Time.add_months (k % 1000) noon`},
	"Time.parse_in": {
		`Time.parse_in "America/New_York" "2006-01-02 15:04" "2100-03-14 02:30"`, `Time.parse_in "America/New_York" "2006 MST" "2100 XYZ"`,
		`Time.parse_in ("No/Where" + String.of i) "" ""`,
	},

	"Json.has":         {`Json.has (word k) tree`, `Json.has (word k) edited`},
	"Json.is_int":      {`Json.is_int (Json.of wide)`, `Json.is_int (Json.of i)`},
	"Json.get_path":    {`Json.get_path words tree`},
	"Json.set_path":    {`Json.set_path (List.take 999 words) i Json.null`, `Json.encode (Json.set_path (List.take 998 words) edited Json.null)`, `Json.set_path ["", word k] i edited`},
	"Json.remove_path": {`Json.remove_path words tree`, `Json.remove_path [word k] edited`},

	"Csv.parse": {
		`Csv.parse ""`, `Csv.parse (String.repeat n ",")`, `Csv.parse (String.repeat n "a\n")`, `Csv.parse (String.repeat n "\r\n")`,
		`Csv.parse (String.repeat n "\"\"")`, `Csv.parse ("\"" + String.repeat n "\n")`, `Csv.parse (String.repeat 200000 "a")`,
	},
	"Csv.encode":  {`Csv.encode [[""]]`, `Csv.encode [words]`, `Csv.encode [[String.repeat n "\""]]`, `Csv.encode (List.map (fun _ -> [""]) numbers)`, `Csv.encode [[ascii]]`},
	"Hash.sha512": {`Hash.sha512 ascii`, `Hash.sha512 ""`},
	"Hash.sha1":   {`Hash.sha1 ascii`, `Hash.sha1 ""`},
	"Hash.md5":    {`Hash.md5 ascii`, `Hash.md5 ""`},
	"Ip.is_valid": {`Ip.is_valid ascii`, `Ip.is_valid "ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.256"`, `Ip.is_valid ("::1%" + String.of i)`},

	"cast of Time":    {casts("noon", "Time@?")},
	"cast of Decimal": {casts("wide", "Decimal@?")},
	"cast of Json":    {casts("tree", "Json@?")},
	"cast of Unit":    {casts("()", "Unit@?")},
	"cast of Bool":    {casts("true", "Bool@?")},
	"cast of Int":     {casts("i", "Int@?")},
	"cast of Float":   {casts("tiny", "Float@?")},
	"cast of String":  {casts("ascii", "String@?")},
	"cast of function": {
		casts("(fun (x : Int) -> x)", "Int -> Int@?") + " 1", casts("(fun (x : Int) (y : Int) -> x)", "Int -> Int -> Int@?") + " 1 2",
		"let f (x : Int) : List Int = rope in let g (x : Int) : List Int@a = f x in let h (x : Int) : List Int@{a, b} = g x in h 1",
	},
	"cast of Ref":    {"!" + casts("(ref@high 1)", "Ref Int@high", "Ref Int"), casts("(ref@high rope)", "Ref (List Int)@high", "Ref (List Int)") + " := rope"},
	"cast of List":   {casts("tangle", "List Int@?"), casts("[[[[[[[[i]]]]]]]]", strings.Repeat("List ", 8)+"Int@?")},
	"cast of Map":    {casts("table", "Map Int@?")},
	"cast of Option": {casts("(some i)", "Option Int@?")},
	"cast of variant": {
		casts("(#a i)", "#a Int@? | #b"), "match " + casts("(#c7 i)", wideVariant) + " with #c7 n -> n | _ -> 0",
	},
	"touch": {`look tangle`},
	"cast of record": {
		casts("{a = i}", "{a : Int@?}") + ".a", casts("broad", "{"+numbered("f# : Int@?, ", 200)+"}"),
		"{(broad : {" + numbered("f# : Int@low, ", 200) + "}) with f0 = 1}",
	},

	"closures": {`fun () -> i`, `(fun (a : Int) (b : Int) (c : Int) -> a) i i`, `let rec f () : Int = g () and g () : Int = i in f`},
	"cells":    {`ref i`, `ref (ref (ref (ref i)))`},
	"literals": {`[i]`, `{a = i}`, `some (some (some (some i)))`, `#a (#b (#c i))`, `({a = i, b = i} : {..})`, `{broad with f0 = 1}`},
	"the host": {`next ()`, `event ()`, `send_ints tangle`, `send_table table`, `send_text ascii`, `send_number "12"`, `twice i`, `fetch ()`,
		`anything ()`, `send_any tree`, `send_any exponents`, `send_any dag`, `send_to {to = words}`, `send_within rows`},
}

// wideVariant is a type for casts with 200 cases.
var wideVariant = strings.ReplaceAll(numbered("| ^c# Int@? ", 200), "^", "#")

// casts casts a term back and forth between types, of which one with ? stands for
// several with different labels there.
func casts(term string, between ...string) string {
	if len(between) == 1 {
		t := between[0]
		between = nil
		for _, l := range []string{"*", "a", "*", "{a, b}"} {
			between = append(between, strings.ReplaceAll(t, "?", l))
		}
		return "(" + term + " : " + between[0] + " : " + between[1] + strings.Repeat(" : "+between[2]+" : "+between[3], 16) + ")"
	}
	return "(" + term + strings.Repeat(" : "+between[0]+" : "+between[1], 16) + ")"
}

// hardPatterns are those that package regexp takes longest to compile, for their length.
var hardPatterns = []func(n int) string{
	chain("", "a", ""), chain("", "(a?)", ""), chain("", ".", ""), chain("", "a{1000}", ""), chain("", "w#|", "w"),
	chain("", `\pL`, ""), chain("(?i)", `\p{Ll}`, ""), chain("[", `\pL\pN\p{Lu}`, "]"), chain("", `\pL|\p{Lu}|`, "a"), chain("(?i)", `\w`, ""),
	chain("(?i)", `[B-\x{1e942}]`, ""), chain("(?i)[", `Ā-ӿ`, "]"), chain("[", "[:", "a]"),
	square("", ".", "a|", ".", "b"), square("", "(?:", "", ".)", ""), square("", "(?:", `[\pL\pN]`, ")", ""), square("", "(?:", "a", "|w#)", ""),
	func(n int) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, "[%c%c]?", 0x10000+4*i, 0x10002+4*i)
		}
		return "^" + b.String() + "$"
	},
}

// patterns returns uses of each hard pattern, which differ so that each is compiled.
func patterns() (uses []string) {
	for _, pattern := range hardPatterns {
		for _, n := range []int{1, 8, 300} {
			uses = append(uses, fmt.Sprintf(`String.matches (%q + "|" + String.of i) "aaa"`, pattern(n)))
		}
	}
	return append(uses, `String.matches ("^[ab]?[cd]?[ef]?[gh]?[ij]?[kl]?[mn]?" + String.of i + "$") ""`)
}

// materials are what the uses work on, each with about n parts. One may use those
// before it.
var materials = [][2]string{
	{"tiny", "4e-324"},
	{"numbers", "(List.range 0 n : List Int)"},
	{"secrets", "(List.map (fun x -> (x : Int@a)) numbers : List Int)"},
	{"tinies", "List.map (fun _ -> 1.2345678901234567e-310) numbers"},
	{"words", `List.map (fun x -> "a key of some length " + String.of (x * 7919 % n)) numbers`},
	{"word", `fun (k : Int) -> Option.default "" (List.get k words)`},
	{"records", `List.map (fun x -> {a = x, b = ""}) numbers`},
	{"rows", `List.map (fun (x : Int@low) -> {a = x, b = some ""}) (List.range 0 n)`},
	{"rope", "List.fold (fun (xs : List Int) x -> List.concat [x] xs) [] numbers"},
	{"tangle", "List.fold (fun (xs : List Int) x -> List.concat [x] (xs : List Int@a)) [] numbers"},
	{"shared", shared(14) + "big"},
	{"table", "List.fold (fun (m : Map Int) w -> Map.set w 1 m) Map.empty words"},
	{"old", `let old = (Map.set "0" 0 table : Map Int) in List.fold (fun (m : Map Int) x -> Map.set "0" x (Map.set "" x m)) old numbers; old`},
	{"overlay", `Map.set "" 0 table; List.fold (fun (m : Map Int) w -> Map.set w 2 m) table (List.take (n / 2) words)`},
	{"counts", "ref@high (Map.empty : Map Int)"},
	{"broad", "({" + numbered("f# = 1@a, ", 200) + "} : {" + numbered("f# : Int, ", 200) + "})"},
	{"ascii", `String.join "a" (List.map (fun _ -> "") numbers)`},
	{"broken", `String.replace "a" "\xf0\x9f\x7f" ascii`},
	{"astral", `String.replace "a" "𐐀\U000e0001" ascii`},
	{"wide", strings.Repeat("7", 999) + "d"},
	{"half", strings.Repeat("7", 499) + "d"},
	{"slim", "0." + strings.Repeat("7", 990) + "d"},
	{"noon", `Time.in_zone "America/New_York" (Time.of_unix 4102488000) ?? Time.of_unix 0`},
	{"tree", "Json.of table"},
	{"edited", "List.fold (fun (j : Json) w -> Json.set w 2 j) tree (List.take (n / 2) words)"},
	{"document", `"{" + String.join "," (List.map (fun w -> Json.encode w + ":1") words) + "}"`},
	{"exponents", `Json.parse ("[" + String.join "," (List.map (fun x -> String.of x + "e0") numbers) + "]") ?? Json.null`},
	{"dag", "List.fold (fun (j : Json) _ -> Json.of [j, j]) Json.null (List.range 0 14)"},
	{"spaces", `String.replace "a" "\u3000" ascii`},
}

// worstScript returns a script that prepares for a use, publishes, and then does it
// without end. If keep is set it keeps each result, in a closure that could read it.
func worstScript(use string, n int, keep bool) string {
	then := "use i; loop (i + 1) kept"
	if strings.Contains(use, "fun ") || strings.HasSuffix(use, " in f") {
		then = "let _ = use i in loop (i + 1) kept"
	}
	if keep {
		then = "let result = use i in loop (i + 1) (List.push (fun () -> some result; ()) kept)"
	}
	// Otherwise several uses make a turn, so that the loop's own steps do not flatter them.
	body := use
	if !keep {
		body = strings.Repeat("let _ = ("+use+") in ", 8) + "()"
		if strings.Contains(use, "String.of i") {
			body = use
		}
	}
	src := fmt.Sprintf("let use (i : Int) = let k = i * 7919 %% n in %s in\n"+
		"let rec loop (i : Int) (kept : List (Unit -> Unit)) : Unit = %s in publish true; loop 0 []", body, then)
	for _, m := range slices.Backward(materials) {
		if strings.Contains(src, m[0]) {
			src = "let " + m[0] + " = (" + m[1] + ") in\n" + src
		}
	}
	return fmt.Sprintf("let n = %d in\n%s", n, src)
}

type worstLetter struct {
	To []string `json:"to"`
}

type worstRow struct {
	A int     `json:"a"`
	B *string `json:"b" grail:",label=b"`
}

type worstEvent struct {
	ID      int
	Tags    map[string]*string
	Labeled []grail.Labeled[bool]
	Missing uint64
}

// worstHost returns a policy and bindings whose own code does next to nothing.
func worstHost() (*grail.Policy, []grail.Binding) {
	next, event := grail.NewSource[string]("next", grail.Low), grail.NewSource[worstEvent]("event", grail.Low)
	ints, table := grail.NewOutput[[]int]("send_ints", grail.High), grail.NewOutput[map[string]int]("send_table", grail.High)
	text, number := grail.NewOutput[string]("send_text", grail.High), grail.NewOutput[big.Int]("send_number", grail.High)
	twice := grail.NewPure[func(context.Context, int) (int, error)]("twice")
	fetch := grail.NewEffect[func() string]("fetch", grail.Signature{Result: grail.Low})
	look := grail.NewQuery[func([]int) int]("look", grail.Signature{Effect: "{a, b}", Result: grail.Low})
	anything, sendAny := grail.NewSource[any]("anything", grail.High), grail.NewOutput[any]("send_any", grail.High)
	sendTo, sendWithin := grail.NewOutput[worstLetter]("send_to", grail.High).By("to"), grail.NewOutput[[]worstRow]("send_within", grail.Low)
	policy, err := grail.NewPolicy(grail.Tags("a", "b"), sendTo, sendWithin, look, anything, sendAny, next, event, ints, table, text, number, twice, fetch)
	testkit.Check(err)
	sample := worstEvent{1, map[string]*string{}, []grail.Labeled[bool]{{Label: "{a, b}"}}, 1 << 63}
	for i := range 20 {
		sample.Tags[fmt.Sprint(i)] = new(string)
	}
	return policy, []grail.Binding{
		next.Bind(func(context.Context) (string, error) { return "", nil }),
		event.Bind(func(context.Context) (worstEvent, error) { return sample, nil }),
		anything.Bind(func(context.Context) (any, error) {
			return []any{sample, 0.1, time.Time{}, []byte{1}, map[int]any{1: nil, 2: nil}}, nil
		}),
		sendAny.Bind(harness.Discard), ints.Bind(harness.Discard), table.Bind(harness.Discard), text.Bind(harness.Discard), number.Bind(harness.Discard),
		twice.Bind(func(_ context.Context, n int) (int, error) { return 2 * n, nil }),
		sendTo.Bind(harness.Discard).Audience(func(context.Context, string) (grail.Label, error) { return "{a, b}", nil }),
		sendWithin.Bind(harness.Discard).Within("a"),
		look.Bind(func(items []int) int { return len(items) }),
		fetch.Bind(func() string { return strings.Repeat("fresh", 1000) }),
	}
}

// eachWorst calls test with each use, under a name.
func eachWorst(test func(name, use string)) {
	for _, what := range slices.Sorted(maps.Keys(worst)) {
		for i, use := range worst[what] {
			if strings.Contains(use, "event") { // so that its fields are converted
				use = "let e = " + use + " in if i < 0 then (e.ID; e.Tags; e.Labeled; e.Missing; ()); e"
			}
			test(fmt.Sprint(strings.ReplaceAll(what, "/", "÷"), "#", i), use)
		}
	}
}

// runWorst runs a use until a limit stops it. It returns when the uses began.
func runWorst(use string, n int, keep bool, limits grail.Limits) (began time.Time, _ error) {
	policy, bindings := worstHost()
	p, err := grail.Compile(worstScript(use, n, keep), grail.WithPolicy(policy))
	if err != nil {
		return began, err
	}
	m := grail.Machine{Clearance: grail.High, Limits: limits, Publish: func(context.Context, bool) error {
		began = time.Now()
		return nil
	}}
	_, err = m.Run(ctx, p, bindings...)
	if began.IsZero() {
		return began, fmt.Errorf("the materials were not ready: %v", err)
	}
	return began, err
}

func TestEveryFunctionHasWorstInputs(t *testing.T) {
	var want []string
	for f := range lib.All() {
		want = append(want, f.Name)
	}
	for f := range lib.Builtins() {
		want = append(want, f.Name)
	}
	for k := types.Unit; k <= types.Json; k++ {
		want = append(want, "cast of "+k.String())
	}
	for _, name := range want {
		if len(worst[name]) == 0 {
			t.Errorf("%s has no entry in the table of worst inputs", name)
		}
		if lib.Lookup(name) != nil && !strings.Contains(strings.Join(worst[name], ""), name) {
			t.Errorf("the entry for %s does not call it", name)
		}
	}
}

const worstMemory = 12 << 20

func init() {
	eachWorst(func(name, use string) {
		children["worst "+name] = func() error {
			_, err := runWorst(use, 3000, true, grail.Limits{Memory: worstMemory, Steps: 4_000_000})
			return err
		}
	})
}

// TestWorstInputsStayWithinMemory keeps what each use gives until a limit stops it, in a
// process of its own, and asks the system how much memory that took.
func TestWorstInputsStayWithinMemory(t *testing.T) {
	eachWorst(func(name, use string) {
		t.Run(name, func(t *testing.T) {
			kind, peak := inChild(t, "worst "+name)
			if !errors.Is(kind, grail.ErrLimit) || peak > 3*worstMemory {
				t.Errorf("%.200s\nended in %s, at %d KiB under a limit of %d", use, string(kind), peak>>10, worstMemory>>10)
			}
		})
	})
}

// BenchmarkStep reports how many times as long as a step of a plain loop a step of each
// use takes, with collecting garbage and counting what is held.
func BenchmarkStep(b *testing.B) {
	plain := harness.Compile(b, "let rec f (n : Int) : Int = f n in f 0")
	const turns = 200_000_000
	start := time.Now()
	_, err := grail.Machine{Limits: grail.Limits{Steps: turns}}.Run(ctx, plain)
	unit := float64(time.Since(start)) / turns
	if b.Logf("a plain step takes %.2f ns", unit); !errors.Is(err, grail.ErrStepLimit) {
		b.Fatal(err)
	}
	eachWorst(func(name, use string) {
		b.Run(name, func(b *testing.B) {
			const n, steps = 100_000, 10_000_000
			policy, bindings := worstHost()
			ready := strings.TrimSuffix(worstScript(use, n, false), "; loop 0 []")
			before, err := harness.Probe.Steps(ctx, grail.Machine{Clearance: grail.High, Publish: harness.Discard[bool]}, harness.Compile(b, ready, grail.WithPolicy(policy)), bindings...)
			if err != nil {
				b.Fatal(err)
			}
			var each float64
			for b.Loop() {
				began, err := runWorst(use, n, false, grail.Limits{Steps: before + steps})
				if each = float64(time.Since(began)) / steps; !errors.Is(err, grail.ErrLimit) {
					b.Fatal(err)
				} else if !strings.Contains(err.Error(), "ran past the step limit") {
					b.Skip("it is refused before the steps run out: ", harness.Details(err).Message)
				}
			}
			b.ReportMetric(each, "ns/op")
			b.ReportMetric(each/unit, "plain-steps")
		})
	})
}
