package value

import "github.com/grail-lang/grail/internal/source"

// A Recyclable is an object that embeds a [Mark], and can be used again. See recycle.go.
type Recyclable interface {
	mark() *Mark
	// Wipe makes it as good as a new one. It returns how many values or words it has room for, and its
	// size in bytes. A negative room means that it is left as it is, to Go's collector.
	Wipe() (room, bytes int)
}

// Bins hold the objects of one type that are in use, and by their room those that the last census found
// to be free.
type Bins[P Recyclable] struct {
	made  []P
	small [latestPacked + 1][]P
	large map[int]*[]P
}

// Take returns a free object with the given room, if there is one.
func (b *Bins[P]) Take(room int) (x P, ok bool) {
	var bin *[]P
	if uint(room) < uint(len(b.small)) {
		bin = &b.small[room]
	} else if bin = b.large[room]; bin == nil {
		return x, false
	}
	n := len(*bin) - 1
	if n < 0 {
		return x, false
	}
	x = (*bin)[n]
	*bin, b.made = (*bin)[:n], append(b.made, x)
	return x, true
}

// Note is for an object that Go has just allocated. It returns that.
func (b *Bins[P]) Note(x P) P {
	b.made = append(b.made, x)
	return x
}

// sweep frees the objects that a census did not meet, and returns their size. Those that were free
// already have not been wanted since the one before, and are dropped.
func (b *Bins[P]) sweep(c *Census) (freed int64) {
	for i, bin := range b.small {
		clear(bin[:cap(bin)])
		b.small[i] = bin[:0]
	}
	clear(b.large)
	kept := b.made[:0]
	for _, x := range b.made {
		if m := x.mark(); c.met(m) || *m == Shared {
			kept = append(kept, x)
			continue
		}
		room, bytes := x.Wipe()
		switch freed += int64(bytes); {
		case room < 0:
		case room < len(b.small):
			b.small[room] = append(b.small[room], x)
		case b.large[room] != nil:
			*b.large[room] = append(*b.large[room], x)
		default:
			source.Put(&b.large, room, &[]P{x})
		}
	}
	clear(b.made[len(kept):])
	b.made = kept
	return freed
}
