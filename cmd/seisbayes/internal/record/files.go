package record

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// Input is a file that was read. Journals and results store it as JSON, so its keys must stay.
type Input struct {
	Name        string `json:"name"`              // only for messages
	Fingerprint string `json:"fingerprint"`       // the same in every shard
	Digest      string `json:"digest,omitempty"`  // the SHA-256 of what this run read
	Partial     bool   `json:"partial,omitempty"` // a shard read only its part, and what is merged from such has no digest
}

// PipeDigest stands for the digest of an input that cannot be read again.
const PipeDigest = "-"

// Sums gives a line for each input, as sha256sum does.
func Sums(inputs []Input) string {
	lines := make([]string, len(inputs))
	for i, input := range inputs {
		if lines[i] = cmp.Or(input.Digest, input.Fingerprint) + "  " + input.Name; input.Digest == "" {
			lines[i] += " (a fingerprint, as no shard read it all)"
		} else if input.Partial {
			lines[i] += " (the part that this shard read)"
		}
	}
	return strings.Join(lines, "\n")
}

// Input digests a file that has been read, and refuses it as the output. Standard input is "-".
func (r *Record) Input(path string) error {
	if err := r.Guard(path); err != nil {
		return err
	}
	digest := PipeDigest
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() || err != nil && path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		hash := sha256.New()
		if _, err := io.Copy(hash, file); err != nil {
			return err
		}
		digest = fmt.Sprintf("%x", hash.Sum(nil))
	}
	r.Inputs = append(r.Inputs, Input{Name: Printable(path), Fingerprint: digest, Digest: digest})
	return nil
}

// Guard is Writable for the output, where there is one.
func (r *Record) Guard(inputs ...string) error {
	if r.Output == "" {
		return nil
	}
	return r.Writable(r.Output, inputs...)
}

// Writable refuses a path that exists and may not be replaced, or that is one of the job's files or of some more inputs.
func (r *Record) Writable(path string, inputs ...string) error {
	if slices.ContainsFunc(slices.Concat(inputs, r.Files), func(input string) bool { return atomicfile.Same(input, path) }) {
		return notice.WrongCallf("%s: is both an input and the output; choose another name for the output", path)
	}
	return atomicfile.Check(path, r.Replace)
}

// Write makes a file that is whole or absent.
func (r *Record) Write(path string, fill func(io.Writer) error) error {
	return atomicfile.Write(path, r.Replace, fill)
}
