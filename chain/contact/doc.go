// Package contact has the contact process and the SIS epidemic on any graph.
//
// Each node of a [Graph] is active or inactive: a person is infected or healthy, or
// a patch of habitat is occupied or empty. In continuous time an active node turns
// inactive at rate 1, and an inactive one is activated by its active neighbours: at
// lambda times their fraction in [Process], and at lambda times their number in
// [SIS]. Both start with every node active, and are absorbed when none is.
//
// A state's bin is its count of active nodes. A step is one attempted event: a
// recovery, or an infection aimed at a neighbour, active or not. The chains have
// every optional method of package chain except State, so exact solvers take
// them when the graph is small. They have lanes on every graph but [Complete].
//
// Bad input gives a [*chain.ParamError].
package contact
