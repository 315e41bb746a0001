// Package record is what the body of a command has in place of flags and a terminal: how it was called, its files, and
// a way to send notices back.
package record

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// Job is how a command was called, as its outputs keep it.
type Job struct {
	Version  string            // of the program
	Command  string            // such as "invert prestack"
	Line     string            // as it was typed
	TOML     string            // which repeats the call, but for its output
	Files    []string          // named by themselves, and not as an option
	Settings map[string]string // all that bears on the result, with a line for each time that one was repeated
	Folders  []string          // the settings that name a folder of inputs
	Seed     uint64
}

// Listener is the caller's side of a command. A body prints nothing, but speaks through this.
type Listener interface {
	// Say passes a notice on. Several goroutines may call it.
	Say(notice.Notice)
	// Spell names a message's options as the caller does.
	Spell(message string) string
	// Count starts counting towards a total of things, named in the plural.
	Count(what string, total int) Progress
	// Answer is where the answer to a question goes.
	Answer() io.Writer
}

// Progress follows a count.
type Progress interface {
	Add(count int)
	Close()
}

// Record gathers what an output keeps of how it was made, and tells the caller as it goes.
type Record struct {
	Job
	Listener
	Output  string
	Replace bool             // an output that exists
	SUOrder binary.ByteOrder // of an output that is SU; nil for the usual one
	Start   time.Time
	Inputs  []Input
	Notices notice.List // the estimates and warnings so far
	JobFile string      // from which the settings came, unless that is a result

	held    notice.List
	watched []watched
}

// Tell passes notices on, and keeps the estimates and the warnings among them.
func (r *Record) Tell(notices ...notice.Notice) {
	for _, n := range notices {
		n = n.Reworded(r.Spell)
		if r.Say(n); n.Level == notice.Estimate || n.Level == notice.Warning {
			r.Notices.Add(n)
		}
	}
}

// Remark tells of something that needs no action, worded as for notice.New.
func (r *Record) Remark(subject string, code notice.Code, wording string, values ...any) {
	r.Tell(notice.Remark(code, wording, values...).About(subject))
}

// Hold tells warnings at once. It keeps the rest back until the inputs have proved good, so that a refusal stands alone.
func (r *Record) Hold(notices ...notice.Notice) {
	for _, n := range notices {
		if n.Level == notice.Warning {
			r.Tell(n)
		} else {
			r.held.Add(n)
		}
	}
}

// Release tells what was held.
func (r *Record) Release() {
	r.Tell(r.held...)
	r.held = nil
}

// Describe adds the program, the settings, the inputs and the notices to an output's attributes.
func (r *Record) Describe(attributes map[string]any) {
	maps.Copy(attributes, r.Notices.Attributes("estimates"))
	attributes["program_version"], attributes["seed"] = r.Version, r.Seed
	attributes["command"], attributes["job"], attributes["inputs"] = Printable(r.Line), r.TOML, Sums(r.Inputs)
	for name, value := range r.Settings {
		attributes["setting_"+strings.ReplaceAll(name, "-", "_")] = value
	}
}

// Printable keeps text from a user's file on its line, and from steering the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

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
