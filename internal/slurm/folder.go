package slurm

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/journal"
)

// Folder lies beside an output, and holds its job's description, logs and parts.
type Folder struct{ Output string }

// FolderOf returns the same folder by whichever path the output is named.
func FolderOf(output string) (Folder, error) {
	parent, name := filepath.Split(output)
	if !filepath.IsAbs(parent) {
		here, err := os.Getwd()
		if err != nil {
			return Folder{}, err
		}
		parent = here + "/" + parent // Join would resolve .. before the links
	}
	parent, err := filepath.EvalSymlinks(parent)
	if err != nil {
		return Folder{}, atomicfile.Explain(output, err)
	}
	return Folder{filepath.Join(parent, name)}, nil
}

// Path is the folder's own name.
func (f Folder) Path() string { return f.Output + ".slurm" }

// Parts holds the finished shards, and the journals of the others.
func (f Folder) Parts() string { return f.file("parts") }

// Part is the result of a shard.
func (f Folder) Part(shard int) string { return f.file("parts/%d.h5", shard) }

// Log is what a shard printed.
func (f Folder) Log(shard int) string { return f.file("shard-%d.log", shard) }

// MergeLog is what the merge printed.
func (f Folder) MergeLog() string { return f.file(mergeLog) }

func (f Folder) file(format string, a ...any) string {
	return filepath.Join(f.Path(), fmt.Sprintf(format, a...))
}

// The jobs are found by name, since Slurm uses their numbers again.
func (f Folder) arrayName() string {
	digest := sha256.Sum256([]byte(f.Output))
	return fmt.Sprintf("seisbayes-%x", digest[:5])
}

func (f Folder) mergeName() string { return f.arrayName() + "-merge" }

const (
	jobFormat   = "seisbayes-submission"
	mergeLog    = "merge.log"
	failureMark = "== exit status "
)

func slurmLog(job string) string      { return "slurm-" + job + ".log" }
func startMark(submission int) string { return fmt.Sprintf("== submission %d, job ", submission) }

// Job is what the folder keeps from one submission to the next.
type Job struct {
	Format     string `json:"format"`
	Version    int    `json:"version"`
	Shards     int    `json:"shards"`
	Submission int    `json:"submission"` // counts from 1
	Inversion  string `json:"inversion"`  // the directory, the settings and the inputs, quoted
	Command    string `json:"command"`    // the shell's line that submits the job again
	Replace    bool   `json:"replace"`    // whether the merge may replace the output
	Merged     bool   `json:"merged"`

	Clusters Clusters `json:"clusters,omitempty"` // where the jobs are
}

// Read returns the folder's job, which has no shards where nothing was submitted.
func (f Folder) Read() (job Job, err error) {
	path := f.file("job.json")
	text, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return job, nil
	case err != nil:
		return job, err
	case json.Unmarshal(text, &job) != nil || job.Format != jobFormat || job.Shards < 1 || job.Shards > MostShards:
		return Job{}, fmt.Errorf("%s: is damaged; remove it and submit the same command again, which keeps the finished shards", path)
	case job.Version != 1:
		return Job{}, fmt.Errorf("%s: is of version %d; use the later seisbayes that wrote it", path, job.Version)
	}
	return job, nil
}

// MostShards keeps a task's script, which lists the shards, far below Slurm's limit on its size.
const MostShards = 100_000

// Write stores the job.
func (f Folder) Write(job Job) error {
	job.Format, job.Version = jobFormat, 1
	return atomicfile.Write(f.file("job.json"), true, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(job)
	})
}

// Lock makes the folder, and keeps a second submission out until the result is closed.
func (f Folder) Lock() (io.Closer, error) {
	if err := os.MkdirAll(f.Path(), 0o777); err != nil {
		return nil, atomicfile.Explain(f.Path(), err)
	}
	lock, err := journal.Open(f.file("lock"))
	if errors.Is(err, atomicfile.ErrBusy) {
		return nil, fmt.Errorf("%s: is being submitted by another seisbayes; see `seisbayes submit --status`, or if that one has died with its machine, delete %s", f.Output, f.file("lock"))
	}
	return lock, err
}

// HoldsWork says whether any shard has left a part or a journal.
func (f Folder) HoldsWork() bool {
	entries, _ := os.ReadDir(f.Parts()) // no folder, no work
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		return strings.HasSuffix(entry.Name(), ".h5") || strings.HasSuffix(entry.Name(), ".journal")
	})
}

// Left lists the shards that have no part. A part gets its name only when it is whole.
func (f Folder) Left(shards int) (left []int) {
	for shard := 1; shard <= shards; shard++ {
		if info, err := os.Stat(f.Part(shard)); err != nil || !info.Mode().IsRegular() {
			left = append(left, shard)
		}
	}
	return left
}

// Fate says from the logs why a submission left a shard unfinished, and whether the inversion itself failed.
func (f Folder) Fate(shard, submission int) (why string, failed bool) {
	text, _ := os.ReadFile(f.Log(shard)) // no log, no start
	start := strings.LastIndex(string(text), startMark(submission))
	if start < 0 {
		return "did not start", false
	}
	head, said, _ := strings.Cut(string(text[start+len(startMark(submission)):]), "\n")
	said, status, failed := strings.Cut(said, failureMark)
	job, _, _ := strings.Cut(head, ",")
	why = lastLine(said)
	if _, crash, crashed := strings.Cut("\n"+said, "\npanic: "); crashed {
		why, _, _ = strings.Cut("panic: "+crash, "\n")
	}
	if failed {
		why = strings.TrimSpace(fmt.Sprintf("%s (exit status %s)", strings.TrimPrefix(why, "seisbayes: "), strings.TrimSpace(status)))
	} else {
		why = "was stopped"
	}
	// Slurm's own log tells of a time limit, a lack of memory or a cancellation.
	slurms, _ := os.ReadFile(f.file("%s", slurmLog(job)))
	if line := lastLine(string(slurms)); line != "" {
		why += "; " + line
	}
	return why, failed
}

// MergeFate returns the last line that the merge printed.
func (f Folder) MergeFate() string {
	text, _ := os.ReadFile(f.MergeLog())
	return cmp.Or(strings.TrimPrefix(lastLine(string(text)), "seisbayes: "), "nothing")
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
