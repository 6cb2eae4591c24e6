package lib

import (
	"strings"
	"unicode/utf8"

	"github.com/grail-lang/grail/internal/bind"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/types"
)

// This file has the functions that a rule can call on views of the host's data, with no run to charge.
// Each keeps its work within a bound, and declines what is past that.

// A viewing says which of them a Func is. They are no function values, since Go would then move
// their arguments to the heap.
type viewing uint8

const (
	notViewed viewing = iota
	viewStartsWith
	viewEndsWith
	viewContains
	viewMatches
	viewLength
	viewHasItem
	viewHasKey
	viewMember
	viewPath
	viewConvert
)

// LongestViewed is the longest String that a rule looks through.
const LongestViewed = 1 << 10

// Viewable reports whether c can be made on views.
func (c *Call) Viewable() bool {
	switch k := c.Var.Kind(); c.Func.viewing {
	case viewMatches:
		return c.patterns != nil
	case viewHasItem:
		return k == types.String || k == types.Int
	case viewConvert:
		return k == types.String || k == types.Int || k == types.Bool || k == types.Float
	}
	return c.Func.viewing != notViewed
}

// View makes such a call, and reports whether it did. If the result is an option, out is its content,
// and found says whether it has any.
func (c *Call) View(out, x, y *bind.View) (found, ok bool) {
	var holds bool
	switch c.Func.viewing {
	case viewStartsWith:
		ok = len(x.Text) <= LongestViewed
		holds = ok && strings.HasPrefix(y.Text, x.Text)
	case viewEndsWith:
		ok = len(x.Text) <= LongestViewed
		holds = ok && strings.HasSuffix(y.Text, x.Text)
	case viewContains:
		ok = len(y.Text) <= LongestViewed
		holds = ok && strings.Contains(y.Text, x.Text)
	case viewMatches:
		p := c.patterns[0]
		ok = p.work(y.Text) < shortMatch
		holds = ok && p.MatchString(y.Text)
	case viewHasItem:
		holds, ok = hasItem(y, x, c.Var.Kind())
	case viewHasKey:
		var unread bind.View
		if ok = len(x.Text) <= LongestViewed; ok {
			holds, ok = unread.Entry(y, x.Text)
		}
	case viewLength:
		out.Word = uint64(utf8.RuneCountInString(x.Text[:min(len(x.Text), LongestViewed)]))
		return true, len(x.Text) <= LongestViewed
	case viewMember:
		return true, len(x.Text) <= LongestViewed && out.Member(y, x.Text, nil)
	case viewPath:
		return true, out.Member(x, c.keys[0].Text(), c.keys[1:])
	case viewConvert:
		return out.Convert(x, c.Var.Kind())
	}
	out.Word = value.Bool(holds).N
	return true, ok
}

func hasItem(list, x *bind.View, k types.Kind) (has, ok bool) {
	const longest = 64
	n := list.Len()
	if n > longest || k == types.String && len(x.Text) > LongestViewed {
		return false, false
	}
	var item bind.View
	for i := range n {
		if !item.Item(list, i) {
			return false, false
		}
		if k == types.String && item.Text == x.Text || k == types.Int && item.Word == x.Word {
			return true, true
		}
	}
	return false, true
}
