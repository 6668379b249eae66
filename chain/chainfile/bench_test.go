package chainfile

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
)

// plainRead is the baseline: the loop that one would write for a clean list of
// ids, which numbers the nodes but checks, sorts and merges nothing.
func plainRead(text []byte) [][2]int {
	var edges [][2]int
	nodes := map[string]int{}
	for lines := bufio.NewScanner(bytes.NewReader(text)); lines.Scan(); {
		var edge [2]int
		for k, name := range strings.Fields(lines.Text())[:2] {
			node, ok := nodes[name]
			if !ok {
				node, nodes[name] = len(nodes), len(nodes)
			}
			edge[k] = node
		}
		edges = append(edges, edge)
	}
	return edges
}

// BenchmarkReadGraph reads random edges in random order, ten to a node.
func BenchmarkReadGraph(b *testing.B) {
	for _, kind := range []struct{ name, format string }{{"ids", "%d\t%d\n"}, {"sparse", "1%d0000 1%d0000\n"}, {"names", "n%d n%d 0.25\n"}} {
		for _, edges := range []int{1e6, 1e7} {
			b.Run(kind.name+"/"+strconv.Itoa(edges), func(b *testing.B) {
				var text []byte
				r := rand.New(rand.NewPCG(1, 2))
				for range edges {
					text = fmt.Appendf(text, kind.format, r.IntN(edges/10), r.IntN(edges/10))
				}
				start := time.Now()
				plainRead(text)
				baseline := time.Since(start)
				b.ReportAllocs()
				for b.Loop() {
					if _, err := ReadGraph(bytes.NewReader(text), GraphOptions{Undirected: true}); err != nil {
						b.Fatal(err)
					}
				}
				each := float64(b.Elapsed()) / float64(b.N)
				b.ReportMetric(each/float64(edges), "ns/edge")
				b.ReportMetric(each/float64(baseline), "x-baseline")
			})
		}
	}
}
