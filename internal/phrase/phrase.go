// Package phrase builds the parts that messages have in common.
package phrase

import (
	"fmt"
	"strings"
)

// List names some things of one kind, such as "states 1, 2 and 5".
// A long list is cut short, with a count of the rest.
func List[T int | string](noun string, items []T) string {
	const most = 12
	if len(items) == 0 {
		return "no " + noun
	}
	var words []string
	for _, item := range items[:min(len(items), most)] {
		words = append(words, fmt.Sprint(item))
	}
	if len(items) == 1 {
		return noun + " " + words[0]
	}
	if len(items) > most {
		words = append(words, fmt.Sprint(len(items)-most, " more"))
	}
	last := len(words) - 1
	return noun + "s " + strings.Join(words[:last], ", ") + " and " + words[last]
}
