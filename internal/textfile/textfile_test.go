package textfile

import (
	"bytes"
	"compress/gzip"
	"io"
	"slices"
	"strings"
	"testing"
)

func TestReadAll(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	io.WriteString(w, "é\rb\r")
	w.Close()
	for file, notes := range map[string][]string{
		"é\nb":                        nil,
		"\ufeffé\r\nb\r\n\x1a":        nil,
		packed.String():               nil,
		"\xff\xfe\xe9\x00\n\x00b\x00": nil,
		"\xe9\x00\n\x00b\x00":         {WideNote},
		"\xe9\nb\n":                   {WindowsNote},
	} {
		text, got, err := ReadAll(strings.NewReader(file), "", 100)
		if err != nil || text != "é\nb\n" || !slices.Equal(got, notes) {
			t.Errorf("%q: got %q, %q, %v", file, text, got, err)
		}
	}
	if _, _, err := ReadAll(strings.NewReader("ab\ncd\n"), "", 4); err == nil || err.Line != 2 {
		t.Errorf("a text past the limit gave %v", err)
	}
}

func TestTextLimits(t *testing.T) {
	for name, c := range map[string]struct {
		m       meter
		refused bool
	}{
		"at the limit":           {meter{n: maxText - 1}, false},
		"past the limit":         {meter{n: maxText}, true},
		"small and well packed":  {meter{n: packingFree - 1, packed: &meter{n: 1}}, false},
		"large and well packed":  {meter{n: packingFree, packed: &meter{n: packingFree / 1000}}, true},
		"large, packed as usual": {meter{n: packingFree, packed: &meter{n: packingFree / 10}}, false},
	} {
		c.m.Reader = strings.NewReader("1")
		if _, err := io.ReadAll(&c.m); (err != nil) != c.refused {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
