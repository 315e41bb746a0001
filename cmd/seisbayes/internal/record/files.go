package record

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// This file keeps outputs off a command's inputs, and inputs from changing unnoticed.

// watched is an input as it was before it was read.
type watched struct {
	path     string
	was      fs.FileInfo
	streamed bool
}

// stat takes "-" for standard input, which a shell may have opened on a file.
func stat(path string) (fs.FileInfo, error) {
	if path == "-" {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

// Watch notes the present state of some inputs. It passes over what is not an ordinary file.
func (r *Record) Watch(paths ...string) { r.watch(false, paths) }

func (r *Record) watch(streamed bool, paths []string) {
	for _, path := range paths {
		if info, err := stat(path); err == nil && info.Mode().IsRegular() {
			r.watched = append(r.watched, watched{path, info, streamed})
		}
	}
}

// Guard watches some inputs, and refuses the output, where there is one, unless it is Writable.
func (r *Record) Guard(inputs ...string) error {
	if r.Watch(inputs...); r.Output == "" {
		return nil
	}
	return r.Writable(r.Output)
}

// Stream is Guard for an input that is read all through the run.
func (r *Record) Stream(input string) error {
	r.watch(true, []string{input})
	return r.Guard()
}

// Writable refuses a path that exists and may not be replaced, or that is an input or the job file.
func (r *Record) Writable(path string) error {
	if there, err := os.Stat(path); err == nil && slices.ContainsFunc(r.watched, func(w watched) bool { return os.SameFile(w.was, there) }) {
		return notice.WrongCallf("%s: is both an input and the output; choose another name for the output", path)
	} else if atomicfile.Same(r.JobFile, path) {
		return notice.WrongCallf("%s: is both the job file and the output; choose another name for the output", path)
	}
	return atomicfile.Check(path, r.Replace)
}

// Unchanged fails if an input has been written to or replaced. Ask it before an output gets its name.
func (r *Record) Unchanged() error { return r.unchanged(true) }

// StreamsUnchanged is Unchanged for the inputs of Stream alone, and is quick enough to ask for each trace.
func (r *Record) StreamsUnchanged() error { return r.unchanged(false) }

func (r *Record) unchanged(all bool) error {
	for _, w := range r.watched {
		if !all && !w.streamed {
			continue
		}
		// One that was moved or deleted is still read as it was.
		if now, err := stat(w.path); err == nil && (!os.SameFile(now, w.was) || now.Size() != w.was.Size() || !now.ModTime().Equal(w.was.ModTime())) {
			return fmt.Errorf("%s: has changed during the run, so no output is written; wait until nothing is writing to it", w.path)
		}
	}
	return nil
}

// Write makes a file that is whole or absent.
func (r *Record) Write(path string, fill func(io.Writer) error) error {
	if err := r.Writable(path); err != nil {
		return err
	}
	return atomicfile.Write(path, r.Replace, func(w io.Writer) error {
		err := fill(w)
		return cmp.Or(r.Unchanged(), err) // a change is the likely cause of any other failure
	})
}
