package lib

import (
	"net/netip"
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
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) { return parseURL(rt, a.X.Text()) },
	},
	{
		Name: "Ip.is_valid", Params: []Param{aString}, Result: tBool,
		Doc: "Whether `s` is an IPv4 or IPv6 address, which `Ip.in_range` would accept.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			_, ok := tryIP(rt, a.X.Text(), netip.ParseAddr)
			return value.Bool(ok)
		},
	},
	{
		Name: "Ip.in_range", Params: []Param{whole("cidr", tString), whole("address", tString)}, Result: tBool,
		Doc: "Whether an IPv4 or IPv6 address is in a range such as `10.0.0.0/8`. Bad text is a run-time error.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			prefix := parseIP(rt, a.X.Text(), netip.ParsePrefix, "a range of addresses, such as 10.0.0.0/8")
			// Neither a zone, nor writing IPv4 as IPv6, makes it another address.
			address := parseIP(rt, a.Y.Text(), netip.ParseAddr, "an IP address").WithZone("")
			if prefix.Addr().Is4In6() && prefix.Bits() >= 96 { // It is a range of IPv4 addresses.
				prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-96)
			}
			return value.Bool(prefix.Contains(address) || prefix.Contains(address.Unmap()))
		},
	},
}

// parseIP is tryIP, but stops the run on bad text.
func parseIP[T any](rt *runtime, text string, parse func(string) (T, error), what string) T {
	parsed, ok := tryIP(rt, text, parse)
	if !ok {
		value.Stop(source.Runtime, "%q is not %s", source.Shorten(text, 60), what)
	}
	return parsed
}

// tryIP charges for a parser of package netip, and calls it.
func tryIP[T any](rt *runtime, text string, parse func(string) (T, error)) (T, bool) {
	const longest = 128
	start := text[:min(len(text), longest)]
	rt.Step(4 + len(start)/4)
	if strings.Contains(start, "%") {
		rt.Step(64) // package netip interns a zone
	}
	parsed, err := parse(start)
	return parsed, err == nil && len(text) <= longest
}
