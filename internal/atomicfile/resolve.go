package atomicfile

import (
	"os"
	"path/filepath"
)

// mostLinks is where systems give up on a chain of symbolic links.
const mostLinks = 40

// Resolve returns the name of the file that writing to path makes or replaces.
// It follows symbolic links, even to a file that does not exist yet.
func Resolve(path string) string {
	for range mostLinks {
		// The folder comes first, as ".." leads out of where a link points and not of where it stands.
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			break
		}
		path = filepath.Join(dir, name)
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	return path
}
