package contact

import (
	"encoding/binary"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

// Stored checkpoints depend on this layout; docs/contact.md describes it.
const (
	layoutVersion = 1
	headerSize    = 5 // the version, then the number of nodes
)

// AppendBinary appends the encoding of s to dst. Copies of equal states give
// equal bytes. A state that has made steps since it was copied also records the
// order of its active nodes, so that it continues on the same path once decoded.
func (s *State) AppendBinary(dst []byte) ([]byte, error) {
	dst = binary.LittleEndian.AppendUint32(append(dst, layoutVersion), uint32(s.nodes))
	for i := range (s.nodes + 7) / 8 {
		dst = append(dst, byte(s.active[i/8]>>(i%8*8)))
	}
	if s.roster != nil {
		for _, x := range s.roster.order() {
			dst = binary.LittleEndian.AppendUint32(dst, uint32(x))
		}
	}
	return dst, nil
}

// MarshalBinary returns the encoding of [State.AppendBinary].
func (s *State) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// UnmarshalBinary sets s to the state that data encodes. On an error, which is
// a [*chain.ParamError], s is unchanged.
func (s *State) UnmarshalBinary(data []byte) error {
	bad := func(part string, value int, want string) error {
		return &chain.ParamError{Name: "in a stored contact state, " + part, Value: float64(value), Want: want}
	}
	if len(data) < headerSize {
		return bad("the length", len(data), "at least that of the header")
	}
	if data[0] != layoutVersion {
		return bad("the version", int(data[0]), "1 for this release to read it")
	}
	nodes := int(binary.LittleEndian.Uint32(data[1:]))
	end := headerSize + (nodes+7)/8
	if checkNodes(float64(nodes)) != nil || end > len(data) {
		return bad("the number of nodes", nodes, "that of a graph, with a bit stored for each")
	}
	active := make(bitset, words(nodes))
	for i, b := range data[headerSize:end] {
		active[i/8] |= uint64(b) << (i % 8 * 8)
	}
	count := active.count()
	if count == 0 {
		return bad("the count of active nodes", 0, "at least 1")
	}
	if spare := data[end-1] >> ((nodes-1)%8 + 1); spare != 0 {
		return bad("the padding after the last node", int(spare), "0")
	}
	decoded := State{active: active, nodes: nodes, count: count}
	if end < len(data) {
		if len(data)-end != 4*count {
			return bad("the length of the order", len(data)-end, "0, or 4 bytes for each active node")
		}
		decoded.roster = &roster{saved: make([]int32, count)}
		unlisted := slices.Clone(active)
		for i := range count {
			x := int(binary.LittleEndian.Uint32(data[end+4*i:]))
			if !decoded.Active(x) || !unlisted.has(x) {
				return bad("an entry of the order", x, "an active node that is listed once")
			}
			unlisted.flip(x)
			decoded.roster.saved[i] = int32(x)
		}
	}
	*s = decoded
	return nil
}
