package deep

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
)

// Decode returns the state that Append encoded.
func Decode[S any](data []byte) (s S, err error) {
	v := reflect.ValueOf(&s).Elem()
	if marshalerOf(&s) != nil {
		if v.Kind() == reflect.Pointer {
			v.Set(reflect.New(v.Type().Elem()))
		}
		err = marshalerOf(&s).UnmarshalBinary(data)
		return s, err
	}
	d := decoder{data: data}
	if d.value(v, 0); d.failed || len(d.data) > 0 {
		err = fmt.Errorf("the stored bytes are not a %v", v.Type())
	}
	return s, err
}

// decoder reads zeros once it has failed, so that only the end needs a check.
type decoder struct {
	data   []byte
	failed bool
}

func (d *decoder) fail() { d.data, d.failed = nil, true }

func (d *decoder) uint() uint64 {
	u, n := binary.Uvarint(d.data)
	if n <= 0 {
		d.fail()
		return 0
	}
	d.data = d.data[n:]
	return u
}

func (d *decoder) float() float64 {
	if len(d.data) < 8 {
		d.fail()
		return 0
	}
	x := math.Float64frombits(binary.LittleEndian.Uint64(d.data))
	d.data = d.data[8:]
	return x
}

func (d *decoder) flag() bool { return d.atMost(1) == 1 }

// length reads a count of things that each take a byte or more.
func (d *decoder) length() int { return d.atMost(len(d.data) - 1) }

func (d *decoder) atMost(limit int) int {
	n := d.uint()
	if n > uint64(max(limit, 0)) {
		d.fail()
		return 0
	}
	return int(n)
}

func (d *decoder) value(v reflect.Value, depth int) {
	if depth++; d.failed || depth > maxDepth+1 {
		d.fail()
		return
	}
	// Reach v through its address, which lifts the guard on unexported fields.
	t := v.Type()
	v = reflect.NewAt(t, v.Addr().UnsafePointer()).Elem()
	switch kind := v.Kind(); {
	case v.CanInt():
		u := d.uint()
		i := int64(u>>1) ^ -int64(u&1)
		if v.SetInt(i); v.OverflowInt(i) {
			d.fail()
		}
	case v.CanUint():
		u := d.uint()
		if v.SetUint(u); v.OverflowUint(u) {
			d.fail()
		}
	case v.CanFloat():
		v.SetFloat(d.float())
	case v.CanComplex():
		v.SetComplex(complex(d.float(), d.float()))
	case kind == reflect.Bool:
		v.SetBool(d.flag())
	case kind == reflect.String:
		if n := d.length(); n > len(d.data) {
			d.fail()
		} else {
			v.SetString(string(d.data[:n]))
			d.data = d.data[n:]
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			d.value(v.Field(i), depth)
		}
	case kind == reflect.Slice && t.Elem().Size() == 0:
		n := d.atMost(math.MaxInt)
		v.Set(reflect.MakeSlice(t, n, n))
	case kind == reflect.Slice || kind == reflect.Array:
		if kind == reflect.Slice {
			n := d.length()
			v.Set(reflect.MakeSlice(t, n, n))
		}
		for i := range v.Len() {
			d.value(v.Index(i), depth)
		}
	case kind == reflect.Map:
		v.Set(reflect.MakeMap(t))
		for range d.atMost(len(d.data)) { // one entry may take no bytes
			key, elem := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
			d.value(key, depth)
			d.value(elem, depth)
			v.SetMapIndex(key, elem)
		}
	case kind == reflect.Pointer:
		if d.flag() {
			v.Set(reflect.New(t.Elem()))
			d.value(v.Elem(), depth)
		}
	default:
		d.fail()
	}
}
