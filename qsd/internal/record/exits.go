package record

import (
	"slices"
	"strings"
)

// Exits is the weight absorbed through each exit that was taken, in the order of their labels.
type Exits []Exit

// Exit is one entry of [Exits].
type Exit struct {
	Label  string
	Weight float64
}

func (x Exits) find(label string) (i int, found bool) {
	return slices.BinarySearchFunc(x, label, func(e Exit, label string) int { return strings.Compare(e.Label, label) })
}

// At returns the weight of any exit.
func (x Exits) At(label string) float64 {
	if i, found := x.find(label); found {
		return x[i].Weight
	}
	return 0
}

// Sum returns the weight of all the exits.
func (x Exits) Sum() (sum float64) {
	for _, e := range x {
		sum += e.Weight
	}
	return sum
}

// Add adds weight to an exit.
func (x *Exits) Add(label string, weight float64) {
	i, found := x.find(label)
	if !found {
		*x = slices.Insert(*x, i, Exit{Label: label})
	}
	(*x)[i].Weight += weight
}

// AddAll adds other to x.
func (x *Exits) AddAll(other Exits) {
	for _, e := range other {
		x.Add(e.Label, e.Weight)
	}
}
