package value

import (
	"strings"
	"time"
)

// A moment is the object of a Time.
type moment struct {
	Foreign
	Mark
	t    time.Time
	zone *Zone // if the run loaded it
}

// A Zone is one that a run has loaded from the database.
type Zone struct {
	Foreign
	Mark
	*time.Location
}

const (
	momentSize    = 48
	fixedZoneSize = 192
	// ZoneSize is the memory that a Zone takes at most.
	ZoneSize = 8 << 10
)

// ShowParts implements [Holder].
func (*Zone) ShowParts(*Census) int { return ZoneSize }

// ShowParts implements [Holder].
func (m *moment) ShowParts(c *Census) int {
	if m.zone != nil {
		c.visit(m.zone)
	}
	return m.size()
}

func (m *moment) size() int {
	if m.zone == nil && m.t.Location() != time.UTC {
		return momentSize + fixedZoneSize
	}
	return momentSize
}

// Time returns the content of a Time.
func (v Value) Time() time.Time { return v.P.(*moment).t }

// Zone returns that of a Time if the run loaded it, and otherwise nil.
func (v Value) Zone() *Zone { return v.P.(*moment).zone }

// TimeRange says which times there are.
const TimeRange = "the years 0 to 9999"

// Time returns t as a Value, in the given zone unless that is nil. It reports false if RFC 3339
// could not write t, in its zone or in UTC.
func (rt *Runtime) Time(t time.Time, zone *Zone) (Value, bool) {
	if zone != nil {
		t = t.In(zone.Location)
	}
	if !isTime(t) {
		return Value{}, false
	}
	m := moment{Mark: rt.mark, t: t.Round(0), zone: zone} // without Go's monotonic clock
	rt.Charge(int64(m.size()))
	kept := m
	return Value{P: &kept}, true
}

func isTime(t time.Time) bool {
	const first, end, week = -62167219200, 253402300800, 7 * 86400 // the years 0 and 10000, in Unix seconds
	s := t.Unix()
	return first+week <= s && s < end-week || first <= s && s < end && 0 <= t.Year() && t.Year() <= 9999
}

// timeCost is the steps for reading or writing a time.
const timeCost = 8

// FormatTime writes t as RFC 3339. That has no room for the seconds of an offset, which some
// zones had long ago, so such a time is written in UTC.
func (rt *Runtime) FormatTime(t time.Time) string {
	rt.Step(2 * timeCost)
	if _, offset := t.Zone(); offset%60 != 0 || max(offset, -offset) >= 24*3600 {
		t = t.UTC()
	}
	return t.Format(time.RFC3339Nano)
}

// ParseTime reads RFC 3339. Package time alone would take an hour of one digit, a comma for
// the point, and an offset of 24 hours.
func (rt *Runtime) ParseTime(text string) (Value, bool) {
	const shortest, longest = len("2006-01-02T15:04:05Z"), 128
	n := len(text)
	if rt.Step(timeCost + min(n, longest)/4); n < shortest || n > longest || text[13] != ':' || text[19] == ',' {
		return Value{}, false
	}
	if text = strings.ToUpper(text); !strings.HasSuffix(text, "Z") && (len(text) != n || text[n-5:n-3] > "23" || text[n-2:] > "59") {
		return Value{}, false
	}
	t, err := time.ParseInLocation(time.RFC3339, text, time.UTC) // and never the host's own zone
	if err != nil {
		return Value{}, false
	}
	return rt.Time(t, nil)
}
