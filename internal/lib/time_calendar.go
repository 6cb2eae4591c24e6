package lib

import (
	"time"

	"github.com/grail-lang/grail/internal/value"
)

// This file works with what a calendar and a clock show in some zone. Such a reading is held
// in a time.Time whose zone is UTC.

// calendarCost is the steps for finding when a zone's clocks show a reading.
const calendarCost = 128

// date implements Time.date.
func date(rt *runtime, year, month, day int64) (val, bool) {
	rt.Step(16)
	if year < 0 || year > 9999 || month < 1 || month > 12 || day < 1 || day > int64(daysIn(int(year), time.Month(month))) {
		return val{}, false
	}
	return rt.Time(time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC), nil)
}

// daysIn returns the length of a month. One that is past December or before January is in another year.
func daysIn(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

func addDays(reading time.Time, n int) time.Time { return reading.AddDate(0, 0, n) }

func addMonths(reading time.Time, n int) time.Time {
	year, month, day := reading.Date()
	return reading.AddDate(0, n, min(daysIn(year, month+time.Month(n))-day, 0))
}

// byCalendar defines a function that moves the date of a time, and keeps what its clock shows.
func byCalendar(name, doc string, move func(reading time.Time, n int) time.Time) *Func {
	return &Func{
		Name: name, Params: []Param{whole("n", tInt), aTime}, Result: tTime, Doc: doc, Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			const beyond = 1 << 22 // So many days lead out of the range of a Time, but not out of that of package time.
			rt.Step(calendarCost)
			t, n := a.Y.Time(), int(max(-beyond, min(a.X.Int(), beyond)))
			_, offset := t.Zone()
			reading := move(t.UTC().Add(time.Duration(offset)*time.Second), n)
			moved, ok := showing(reading, t.Location(), offset)
			if !ok {
				moved = firstShowing(reading, t.Location())
			}
			return instant(rt, moved, a.Y.Zone())
		},
	}
}

// showing returns the time at which clocks at some offset show a reading. It reports whether a zone has that offset then.
func showing(reading time.Time, zone *time.Location, offset int) (time.Time, bool) {
	t := reading.Add(-time.Duration(offset) * time.Second).In(zone)
	_, actual := t.Zone()
	return t, actual == offset
}

// offsetsAround returns those that a zone has a day before a reading, near it, and a day after it.
func offsetsAround(reading time.Time, zone *time.Location) (offsets [3]int) {
	for i := range offsets {
		_, offsets[i] = reading.AddDate(0, 0, i-1).In(zone).Zone()
	}
	return offsets
}

// firstShowing returns the first time at which a zone's clocks show a reading. If they skip it, the result is later by
// as much as they skip. Package time promises neither, and can give the day before for a midnight that is skipped.
func firstShowing(reading time.Time, zone *time.Location) time.Time {
	offsets := offsetsAround(reading, zone)
	for _, offset := range offsets {
		if t, ok := showing(reading, zone, offset); ok {
			return t
		}
	}
	t, _ := showing(reading, zone, offsets[0])
	return t
}

// showingAs returns the time at which a zone's clocks show a reading while it has an abbreviation, such as CET.
func showingAs(reading time.Time, zone *time.Location, abbreviation string) (time.Time, bool) {
	for _, offset := range offsetsAround(reading, zone) {
		t, ok := showing(reading, zone, offset)
		if name, _ := t.Zone(); ok && name == abbreviation {
			return t, true
		}
	}
	return time.Time{}, false
}

// parseIn implements Time.parse_in.
func parseIn(rt *runtime, zone *value.Zone, layout, s string) (val, bool) {
	if zone == nil || len(s) > longestTime {
		return val{}, false
	}
	rt.Step(calendarCost)
	t, ok := parseAs(rt, layout, s, zone.Location)
	if !ok {
		return val{}, false
	}
	return rt.Time(t, zone)
}
