package stored

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/internal/wire"
)

// FileError becomes the public error of the same name.
type FileError struct {
	Path    string
	Problem string
	Err     error // the cause, if the system gave one
}

func (e *FileError) Error() string { return e.Path + ": " + e.Problem }

// Unwrap returns the cause, if there is one.
func (e *FileError) Unwrap() error { return e.Err }

// BadFile returns the error for a file whose content is at fault.
func BadFile(path, format string, args ...any) error {
	return &FileError{Path: path, Problem: fmt.Sprintf(format, args...)}
}

// SystemError returns the error for an action on a file that failed.
func SystemError(path, action string, err error) error {
	cause := err
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		cause = pathErr.Err
	}
	return &FileError{path, fmt.Sprintf("cannot %s it: %v", action, cause), err}
}

// The layout of a file is in docs/long-runs.md.
const (
	magic         = "quasistat\n"
	formatVersion = 2
	headerSize    = len(magic) + 1 + 4 + 8
)

// fileKind is the byte that tells a checkpoint from a shard.
type fileKind byte

const (
	checkpointFile fileKind = 'C'
	shardFile      fileKind = 'S'
)

func (k fileKind) String() string {
	if k == checkpointFile {
		return "checkpoint"
	}
	return "shard"
}

// ReadCheckpoint reads a checkpoint of any version up to this release's.
func ReadCheckpoint(path string) (Checkpoint, error) {
	return readFile[Checkpoint](path, checkpointFile)
}

// ReadShard reads a shard of any version up to this release's.
func ReadShard(path string) (Shard, error) { return readFile[Shard](path, shardFile) }

// Write replaces the file at path, or leaves it as it was.
func (c Checkpoint) Write(path string) error { return writeFile(path, checkpointFile, c) }

// Write replaces the file at path, or leaves it as it was.
func (s Shard) Write(path string) error { return writeFile(path, shardFile, s) }

func writeFile[T any](path string, kind fileKind, content T) error {
	body, err := wire.Marshal(content)
	if err != nil {
		return SystemError(path, "encode", err)
	}
	header := append([]byte(magic), byte(kind))
	header = binary.BigEndian.AppendUint32(header, formatVersion)
	header = binary.BigEndian.AppendUint64(header, uint64(len(body)))
	if err := atomicfile.Write(path, header, body, checksum(header, body)); err != nil {
		return SystemError(path, "write", err)
	}
	return nil
}

func checksum(header, body []byte) []byte {
	sum := sha256.New()
	sum.Write(header)
	sum.Write(body)
	return sum.Sum(nil)
}

func readFile[T any](path string, kind fileKind) (content T, err error) {
	// Opening a pipe could wait for ever, so look first.
	info, err := os.Stat(path)
	if err != nil {
		return content, SystemError(path, "read", err)
	}
	if !info.Mode().IsRegular() {
		return content, BadFile(path, "it is not a regular file")
	}
	f, err := os.Open(path)
	if err != nil {
		return content, SystemError(path, "read", err)
	}
	defer f.Close()

	header := make([]byte, min(int64(headerSize), info.Size()))
	if _, err := io.ReadFull(f, header); err != nil {
		return content, SystemError(path, "read", err)
	}
	if err := checkHeader(path, kind, header, info.Size()); err != nil {
		return content, err
	}
	rest := make([]byte, info.Size()-int64(headerSize))
	if _, err := io.ReadFull(f, rest); err != nil {
		return content, SystemError(path, "read", err)
	}
	body, sum := rest[:len(rest)-sha256.Size], rest[len(rest)-sha256.Size:]
	if !bytes.Equal(sum, checksum(header, body)) {
		return content, BadFile(path, "it has been altered or damaged: its checksum is wrong")
	}
	if found := fileKind(header[len(magic)]); found != kind {
		return content, BadFile(path, "it is a %v file, not a %v file", found, kind)
	}
	if content, err = wire.Unmarshal[T](body); err != nil {
		return content, SystemError(path, "decode", err)
	}
	return content, nil
}

func checkHeader(path string, kind fileKind, header []byte, size int64) error {
	if !bytes.HasPrefix([]byte(magic), header[:min(len(header), len(magic))]) {
		return BadFile(path, "it is not a quasistat %v file", kind)
	}
	if size < int64(headerSize+sha256.Size) {
		return BadFile(path, "it is truncated: it has only %d bytes", size)
	}
	if version := binary.BigEndian.Uint32(header[len(magic)+1:]); version > formatVersion {
		return BadFile(path, "its format version is %d, newer than the %d that this release reads; upgrade quasistat", version, formatVersion)
	}
	switch want, have := binary.BigEndian.Uint64(header[len(magic)+5:]), uint64(size)-uint64(headerSize+sha256.Size); {
	case have < want:
		return BadFile(path, "it is truncated: it holds %d bytes of %d", have, want)
	case have > want:
		return BadFile(path, "it has been altered or damaged: it holds %d bytes too many", have-want)
	}
	return nil
}
