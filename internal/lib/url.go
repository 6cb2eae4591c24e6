package lib

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// parseURL implements Url.parse. Package url refuses a semicolon in a query, and a % that starts no
// escape. Browsers take both as ordinary characters, so they are escaped before it sees them.
func parseURL(rt *runtime, s string) (val, bool) {
	const longest = 64 << 10
	if len(s) > longest {
		return val{}, false
	}
	rt.Step(32 + 4*len(s))
	start, end := hostSpan(s)
	u, err := url.Parse(escapeLonePercents(s[:start]) + s[start:end] + escapeLonePercents(s[end:]))
	if err != nil {
		return val{}, false
	}
	query, err := url.ParseQuery(strings.ReplaceAll(u.RawQuery, ";", "%3B"))
	if err != nil {
		return val{}, false
	}
	opaque, err := url.PathUnescape(u.Opaque) // It is the path of a URL such as mailto:ann@example.com.
	if err != nil {
		return val{}, false
	}
	record, fields := rt.NewRecord(6)
	copy(fields, []val{ // by name
		rt.Copy(u.Fragment), rt.Copy(u.Hostname()), rt.Copy(cmp.Or(u.Path, opaque)), rt.Copy(u.Port()), table(rt, query), rt.Copy(u.Scheme),
	})
	return record, true
}

// hostSpan returns where a URL has its host and port, in which browsers too refuse a lone %.
// The span is empty if it has none.
func hostSpan(s string) (start, end int) {
	slashes := strings.IndexAny(s, "/?#")
	if slashes < 0 || !strings.HasPrefix(s[slashes:], "//") || slashes > 0 && s[slashes-1] != ':' {
		return 0, 0
	}
	start, end = slashes+len("//"), len(s)
	if n := strings.IndexAny(s[start:], "/?#"); n >= 0 {
		end = start + n
	}
	return start + strings.LastIndexByte(s[start:end], '@') + 1, end
}

// escapeLonePercents writes %25 for each % that is not followed by two hex digits.
func escapeLonePercents(s string) string {
	if !strings.Contains(s, "%") {
		return s
	}
	isHex := func(i int) bool { return i < len(s) && strings.IndexByte("0123456789abcdefABCDEF", s[i]) >= 0 }
	var b strings.Builder
	for i := range len(s) {
		b.WriteByte(s[i])
		if s[i] == '%' && !(isHex(i+1) && isHex(i+2)) {
			b.WriteString("25")
		}
	}
	return b.String()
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
