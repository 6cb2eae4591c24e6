package value

import (
	"strconv"
	"strings"
	"testing"
)

// The keys differ in one byte, at each place in each length, and then there are more than the table takes.
func TestAnIndexTellsKeysApart(t *testing.T) {
	var keys []string
	for n := range longestKey + 3 {
		keys = append(keys, strings.Repeat("\x00", n))
		for i := range n {
			keys = append(keys, strings.Repeat("\x00", i)+"\x01"+strings.Repeat("\x00", n-i-1))
		}
	}
	for i := range 2 * mostBuckets {
		keys = append(keys, strconv.Itoa(i))
	}
	var x index
	for i, key := range keys {
		if x.get(key) != nil {
			t.Fatalf("%q is found before it is added", key)
		}
		x.add(&account{key: &Text{s: key}, since: i})
	}
	for i, key := range keys {
		if a := x.get(key); a == nil || a.since != i {
			t.Fatalf("%q is not found as key %d", key, i)
		}
	}
	if len(x.table) != mostBuckets {
		t.Errorf("the table has %d buckets", len(x.table))
	}
}
