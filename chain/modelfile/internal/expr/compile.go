package expr

// Program works out some formulas. It is read-only.
type Program struct {
	steps   []step // each node once, after its operands
	outputs []int  // steps

	code      []instruction
	results   []operand
	registers int
}

type step struct {
	*Node
	args [3]int // steps
}

// instruction sets a register from up to three operands. Each is a register plus a
// constant, and register 0 holds 0, so a constant needs no instruction of its own.
type instruction struct {
	op       Op
	to       uint16
	from     [3]uint16
	index    int
	plus     [3]float64
	function func(float64) float64
}

type operand struct {
	register uint16
	plus     float64
}

// A frame of registers lives on the stack, so that no call allocates. Clearing it takes
// time, so there are two sizes.
const fewRegisters, MaxRegisters = 16, 1024

// Compile returns the program of some formulas, or nil if it would hold more than
// [MaxRegisters] values at once.
func Compile(outputs ...*Node) *Program {
	p, placed := &Program{registers: 1}, make(map[*Node]int)
	var place func(n *Node) int
	place = func(n *Node) int {
		if _, ok := placed[n]; !ok {
			s := step{Node: n}
			for i, arg := range n.Args {
				s.args[i] = place(arg)
			}
			placed[n], p.steps = len(p.steps), append(p.steps, s)
		}
		return placed[n]
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, place(n))
	}
	if !p.allocate() {
		return nil
	}
	return p
}

// allocate writes the code. A register is free again after the last use of its value.
func (p *Program) allocate() bool {
	uses, at := make([]int, len(p.steps)), make([]operand, len(p.steps))
	for _, s := range p.steps {
		for _, arg := range s.args[:len(s.Args)] {
			uses[arg]++
		}
	}
	for _, output := range p.outputs {
		uses[output]++
	}
	var free []uint16
	for i, s := range p.steps {
		if s.Op == Const {
			at[i].plus = s.Value
			continue
		}
		in := instruction{op: s.Op, index: s.Index, function: Functions[s.Name]}
		for k, arg := range s.args[:len(s.Args)] {
			in.from[k], in.plus[k] = at[arg].register, at[arg].plus
			if uses[arg]--; uses[arg] == 0 && in.from[k] != 0 {
				free = append(free, in.from[k])
			}
		}
		if len(free) == 0 {
			if p.registers == MaxRegisters {
				return false
			}
			free, p.registers = append(free, uint16(p.registers)), p.registers+1
		}
		in.to, free = free[len(free)-1], free[:len(free)-1]
		at[i].register, p.code = in.to, append(p.code, in)
	}
	for _, output := range p.outputs {
		p.results = append(p.results, at[output])
	}
	return true
}

// Size returns the number of the program's nodes.
func (p *Program) Size() int { return len(p.steps) }

// Reads returns the variables that the program reads, in the order that it does.
func (p *Program) Reads() (indexes []int) {
	for _, s := range p.steps {
		if s.Op == Var {
			indexes = append(indexes, s.Index)
		}
	}
	return indexes
}

// Draws returns the nodes that are random.
func (p *Program) Draws() (draws []*Node) {
	for _, s := range p.steps {
		if s.Op >= Normal {
			draws = append(draws, s.Node)
		}
	}
	return draws
}
