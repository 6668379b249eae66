package deep

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"pgregory.net/rapid"
)

type link struct {
	value int8
	next  *link
}

func ring() *link {
	first := &link{value: 1}
	first.next = &link{2, first}
	return first
}

// everything has a field of each kind, none exported.
type everything struct {
	i     int
	u     uint16
	f     float32
	c     complex128
	b     bool
	s     string
	array [2]byte
	rows  [][]int
	table map[string]link
	set   map[int]struct{}
	empty []struct{}
	list  *link
}

func encode[S any](t interface{ Fatal(...any) }, s S) []byte {
	data, err := Append(nil, &s)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Stored files depend on these bytes.
func TestEncodingIsFrozen(t *testing.T) {
	s := everything{-3, 300, 1.5, 2i, true, "hé", [2]byte{1, 200}, [][]int{{1}, {}},
		map[string]link{"b": {value: 1}, "aa": {value: -1}}, map[int]struct{}{1: {}, -2: {}}, make([]struct{}, 100), &link{2, &link{}}}
	want, err := hex.DecodeString(strings.Join([]string{
		"05", "ac02", // a zigzag varint, and a plain one
		"000000000000f83f", "0000000000000000" + "0000000000000040", // float64, little-endian
		"01", "03" + "68c3a9", "01" + "c801", // an array has no length
		"02" + "0102" + "00",
		"02" + "0162" + "0200" + "026161" + "0100", "02" + "02" + "03", // in the order of encoded keys
		"64", "01" + "04" + "01" + "00" + "00", // a pointer is a flag, then what it points to
	}, ""))
	if err != nil {
		t.Fatal(err)
	}
	if got := encode(t, s); !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
	if got := Describe(s); !bytes.Equal(got, want) {
		t.Errorf("Describe gave %x\nwant %x", got, want)
	}
	if got, err := Decode[everything](want); err != nil || !reflect.DeepEqual(got, s) {
		t.Errorf("decoded %+v, %v", got, err)
	}
}

// anything draws slices and maps that are not nil, as Decode returns them.
var anything = rapid.Custom(func(t *rapid.T) everything {
	links := rapid.Map(rapid.Int8(), func(v int8) link { return link{value: v} })
	s := everything{
		i: rapid.Int().Draw(t, "i"), u: rapid.Uint16().Draw(t, "u"), f: rapid.Float32().Draw(t, "f"),
		c: complex(rapid.Float64().Draw(t, "re"), rapid.Float64().Draw(t, "im")),
		b: rapid.Bool().Draw(t, "b"), s: rapid.String().Draw(t, "s"),
		array: rapid.Make[[2]byte]().Draw(t, "array"),
		rows:  rapid.SliceOfN(rapid.SliceOf(rapid.Int()), 0, 3).Draw(t, "rows"),
		table: rapid.MapOfN(rapid.String(), links, 0, 4).Draw(t, "table"),
		set:   rapid.MapOf(rapid.Int(), rapid.Just(struct{}{})).Draw(t, "set"),
		empty: make([]struct{}, rapid.IntRange(0, 1000).Draw(t, "empty")),
	}
	for _, l := range rapid.SliceOf(links).Draw(t, "list") {
		s.list = &link{l.value, s.list}
	}
	return s
})

func TestRoundTrip(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		s := anything.Draw(t, "state")
		data := encode(t, s)
		got, err := Decode[everything](data)
		if err != nil || !reflect.DeepEqual(got, s) || !bytes.Equal(encode(t, got), data) {
			t.Fatalf("got %+v, %v", got, err)
		}
		cut := rapid.IntRange(0, len(data)-1).Draw(t, "cut")
		for _, bad := range [][]byte{data[:cut], append(data, 0)} {
			if _, err := Decode[everything](bad); err == nil {
				t.Fatalf("%d bytes of %d were accepted", len(bad), len(data))
			}
		}
	})
}

func TestDamagedBytesAreRefusedOrGiveAState(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		data := encode(t, anything.Draw(t, "state"))
		data[rapid.IntRange(0, len(data)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
		if s, err := Decode[everything](data); err == nil && len(encode(t, s)) > len(data) {
			t.Fatalf("%x gave a state that it cannot hold: %+v", data, s)
		}
	})
}

func refuses[S any](t *testing.T, data ...byte) {
	if s, err := Decode[S](data); err == nil {
		t.Errorf("%x gave the %T %[2]v", data, s)
	}
}

func TestDecodeRefusesWhatAppendCannotWrite(t *testing.T) {
	refuses[int8](t, 0x80, 0x02)
	refuses[uint8](t, 0x80, 0x02)
	refuses[bool](t, 2)
	refuses[*int](t, 2, 0)
	refuses[string](t, 0x81, 0x00)
	refuses[[]int64](t, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f)
	refuses[any](t, 0)
	refuses[*link](t, append(bytes.Repeat([]byte{1, 0}, 5000), 0)...)
}

func TestAppendRefusesWhatItCannotWrite(t *testing.T) {
	cycle, boxed := ring(), struct{ v any }{1}
	if _, err := Append(nil, &cycle); err == nil || !strings.Contains(err.Error(), "cycle") {
		t.Errorf("a cycle gave %v", err)
	}
	if _, err := Append(nil, &boxed); err == nil || !strings.Contains(err.Error(), "interface") {
		t.Errorf("an interface gave %v", err)
	}
}

// word writes itself, without its cache.
type word struct{ text, cache string }

func (w *word) MarshalBinary() ([]byte, error) { return []byte(w.text), nil }
func (w *word) UnmarshalBinary(data []byte) error {
	if w.text = string(data); len(data) == 0 {
		return errors.ErrUnsupported
	}
	return nil
}

func TestOwnMarshalling(t *testing.T) {
	value := word{"abc", "x"}
	pointer := &value
	byValue, _ := Append([]byte(">"), &value)
	byPointer, _ := Append([]byte(">"), &pointer)
	if string(byValue) != ">abc" || string(byPointer) != ">abc" {
		t.Errorf("got %q and %q", byValue, byPointer)
	}
	if got, err := Decode[word]([]byte("abc")); err != nil || got != (word{text: "abc"}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := Decode[*word]([]byte("abc")); err != nil || *got != (word{text: "abc"}) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := Decode[*word](nil); err != errors.ErrUnsupported {
		t.Errorf("the method's error became %v", err)
	}
}

func TestDescribe(t *testing.T) {
	type model struct {
		lock      sync.Mutex
		rate      func()
		parameter any
		cycle     *link
	}
	m := &model{rate: func() {}, parameter: 3, cycle: ring()}
	m.lock.Lock()
	defer m.lock.Unlock()
	// The pointer, the 3, two links, and the pointer back to the first.
	if got, want := hex.EncodeToString(Describe(m)), "01"+"06"+"0102"+"0104"+"01"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
