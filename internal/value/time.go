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

// Time returns t as a Value, in the given zone unless that is nil. It reports false if
// [Runtime.FormatTime] could not write t.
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

// isTime reports whether the year of t, as it is written, is from 0 to 9999.
func isTime(t time.Time) bool {
	const first, end, week = -62167219200, 253402300800, 7 * 86400 // the years 0 and 10000, in Unix seconds
	s := t.Unix()
	if first+week <= s && s < end-week {
		return true
	}
	year := writable(t).Year()
	return first-week <= s && s < end+week && 0 <= year && year <= 9999
}

// writable returns t in the zone that it is written in. RFC 3339 has no room for the seconds of an
// offset, which some zones had long ago, so such a time is written in UTC.
func writable(t time.Time) time.Time {
	if _, offset := t.Zone(); offset%60 != 0 || max(offset, -offset) >= 24*3600 {
		return t.UTC()
	}
	return t
}

// timeCost is the steps for reading or writing a time.
const timeCost = 8

// FormatTime writes t as RFC 3339.
func (rt *Runtime) FormatTime(t time.Time) string {
	rt.Step(2 * timeCost)
	return writable(t).Format(time.RFC3339Nano)
}

// ParseTime reads RFC 3339, and the variants of it that databases write: a space may stand for the T,
// and the offset is as for [standardOffset]. A time with no offset is refused.
func (rt *Runtime) ParseTime(text string) (Value, bool) { return rt.parseTime(text, false) }

// ParseStrictTime reads only RFC 3339, of a time that is within [TimeRange] in UTC too.
// It is for Time.parse, which scripts also use to validate text.
func (rt *Runtime) ParseStrictTime(text string) (Value, bool) { return rt.parseTime(text, true) }

func (rt *Runtime) parseTime(text string, strict bool) (Value, bool) {
	const date, clock, longest = len("2006-01-02"), len("2006-01-02T15:04:05"), 128
	rt.Step(timeCost + min(len(text), longest)/4)
	// Package time alone would take an hour of one digit.
	if len(text) <= clock || len(text) > longest || strings.IndexByte("Tt ", text[date]) < 0 || text[len("2006-01-02T15")] != ':' {
		return Value{}, false
	}
	written := strings.TrimLeft(text[clock:], ".0123456789")
	offset, ok := standardOffset(written)
	if !ok || strict && (text[date] == ' ' || !strings.EqualFold(offset, written)) {
		return Value{}, false
	}
	if text[date] != 'T' || offset != written {
		text = text[:date] + "T" + text[date+1:len(text)-len(written)] + offset
	}
	t, err := time.ParseInLocation(time.RFC3339, text, time.UTC) // and never the host's own zone
	if err != nil || strict && !isTime(t.UTC()) {
		return Value{}, false
	}
	return rt.Time(t, nil)
}

// standardOffset rewrites Z, UTC, +02, +0200 or +02:00, which may follow a space, as RFC 3339 has it.
// It refuses 24 hours and 60 minutes, which package time would take, and leaves the rest to that.
func standardOffset(s string) (string, bool) {
	s = strings.TrimPrefix(s, " ")
	switch {
	case s == "Z" || s == "z" || s == "UTC":
		return "Z", true
	case len(s) == len("+02"):
		s += ":00"
	case len(s) == len("+0200"):
		s = s[:3] + ":" + s[3:]
	}
	return s, len(s) == len("+02:00") && (s[0] == '+' || s[0] == '-') && s[1:3] <= "23" && s[4:] <= "59"
}
