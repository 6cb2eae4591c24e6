package lib

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// This file reads a time by a layout. Package time does that, but for the zone's name, which is MST
// in a layout. It lets the name UTC override an offset, takes GMT+2 and any name that it does not
// know for UTC, and refuses names such as UTC+2 and +0545. So the names are read here.

const nameInLayout = "MST"

var (
	// zoneWithOffset matches a name such as GMT+2, UTC-03:30 or +0545 at the start of a text.
	zoneWithOffset = regexp.MustCompile(`^(?:UTC|GMT)?([+-])([01]\d|2[0-3]|\d)(?::?([0-5]\d))?`)
	// zoneAbbreviation matches the other names that package time knows for names.
	zoneAbbreviation = regexp.MustCompile(`^(?:UTC|GMT|ChST|MeST|WITA|[A-Z]{3,4}T|[A-Z]{3})`)
)

// A namedZone is the name of a zone in the text of a time.
type namedZone struct {
	name   string
	offset int  // in seconds east of UTC
	known  bool // whether the name tells the offset, which one like CST does not
}

// parseAs reads a time by a layout. Unless the text says otherwise, it is in the zone local, or in UTC if that is nil.
func parseAs(rt *runtime, layout, s string, local *time.Location) (time.Time, bool) {
	t, ok := parseWithNames(rt, layout, s, local, readZone)
	if !ok && strings.Contains(layout, nameInLayout) {
		// What follows UTC or GMT may belong to the next part of the layout, as in MST-0700.
		return parseWithNames(rt, layout, s, local, readBareZone)
	}
	return t, ok
}

// parseWithNames parses s, and leaves each name of a zone in it to read.
func parseWithNames(rt *runtime, layout, s string, local *time.Location, read func(string) namedZone) (time.Time, bool) {
	const placeholder = "|" // It stands for a name that has been read, in both the layout and the text.
	var zone namedZone
	for strings.Contains(layout, nameInLayout) {
		rt.Step(32 + len(layout) + len(s))
		before, after, _ := strings.Cut(layout, nameInLayout)
		rest := textAfter(before, s)
		found := read(rest)
		if found.name == "" {
			return time.Time{}, false
		}
		if !zone.known || zone.offset == 0 && found.offset != 0 {
			zone = found
		}
		layout, s = before+placeholder+after, s[:len(s)-len(rest)]+placeholder+rest[len(found.name):]
	}
	rt.Step(len(s))
	t, err := time.ParseInLocation(layout, s, time.UTC)
	hasOffset := strings.Contains(layout, "-07") || strings.Contains(layout, "Z07")
	switch {
	case err != nil:
		return time.Time{}, false
	case zone.name == "" && (hasOffset || local == nil):
		return t, true
	case zone.name == "":
		return firstShowing(t, local), true
	case hasOffset:
		_, zone.offset = t.Zone()
	case zone.known:
		t = t.Add(-time.Duration(zone.offset) * time.Second)
	case local != nil:
		return showingAs(t, local, zone.name)
	default:
		return time.Time{}, false
	}
	if zone.name == "UTC" && zone.offset == 0 {
		return t.UTC(), true
	}
	return t.In(time.FixedZone(strings.Clone(zone.name), zone.offset)), true // The name would keep s alive.
}

// textAfter returns what is left of s after the part that a layout describes. That is empty if s
// does not start with such a part.
func textAfter(layout, s string) string {
	_, err := time.ParseInLocation(layout, s, time.UTC)
	var extra *time.ParseError
	if errors.As(err, &extra) && extra.LayoutElem == "" && strings.HasSuffix(s, extra.ValueElem) {
		return extra.ValueElem
	}
	return ""
}

// readZone returns the name at the start of s, with any offset that follows UTC or GMT.
func readZone(s string) namedZone {
	m := zoneWithOffset.FindStringSubmatch(s)
	if m == nil {
		return readBareZone(s)
	}
	hours, _ := strconv.Atoi(m[1] + m[2]) // The pattern has matched only digits.
	minutes, _ := strconv.Atoi(m[1] + cmp.Or(m[3], "0"))
	return namedZone{name: m[0], offset: 3600*hours + 60*minutes, known: true}
}

// readBareZone is readZone, but leaves what follows UTC or GMT unread.
func readBareZone(s string) namedZone {
	name := zoneAbbreviation.FindString(s)
	if name == "" && zoneWithOffset.MatchString(s) {
		return readZone(s)
	}
	return namedZone{name: name, known: name == "UTC" || name == "GMT"}
}
