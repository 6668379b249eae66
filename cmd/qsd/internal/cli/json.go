package cli

import (
	"bufio"
	"bytes"
	"io"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// writeReportJSON writes what versionedJSON returns, an entry at a time. The
// entries of a million bins would otherwise take more memory than the run did.
func writeReportJSON(w io.Writer, r report.Report) error {
	const key = `"entries":[`
	entries := r.Entries
	r.Entries = entries[:0]
	data, err := versionedJSON(r)
	if err != nil {
		return err
	}
	before, after, found := bytes.Cut(data, []byte(key)) // within a string, the quotes would be escaped
	out := bufio.NewWriter(w)                            // it keeps the first error for Flush
	out.Write(before)
	if found {
		out.WriteString(key)
	}
	for i, e := range entries {
		if i > 0 {
			out.WriteByte(',')
		}
		entry, _ := e.MarshalJSON() // it cannot fail
		out.Write(entry)
	}
	out.Write(after)
	return out.Flush()
}
