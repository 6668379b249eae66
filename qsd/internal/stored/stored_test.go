package stored

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/fields"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

const version1 = "../../testdata/v1"

func TestVersion1FieldsKeepTheirNamesAndTypes(t *testing.T) {
	pinned := func(name string) string {
		return string(truth.Must(os.ReadFile(filepath.Join(version1, name+".fields"))))
	}
	if lost := append(fields.Missing[Checkpoint](pinned("checkpoint")), fields.Missing[Shard](pinned("shard"))...); len(lost) > 0 {
		t.Errorf("these would load as zero: %q", lost)
	}
}

// fill sets every value in v to one of its own, none of them zero.
func fill(v reflect.Value, count *int64) {
	switch *count++; {
	case v.CanInt():
		v.SetInt(*count)
	case v.CanUint():
		v.SetUint(uint64(*count))
	case v.CanFloat():
		v.SetFloat(float64(*count))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.String:
		v.SetString(string(rune('a' + *count)))
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), count)
		}
	default:
		if v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		}
		for i := range v.Len() {
			fill(v.Index(i), count)
		}
	}
}

func arrives[T any](t *testing.T, there func(T) T) {
	var want T
	fill(reflect.ValueOf(&want).Elem(), new(int64))
	if got := there(want); !reflect.DeepEqual(got, want) {
		t.Errorf("stored:\n%+v\nloaded and stored again:\n%+v", want, got)
	}
}

func TestEveryStoredValueArrives(t *testing.T) {
	arrives(t, func(l Ledger) Ledger { return FromLedger(l.Live()) })
	arrives(t, func(p Part) Part { return FromSummary(p.Live()) })
	arrives(t, func(d Design) Design {
		back := FromDesign[int](d.Live())
		back.StateType = d.StateType // it comes from the type
		return back
	})
}

func TestStateTypeGoesByDataAndNotByNames(t *testing.T) {
	type tree struct {
		Size     int
		Branches []tree
	}
	type count int
	if got := StateType[tree](); got != "struct{int; []itself}" {
		t.Errorf("a tree is %q", got)
	}
	if StateType[count]() != StateType[int]() || StateType[[2]int]() == StateType[[3]int]() {
		t.Errorf("a count is %q, and a pair %q", StateType[count](), StateType[[2]int]())
	}
}

// version2 holds every struct that a file of version 2 may contain, those in the Own fields included.
type version2 struct {
	Checkpoint         Checkpoint
	Shard              Shard
	Counting           Counting
	CountingSummary    CountingSummary
	Splitting          Splitting
	SplittingSummary   SplittingSummary
	FlemingViot        FlemingViot
	FlemingViotSummary FlemingViotSummary
}

func TestVersion2FieldsKeepTheirNamesAndTypes(t *testing.T) {
	if lost := fields.Missing[version2](string(truth.Must(os.ReadFile("../../testdata/v2/all.fields")))); len(lost) > 0 {
		t.Errorf("these would load as zero: %q", lost)
	}
}
