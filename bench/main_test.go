package bench

import (
	"runtime"
	"testing"
)

// hostHeap is the live heap that the process holds while it measures. Go collects each time the
// heap doubles, so a process that holds nothing would collect far more often than a real host does.
const hostHeap = 64 << 20

// A hostObject is one kilobyte of a host's data. It has pointers, so each collection has to visit it.
type hostObject struct {
	next *hostObject
	data *[1008]byte
}

func TestMain(m *testing.M) {
	var held *hostObject
	for range hostHeap >> 10 {
		held = &hostObject{next: held, data: new([1008]byte)}
	}
	m.Run()
	runtime.KeepAlive(held)
}
