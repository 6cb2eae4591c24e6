package lib

import (
	"cmp"
	"maps"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

var networkFuncs = []*Func{
	{
		Name: "Url.parse", Params: []Param{aString},
		Result: optionOf(recordOf("scheme host port path fragment", tString, types.Field{Name: "query", Type: mapOf(listOf(tString))})),
		Doc:    "The parts of a URL of up to 64 KiB, unescaped, or `none`. A part that it lacks is empty.", Cost: "n log n",
		Run: func(rt *runtime, _ *Call, a Args) val {
			const longest = 64 << 10
			s := a.X.Text()
			if len(s) > longest {
				return val{}
			}
			rt.Step(32 + 4*len(s))
			u, err := url.Parse(s)
			if err != nil {
				return val{}
			}
			query, err := url.ParseQuery(u.RawQuery)
			if err != nil {
				return val{}
			}
			record, fields := rt.NewRecord(6)
			copy(fields, []val{ // by name
				rt.Copy(u.Fragment), rt.Copy(u.Hostname()), rt.Copy(cmp.Or(u.Path, u.Opaque)), rt.Copy(u.Port()), table(rt, query), rt.Copy(u.Scheme),
			})
			return rt.Some(record)
		},
	},
	{
		Name: "Ip.in_range", Params: []Param{whole("cidr", tString), whole("address", tString)}, Result: tBool,
		Doc: "Whether an IPv4 or IPv6 address is in a range such as `10.0.0.0/8`. Bad text is a run-time error.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			prefix := parseIP(rt, a.X.Text(), netip.ParsePrefix, "a range of addresses, such as 10.0.0.0/8")
			// Neither a zone, nor writing IPv4 as IPv6, makes it another address.
			address := parseIP(rt, a.Y.Text(), netip.ParseAddr, "an IP address").WithZone("")
			return value.Bool(prefix.Contains(address) || prefix.Contains(address.Unmap()))
		},
	},
}

func table(rt *runtime, query url.Values) (m val) {
	for _, key := range slices.Sorted(maps.Keys(query)) {
		var texts val
		for _, text := range query[key] {
			texts = rt.Push(texts, rt.Copy(text))
		}
		m = rt.Set(m, rt.Copy(key), texts)
	}
	return m
}

func parseIP[T any](rt *runtime, text string, parse func(string) (T, error), what string) T {
	const longest = 128
	if rt.Step(4 + min(len(text), longest)/4); strings.Contains(text[:min(len(text), longest)], "%") {
		rt.Step(64) // package netip interns a zone
	}
	parsed, err := parse(text[:min(len(text), longest)])
	if err != nil || len(text) > longest {
		value.Stop(source.Runtime, "%q is not %s", source.Shorten(text, 60), what)
	}
	return parsed
}
