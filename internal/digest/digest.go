// Package digest makes the fingerprints that tie a checkpoint to its run.
// Stored files depend on its output, which must never change.
package digest

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math"
)

// Digest is a running SHA-256 of a sequence of values.
type Digest struct {
	sum hash.Hash
	w   *bufio.Writer // writes to a hash never fail
}

// New starts a digest of the named kind of thing.
func New(kind string) *Digest {
	sum := sha256.New()
	d := &Digest{sum, bufio.NewWriter(sum)}
	d.Text(kind)
	return d
}

// Uint adds a word.
func (d *Digest) Uint(u uint64) {
	if d.w.Available() < 8 {
		d.w.Flush()
	}
	d.w.Write(binary.LittleEndian.AppendUint64(d.w.AvailableBuffer(), u))
}

// Int adds an integer.
func (d *Digest) Int(i int) { d.Uint(uint64(i)) }

// Float adds a number.
func (d *Digest) Float(x float64) { d.Uint(math.Float64bits(x)) }

// Text adds a string.
func (d *Digest) Text(s string) {
	d.Int(len(s))
	d.w.WriteString(s)
}

// String returns the digest of what has been added.
func (d *Digest) String() string {
	d.w.Flush()
	return hex.EncodeToString(d.sum.Sum(nil)[:16])
}
