package phrase

import "testing"

func TestList(t *testing.T) {
	rows := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}
	for n, want := range map[int]string{
		0:  "no row",
		1:  "row 0",
		2:  "rows 0 and 1",
		12: "rows 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 and 11",
		14: "rows 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 2 more",
	} {
		if got := List("row", rows[:n]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
