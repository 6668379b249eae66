package deep

import (
	"reflect"
	"testing"
)

func TestReference(t *testing.T) {
	type nested struct {
		A int
		B [2]struct{ C *int }
	}
	for _, c := range []struct{ of, want reflect.Type }{
		{reflect.TypeFor[[3]struct{ S string }](), nil},
		{reflect.TypeFor[nested](), reflect.TypeFor[*int]()},
		{reflect.TypeFor[[]int](), reflect.TypeFor[[]int]()},
		{reflect.TypeFor[[1]map[int]int](), reflect.TypeFor[map[int]int]()},
		{reflect.TypeFor[struct{ E error }](), reflect.TypeFor[error]()},
	} {
		if got := Reference(c.of); got != c.want {
			t.Errorf("%v: got %v, want %v", c.of, got, c.want)
		}
	}
}

func TestSizeLeavesOutWhatIsShared(t *testing.T) {
	type state struct{ own, graph []int64 }
	graph, header := make([]int64, 1000), int64(reflect.TypeFor[state]().Size())
	a, b := state{make([]int64, 1, 10), graph}, state{make([]int64, 10), graph}
	if got := Size(a, b); got != header+80 {
		t.Errorf("with a shared graph the size is %d, want %d", got, header+80)
	}
	if got := Size(a, state{}); got != header+8080 {
		t.Errorf("alone the size is %d, want %d", got, header+8080)
	}
	if got, one := Size(ring(), nil), int64(reflect.TypeFor[link]().Size()); got < 2*one || got >= 3*one {
		t.Errorf("two links of %d bytes in a cycle have size %d", one, got)
	}
}
