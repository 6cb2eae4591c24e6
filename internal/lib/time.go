package lib

import (
	"math"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // so that a script means the same on a host with no zone database

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

var (
	aTime   = whole("t", tTime)
	aLayout = whole("layout", tString)
)

// longestTime bounds a layout, and the text of a time or a duration.
const longestTime = 1024

var timeFuncs = []*Func{
	{
		Name: "Time.parse", Folds: true, Params: []Param{aString}, Result: optionOf(tTime),
		Doc: "An RFC 3339 time, such as `2024-05-15T10:00:00+02:00`, or `none`.", Cost: "1",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			return rt.ParseStrictTime(a.X.Text())
		},
	},
	{
		Name: "Time.parse_as", Params: []Param{aLayout, aString}, Result: optionOf(tTime),
		Doc: "The time in `s`, which is in UTC unless it has an offset, or `none`.", Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			layout, s := layoutOf(rt, *a.X), a.Y.Text()
			if len(s) > longestTime {
				return val{}, false
			}
			t, ok := parseAs(rt, layout, s, nil)
			if !ok {
				return val{}, false
			}
			return rt.Time(t, nil)
		},
	},
	{
		Name: "Time.parse_in", Params: []Param{whole("zone", tString), aLayout, aString}, Result: optionOf(tTime),
		Doc: "The time in `s`, which is in `zone` unless it has an offset, or `none`. The result is shown in `zone`.", Cost: "n, and as `Time.in_zone`",
		prepare: prepareZone,
		Try: func(rt *runtime, c *Call, a Args) (val, bool) {
			return parseIn(rt, c.zoneNamed(rt, a.X.Text()), layoutOf(rt, *a.Y), a.Z.Text())
		},
	},
	{
		Name: "Time.date", Params: []Param{whole("year", tInt), whole("month", tInt), whole("day", tInt)}, Result: optionOf(tTime),
		Doc: "The start of that day in UTC, or `none` if there is no such day.", Cost: "1",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) { return date(rt, a.X.Int(), a.Y.Int(), a.Z.Int()) },
	},
	{
		Name: "Time.in_zone", Params: []Param{whole("name", tString), aTime}, Result: optionOf(tTime),
		Doc: "The same instant in a zone such as `Pacific/Auckland` or `+11:00`, or `none` if there is no such zone.", Cost: "1, and 5,000 for a zone that is new and not a literal",
		prepare: prepareZone,
		Try: func(rt *runtime, c *Call, a Args) (val, bool) {
			zone := c.zoneNamed(rt, a.X.Text())
			if zone == nil {
				return val{}, false
			}
			return rt.Time(a.Y.Time(), zone)
		},
	},
	{
		Name: "Time.format", Params: []Param{aLayout, aTime}, Result: tString,
		Doc: "`t` as text, in its zone.", Cost: "n",
		Run: func(rt *runtime, _ *Call, a Args) val { return rt.String(a.Y.Time().Format(layoutOf(rt, *a.X))) },
	},
	{
		Name: "Time.unix", Params: []Param{aTime}, Result: tInt,
		Doc: "The whole seconds since the start of 1970 in UTC.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val { return value.Int(a.X.Time().Unix()) },
	},
	{
		Name: "Time.of_unix", Params: []Param{whole("n", tInt)}, Result: tTime,
		Doc: "The time `n` seconds after that, in UTC.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			const beyond = 1 << 40 // any Time, but within the range of package time
			return instant(rt, time.Unix(max(-beyond, min(a.X.Int(), beyond)), 0).UTC(), nil)
		},
	},
	{
		Name: "Time.add", Params: []Param{whole("d", tInt), aTime}, Result: tTime,
		Doc: "The time a duration after `t`, in the same zone.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			return instant(rt, a.Y.Time().Add(time.Duration(a.X.Int())), a.Y.Zone())
		},
	},
	byCalendar("Time.add_days", "The same time of day, `n` days later by the calendar of `t`'s zone.", addDays),
	byCalendar("Time.add_months", "The same, `n` months later. A day that the month lacks becomes its last.", addMonths),
	{
		Name: "Time.diff", Params: twoOf(tTime), Result: tInt,
		Doc: "The duration `a` − `b`. It is an error if that is over 292 years.", Cost: "1",
		Run: func(_ *runtime, _ *Call, a Args) val {
			d := a.X.Time().Sub(a.Y.Time())
			if (d == math.MaxInt64 || d == math.MinInt64) && !a.Y.Time().Add(d).Equal(a.X.Time()) {
				value.Stop(source.Runtime, "the times are over 292 years apart, which no duration is; subtract their `Time.unix`")
			}
			return value.Int(int64(d))
		},
	},
	{
		Name: "Time.parts", Params: []Param{aTime}, Result: recordOf("year month day hour minute second weekday", tInt),
		Doc: "The date and the clock in `t`'s zone. January is 1, and Sunday is 0.", Cost: "1",
		Run: func(rt *runtime, _ *Call, a Args) val {
			rt.Step(16)
			t := a.X.Time()
			year, month, day := t.Date()
			hour, minute, second := t.Clock()
			record, fields := rt.NewRecord(7)
			for i, n := range [...]int{day, hour, minute, int(month), second, int(t.Weekday()), year} { // by name
				fields[i] = value.Int(int64(n))
			}
			return record
		},
	},
	duration("second", time.Second, "10⁹, since a duration is an Int of nanoseconds."),
	duration("minute", time.Minute, "60 seconds."),
	duration("hour", time.Hour, "60 minutes."),
	duration("day", 24*time.Hour, "24 hours, whatever the clocks do."),
	{
		Name: "Duration.parse", Folds: true, Params: []Param{aString}, Result: optionOf(tInt),
		Doc: "A duration such as `1h30m` or `250ms`, or `none`. Its largest unit is `h`.", Cost: "n",
		Try: func(rt *runtime, _ *Call, a Args) (val, bool) {
			s := a.X.Text()
			if len(s) > longestTime {
				return val{}, false
			}
			rt.Step(8 + len(s))
			d, err := time.ParseDuration(s)
			return value.Int(int64(d)), err == nil
		},
	},
}

func duration(name string, d time.Duration, doc string) *Func {
	return &Func{
		Name: "Duration." + name, Folds: true, Result: tInt, Doc: doc, Cost: "1",
		Run: func(*runtime, *Call, Args) val { return value.Int(int64(d)) },
	}
}

func instant(rt *runtime, t time.Time, zone *value.Zone) val {
	rt.Step(1)
	x, ok := rt.Time(t, zone)
	if !ok {
		value.Stop(source.Runtime, "the time is outside %s", value.TimeRange)
	}
	return x
}

func layoutOf(rt *runtime, layout val) string {
	if len(layout.Text()) > longestTime {
		value.Stop(source.Runtime, "the layout of a time has at most %d bytes", longestTime)
	}
	rt.Step(16 + len(layout.Text()))
	return layout.Text()
}

// zoneName leaves out every path that is not a zone's: those with dots, and the database's
// other files, such as localtime, whose names start in lower case.
var zoneName = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*){0,2}$`)

// offsetName matches an offset that stands for a zone: +11:00, +1100 or +11.
var offsetName = regexp.MustCompile(`^[+-]([01]\d|2[0-3])(:?[0-5]\d)?$`)

// prepareZone loads a zone that a literal names, once for all runs.
func prepareZone(rt *runtime, c *Call, name string) {
	c.zone = loadZone(rt, name)
	if c.zone != nil {
		c.zone.Mark = value.Shared
	}
}

// zoneNamed returns the zone that c was prepared with, or else loads it. It is nil if there is none.
func (c *Call) zoneNamed(rt *runtime, name string) *value.Zone {
	if c.zone != nil {
		return c.zone
	}
	return loadZone(rt, name)
}

// loadZone returns the zone with the given name, or nil.
func loadZone(rt *runtime, name string) *value.Zone {
	const longest, loading = 64, 5000
	if len(name) > longest {
		return nil
	}
	zone := rt.Memo(value.MemoKey{Sort: "zone", Text: name}, func() (value.Object, int64) {
		rt.Step(loading)
		rt.Charge(value.ZoneSize)
		zone := new(value.Zone)
		if offsetName.MatchString(name) {
			zone.Location = time.FixedZone("", readZone(name).offset)
		} else if lower := strings.ToLower(name); zoneName.MatchString(name) && lower != "local" && lower != "localtime" { // the host's own
			zone.Location, _ = time.LoadLocation(strings.Clone(name)) // it is nil if there is none
		}
		return zone, value.ZoneSize
	}).(*value.Zone)
	if zone.Location == nil {
		return nil
	}
	return zone
}
