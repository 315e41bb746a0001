// Package submit runs an inversion on a Slurm cluster.
package submit

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/journal"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
	"github.com/seisbayes/seisbayes/invert"
)

// DefaultShards is the number of shards of a job that has not been submitted before.
const DefaultShards = 16

// Options are those of Queue.
type Options struct {
	slurm.Plan          // with its command line, its resources, its folder and what its job stores of the command
	Shards     int      // 0 is DefaultShards, or as before in a rerun
	Reads      []string // the inversion's files
	DryRun     bool     // give the scripts as the answer, and submit nothing
	// Trial returns what makes the inversion run a shard to an output on one core, and answer with its notices in JSON.
	Trial func(shard invert.Shard, output string) []string
}

// Queue checks an inversion, then queues its shards and their merge. The answer is the number of the merge's job.
func Queue(ctx context.Context, r *record.Record, o Options) (err error) {
	if err := checkInputs(r, o.Reads); err != nil {
		return err
	}
	if o.ArrayLimit = slurm.DefaultArrayLimit; o.DryRun {
		return dryRun(ctx, r, o)
	}
	if err := slurm.Present(); err != nil {
		return err
	}
	if o.ArrayLimit, err = slurm.ArrayLimit(ctx); err != nil {
		return err
	}
	if err := tryInversion(ctx, r, o); err != nil {
		return err
	}
	lock, err := o.Folder.Lock()
	if err != nil {
		return err
	}
	defer func() { _ = lock.Close() }()
	if err := refuseQueued(ctx, o.Folder); err != nil {
		return err
	}
	if err := refuseLocalRun(o.Plan); err != nil {
		return err
	}
	if err := findWorkLeft(r, &o.Plan, o.Shards); err != nil {
		return err
	}
	return queue(ctx, r, o.Plan)
}

func refuseQueued(ctx context.Context, folder slurm.Folder) error {
	waiting, err := folder.Queue(ctx)
	if len(waiting) == 0 {
		return err
	}
	var jobs []string
	for _, queued := range waiting {
		jobs = append(jobs, queued.Job)
	}
	slices.Sort(jobs)
	return fmt.Errorf("%s: its job is still in the queue; wait for it, or end it with `scancel %s`, which keeps the finished work",
		folder.Output, strings.Join(slices.Compact(jobs), " "))
}

// refuseLocalRun finds now what would otherwise stop the merge, after all the shards have run.
func refuseLocalRun(plan slurm.Plan) error {
	output := plan.Folder.Output
	local, err := journal.Open(atomicfile.Beside(output, run.JournalEnding))
	if errors.Is(err, atomicfile.ErrBusy) {
		return fmt.Errorf("%s: a run outside the queue is writing it now; stop that run, or choose another name; %s",
			output, run.StaleLockCure(atomicfile.Beside(output, run.JournalEnding)))
	} else if err != nil {
		return err
	}
	if local.HoldsWork() && !plan.Job.Replace {
		err = fmt.Errorf("%s: an unfinished run has left its work in %s, which shards cannot use; finish that run with ‹resume›, "+
			"or give ‹replace› to submit all the same, and the merge will delete that work", output, local.Path())
	}
	return cmp.Or(err, local.Close())
}

// findWorkLeft completes the plan from what earlier submissions left in the folder.
func findWorkLeft(r *record.Record, plan *slurm.Plan, shards int) error {
	folder, job := plan.Folder, &plan.Job
	earlier, err := folder.Read()
	if err != nil {
		return err
	}
	job.Shards, job.Submission = shards, earlier.Submission+1
	if job.Inversion == earlier.Inversion {
		job.Shards = cmp.Or(job.Shards, earlier.Shards)
	}
	job.Shards = cmp.Or(job.Shards, DefaultShards)
	if earlier.Shards > 0 && folder.HoldsWork() {
		const cure = "or remove the folder to start afresh"
		if job.Inversion != earlier.Inversion {
			return fmt.Errorf("%s: holds work on other inputs or settings; finish it with the command that `seisbayes submit ‹status›` prints, %s", folder.Path(), cure)
		}
		if job.Shards != earlier.Shards {
			return fmt.Errorf("%s: holds work in %d shards, not %d; give ‹shards› %[2]d, %[4]s", folder.Path(), earlier.Shards, job.Shards, cure)
		}
	}
	plan.Left = folder.Left(job.Shards)
	if len(plan.Left) < job.Shards {
		r.Remark("", "submit.left", "{finished} of {shards} shards are finished already; left to run: {left}", job.Shards-len(plan.Left), job.Shards, shardRanges(plan.Left))
	}
	if tasks := plan.Tasks(); tasks < len(plan.Left) {
		r.Tell(notice.Warn("submit.array-limit", "the cluster's arrays hold at most {tasks} tasks, so a task runs up to {shards} shards in turn",
			plan.ArrayLimit, (len(plan.Left)+tasks-1)/tasks).Advise("‹time› must cover them all"))
	}
	return nil
}

func dryRun(ctx context.Context, r *record.Record, o Options) error {
	plan := o.Plan
	if err := tryInversion(ctx, r, o); err != nil {
		return err
	}
	if slurm.Present() != nil {
		r.Remark("", "submit.no-slurm", "there is no Slurm here, so arrays are taken to hold {tasks} tasks", plan.ArrayLimit)
	} else if limit, err := slurm.ArrayLimit(ctx); err != nil {
		r.Tell(notice.Warn("submit.no-slurm", "{}; arrays are taken to hold {tasks} tasks", err, plan.ArrayLimit))
	} else {
		plan.ArrayLimit = limit
	}
	if err := findWorkLeft(r, &plan, o.Shards); err != nil {
		return err
	}
	array := ""
	if len(plan.Left) > 0 {
		array = "ARRAY_JOB"
		fmt.Fprintln(r.Answer(), plan.Array())
	}
	_, err := fmt.Fprint(r.Answer(), plan.Merge(array))
	return err
}

func queue(ctx context.Context, r *record.Record, plan slurm.Plan) (err error) {
	folder := plan.Folder
	if err := os.MkdirAll(folder.Parts(), 0o777); err != nil {
		return atomicfile.Explain(folder.Parts(), err)
	}
	if err := cmp.Or(ctx.Err(), folder.Write(plan.Job)); err != nil {
		return err
	}
	array := ""
	if len(plan.Left) > 0 {
		if array, err = plan.Array().Submit(ctx); err != nil {
			return fmt.Errorf("%s: was not submitted: %w", folder.Output, err)
		}
	}
	merge, err := plan.Merge(array).Submit(ctx)
	switch {
	case err != nil && array == "":
		return fmt.Errorf("%s: the merge was not submitted: %w", folder.Output, err)
	case err != nil:
		if stuck := slurm.Cancel(ctx, array); stuck != nil {
			return fmt.Errorf("%s: the merge was not submitted: %w; array %s runs on without it (%w); when it ends, submit the same command again", folder.Output, err, array, stuck)
		}
		return fmt.Errorf("%s: the merge was not submitted, so array %s was cancelled: %w", folder.Output, array, err)
	case array != "":
		r.Remark("", "submit.array", "job {job} runs {left} of {shards} shards as an array of {tasks}", array, len(plan.Left), plan.Job.Shards, plan.Tasks())
	}
	r.Remark("", "submit.merge", "job {job} merges the shards; the logs are in {folder}", merge, folder.Path())
	_, err = fmt.Fprintln(r.Answer(), merge) // for a script that queues more work behind the result
	return err
}

// checkInputs makes the checks that an inversion makes only after it has scanned the survey, which may take hours.
func checkInputs(r *record.Record, paths []string) error {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s: cannot be read: %w; check its name", path, errors.Unwrap(err))
		} else if !info.Mode().IsRegular() {
			return fmt.Errorf("%s: is a folder, a pipe or a device; every task must be able to read it, so give an ordinary file", path)
		}
		if err := r.Guard(path); err != nil {
			return err
		}
	}
	return nil
}

// trialTime bounds the work that is done on the login node.
const trialTime = 10 * time.Second

// tryInversion runs the last of a million shards, which is empty or nearly so, and returns the inversion's own refusal.
func tryInversion(ctx context.Context, r *record.Record, o Options) error {
	scratch, err := os.MkdirTemp("", "seisbayes-trial-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	limited, cancel := context.WithTimeout(ctx, trialTime)
	defer cancel()
	trial := o.Trial(invert.Shard{Index: run.MostShards, Count: run.MostShards}, filepath.Join(scratch, "trial.h5"))
	answer, err := exec.CommandContext(limited, o.Program, slices.Concat(o.Command, trial, o.Inputs)...).Output()
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	if limited.Err() != nil {
		r.Remark("", "submit.trial-cut", "a trial of the inversion met no error in its first {time}; the tasks check the rest", trialTime)
		return nil
	}
	var said struct{ Notices notice.List }
	_ = json.Unmarshal(answer, &said) // a trial that was killed says nothing
	if failures := said.Notices.At(notice.Failure); len(failures) > 0 && failures[0].Code == notice.Refused {
		return notice.WrongCall{Err: errors.New(failures[0].String())}
	} else if len(failures) > 0 {
		return errors.New(failures[0].String())
	}
	return fmt.Errorf("a trial of the inversion failed: %w; run it without submit to see why", err)
}
