// Package slurm runs the shards of an inversion as a Slurm job array, through Slurm's own commands.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Present returns an error unless Slurm's commands can be run.
func Present() error {
	for _, program := range []string{"sbatch", "scontrol", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("Slurm's %s is not on the PATH; run this on a login node of a Slurm cluster, "+ //nolint:staticcheck // a proper name
				"or see the scripts with --dry-run", program)
		}
	}
	return nil
}

// Requeued says whether this process is part of a job that Slurm has ended and started again.
func Requeued() bool {
	restarts, _ := strconv.Atoi(os.Getenv("SLURM_RESTART_COUNT"))
	return restarts > 0
}

// interfering matches the variables that would hide jobs from squeue and scancel, or change the shape of a job.
// Each call names its own clusters.
var interfering = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SLURM_CLUSTERS=|SBATCH_(ARRAY_INX|WAIT|ERROR|CLUSTERS|NO_REQUEUE)=)`)

// Clusters is names with commas between, or "all". Of several, sbatch picks one for each job. Empty is the local cluster.
type Clusters string

// ChosenClusters returns those to which the environment sends sbatch.
func ChosenClusters() Clusters {
	return Clusters(cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS")))
}

// Several says whether sbatch has a choice.
func (c Clusters) Several() bool { return c == "all" || strings.Contains(string(c), ",") }

func (c Clusters) option() []string {
	if c == "" {
		return nil
	}
	return []string{"--clusters=" + string(c)}
}

// CancelLine returns the shell's line that ends some jobs.
func (c Clusters) CancelLine(jobs ...string) string {
	return Quote(slices.Concat([]string{"scancel"}, c.option(), jobs)...)
}

// call runs one of Slurm's commands, with no shell between, and returns what it printed.
func call(ctx context.Context, input, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaint
	command.Env = slices.DeleteFunc(os.Environ(), interfering.MatchString)
	printed, err := command.Output()
	if err != nil {
		said := strings.ReplaceAll(strings.TrimSpace(complaint.String()), program+": error: ", "")
		return "", cmp.Or(ctx.Err(), fmt.Errorf("%s: %s", program, cmp.Or(strings.ReplaceAll(said, "\n", "; "), err.Error())))
	}
	return string(printed), nil
}

// DefaultArrayLimit is the MaxArraySize of a cluster that does not set it.
const DefaultArrayLimit = 1001

// ArrayLimit returns the most tasks that an array numbered from 0 may have. It is 0 where arrays are turned off.
func (c Clusters) ArrayLimit(ctx context.Context) (int, error) {
	if c == "all" { // scontrol takes one cluster at a time, and the local one stands for the rest
		c = ""
	}
	var limits []int
	for name := range strings.SplitSeq(string(c), ",") {
		config, err := call(ctx, "", "scontrol", append(Clusters(name).option(), "show", "config")...)
		if err != nil {
			return 0, err
		}
		limits = append(limits, arrayLimitIn(config))
	}
	return slices.Min(limits), nil
}

var arrayLimits = regexp.MustCompile(`(?im)^(MaxArraySize\s*=\s*|SchedulerParameters\s*=.*\bmax_array_tasks=)(\d+)`)

func arrayLimitIn(config string) int {
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if limit, err := strconv.Atoi(match[2]); err == nil {
			limits = append(limits, limit)
		}
	}
	if limits == nil {
		return DefaultArrayLimit
	}
	return slices.Min(limits)
}

// Batch is one call of sbatch. The options are its arguments and not #SBATCH lines, which cannot hold every text.
type Batch struct {
	Options []string
	Script  string
}

// String returns the call as a shell would make it.
func (b Batch) String() string {
	end := "END"
	for strings.Contains(b.Script, end) {
		end += "_"
	}
	return fmt.Sprintf("sbatch %s <<'%s'\n%s%s\n", Quote(b.Options...), end, b.Script, end)
}

// A site's wrapper may print lines of its own around the number.
var jobNumber = regexp.MustCompile(`(?m)^(\d+)(?:;(.*))?$`)

// Submit queues the batch, and returns its job's number and any cluster that sbatch names. It cannot be interrupted,
// lest a job be queued unnoticed.
func (b Batch) Submit(ctx context.Context) (job string, on Clusters, err error) {
	printed, err := call(context.WithoutCancel(ctx), b.Script, "sbatch", b.Options...)
	if err != nil {
		return "", "", err
	}
	match := jobNumber.FindStringSubmatch(printed)
	if match == nil {
		return "", "", fmt.Errorf("sbatch: printed %q in place of a job's number; look for the job with squeue", printed)
	}
	return match[1], Clusters(strings.TrimSpace(match[2])), nil
}

// Cancel ends a job, or every task of an array.
func (c Clusters) Cancel(ctx context.Context, job string) error {
	_, err := call(context.WithoutCancel(ctx), "", "scancel", append(c.option(), job)...)
	return err
}

// Queued is a job, or some tasks of an array, that waits or runs.
type Queued struct {
	Job   string // the number of the job, or of the whole array
	Merge bool
	State string // with the reason for a wait
}

// Queue lists the jobs that work on the folder.
func (f Folder) Queue(ctx context.Context, on Clusters) (jobs []Queued, err error) {
	printed, err := call(ctx, "", "squeue", append(on.option(),
		"--noheader", "--all", "--array", "--name="+f.arrayName()+","+f.mergeName(), "--format=%F|%j|%T|%r")...)
	for line := range strings.Lines(printed) {
		if fields := strings.SplitN(strings.TrimSpace(line), "|", 4); len(fields) == 4 {
			state := strings.ToLower(fields[2])
			if state == "pending" && fields[3] != "None" {
				state += " (" + fields[3] + ")"
			}
			jobs = append(jobs, Queued{fields[0], fields[1] == f.mergeName(), state})
		}
	}
	return jobs, err
}
