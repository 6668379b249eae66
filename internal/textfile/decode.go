package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	maxText     = 2 << 30
	maxPacking  = 200      // the ratio of text to gzip data
	packingFree = 64 << 20 // text up to this size may be packed at any ratio
)

// meter counts the bytes of a stream, enforces the limits on them, and keeps the
// error that cut the stream short.
type meter struct {
	io.Reader
	packed  *meter // the gzip data that the stream comes from, if any
	decoded bool   // the encoding is known
	n       int64
	err     error
}

func (m *meter) Read(p []byte) (int, error) {
	if m.err != nil {
		return 0, m.err
	}
	n, err := m.Reader.Read(p)
	switch m.n += int64(n); {
	case m.n > maxText:
		err = fmt.Errorf("it holds more than the limit of %d GiB", maxText>>30)
	case m.packed != nil && m.n > max(packingFree, maxPacking*m.packed.n):
		err = fmt.Errorf("gzip packed it past the limit of %d to 1; unpack it first if that is meant", maxPacking)
	}
	if err != io.EOF {
		m.err = err
	}
	return n, err
}

// decode unpacks r and converts it to UTF-8, as its first bytes or the named
// encoding call for. Unmarked text passes through as it is.
func decode(r io.Reader, name string) (_ *meter, wide bool, _ *Error) {
	if r == nil {
		return nil, false, &Error{Problem: "the reader is nil"}
	}
	enc, bad := namedEncoding(name)
	if bad != nil {
		return nil, false, bad
	}
	raw := &meter{Reader: r}
	text := bufio.NewReader(raw)
	// An error in Peek comes back in the next Read.
	start, _ := text.Peek(512)
	if bytes.HasPrefix(start, []byte("\x1f\x8b")) {
		unpacked, err := gzip.NewReader(text)
		if err != nil {
			return nil, false, &Error{Problem: "its gzip header is damaged: " + err.Error(), Err: err}
		}
		text = bufio.NewReader(&meter{Reader: unpacked, packed: raw})
		start, _ = text.Peek(512)
	}
	if what := container(start); what != "" {
		return nil, false, &Error{Problem: "it is not text but " + what}
	}
	if marked := markedEncoding(start); marked != nil {
		enc = marked
	} else if enc == nil {
		enc = wideEncoding(start)
		wide = enc != nil
	}
	if enc == nil || enc == unicode.UTF8 {
		return &meter{Reader: text, decoded: enc != nil}, false, nil
	}
	return &meter{Reader: enc.NewDecoder().Reader(text), decoded: true}, wide, nil
}

func namedEncoding(name string) (encoding.Encoding, *Error) {
	if name == "" {
		return nil, nil
	}
	if enc, err := htmlindex.Get(name); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	return nil, &Error{Problem: fmt.Sprintf("%.40q is not a known encoding, as are windows-1251, cp850 and shift_jis", name), Encoding: true}
}

// markedEncoding returns the encoding that a byte-order mark declares, or nil.
func markedEncoding(start []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(start, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xef\xbb\xbf"):
		return unicode.UTF8
	}
	return nil
}

// wideEncoding knows unmarked UTF-16 by the zero byte in each digit and separator.
func wideEncoding(start []byte) encoding.Encoding {
	var zeros [2]int
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch enough := len(start) / 8; {
	case zeros[1] > enough+4*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > enough+4*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// container describes a binary format that is often given in place of text.
func container(start []byte) string {
	has := func(at int, magic string) bool {
		return strings.HasPrefix(string(start[min(at, len(start)):]), magic)
	}
	switch {
	case has(0, "PK\x03\x04"), has(0, "\xd0\xcf\x11\xe0"):
		return "a workbook (a spreadsheet of Excel or LibreOffice) or a zip archive; save the sheet as CSV, or unpack the archive"
	case has(0, "X\n\x00\x00"), has(0, "RDX2\n"), has(0, "RDX3\n"):
		return "a file of R's own; save the data with write.csv"
	case has(0, "\x93NUMPY"), has(0, "MATLAB 5.0"), has(0, "MATLAB 7.3"), has(0, "\x89HDF"), has(0, "PAR1\x15"):
		return "binary data (NumPy, MATLAB, HDF5 or Parquet); save it as CSV"
	case has(257, "ustar\x00"), has(257, "ustar  \x00"):
		return "a tar archive; unpack it first"
	case has(0, "BZh") && has(4, "1AY&SY"), has(0, "\xfd7zXZ"), has(0, "\x28\xb5\x2f\xfd"), has(0, "\x1f\x8b"):
		return "compressed data; unpack it first (only one layer of gzip is read)"
	}
	return ""
}

// FromWindows converts Windows-1252 to UTF-8. Bytes that the code page leaves
// out keep their values, so that different names stay different.
func FromWindows(text []byte) []byte {
	var out []byte
	for _, c := range text {
		r := charmap.Windows1252.DecodeByte(c)
		if r == utf8.RuneError {
			r = rune(c)
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}
