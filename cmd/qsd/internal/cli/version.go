package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// release is raised with each release. A seed gives the same bits only within one.
const release = "0.2.0"

// version returns the release, followed by the commit where the build recorded it.
func version() string {
	const shortCommit = 12
	text := release
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, s := range build.Settings {
			if s.Key == "vcs.revision" {
				text += "+" + s.Value[:min(len(s.Value), shortCommit)]
			} else if s.Key == "vcs.modified" && s.Value == "true" {
				text += ".modified"
			}
		}
	}
	return text
}

func versionLine() string {
	return fmt.Sprintf("qsd %s (%s, %s/%s)", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// versionedJSON returns the JSON of a struct, with the version as its last key.
func versionedJSON[T any](object T) ([]byte, error) {
	data, err := report.JSON(object)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(data[:len(data)-len("}\n")], `,"version":%q}`+"\n", version()), nil
}
