package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/submit"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert"
)

func init() {
	register(cmdline.Command{
		Name:  "submit",
		Usage: "run an inversion on a Slurm cluster",
		Args:  "invert KIND ... -o OUT.h5",
		Description: `Checks the inversion, then queues its shards as a job array, and a job that merges them into OUT.h5. Logs
and parts go to the folder OUT.h5.slurm. A requeued task goes on from where it stopped. After a failure, --status names
the shards and their errors, and the same command reruns only those.

Reads: Those that the inversion reads.

Writes: None.

Limits: Every node must see this binary, the inputs and the output's folder under the same names. The check runs the
inversion for at most 10 s, so on a large survey some errors show only in the tasks. With --time it takes up to 10 s more,
to estimate a task's time; a --time or --memory far below the estimate is refused.

Examples:
  seisbayes submit --shards 200 --cores 8 --time 2:00:00 invert prestack gathers.sgy --well a.las,cdp=120 -o survey.h5
  seisbayes submit --status survey.h5`,
		Wraps:   "invert",
		Declare: submitFlags,
	})
}

func submitFlags(c *cmdline.Call) cmdline.Body {
	var o submit.Options
	var status, merge string
	c.Flag(&o.Shards, "shards", "split the data into `N` shares").Else(fmt.Sprintf("%d, or as before in a rerun", submit.DefaultShards)).Within(1, slurm.MostShards)
	var passed []string
	forSbatch := func(name, theirs, usage string) {
		c.Text(name, usage, func(text string) error {
			if text == "" && (name == "partition" || name == "account") { // as from a script's empty variable
				return nil
			}
			passed = append(passed, "--"+theirs+"="+text)
			return slurm.CheckOption(passed[len(passed)-1])
		}).Else("the cluster's")
	}
	forSbatch("partition", "partition", "the partition's `NAME`")
	forSbatch("account", "account", "the `NAME` of the account to charge")
	forSbatch("time", "time", "the `LIMIT` of each task, as MINUTES, HOURS:MINUTES:SECONDS or DAYS-HOURS")
	c.Flag(&o.Cores, "cores", "`N` cores for each task").Else("the cluster's").Within(1, mostWorkers).Aside()
	forSbatch("memory", "mem", "the `SIZE` of each task's memory, such as 800M or 4G")
	c.Flag(&o.AtOnce, "at-once", "run at most `N` tasks at a time").Else("any number").Within(1, slurm.MostShards)
	c.Flag(&o.Options, "sbatch", "a further long `OPTION` of sbatch, as in --sbatch=--qos=long; repeat it for each").Read(slurm.CheckOption)
	c.Flag(&o.DryRun, "dry-run", "print the scripts, and submit nothing").Aside()
	asked := []*cmdline.Flag{
		c.Flag(&status, "status", "say how far the job for `OUT.h5` has come, and what failed"),
		c.Flag(&merge, "merge", "merge the finished shards of `OUT.h5` here and now, as the last job does"),
	}
	c.Refuse(func() bool {
		return (asked[0].Given || asked[1].Given) && (len(c.Files) > 0 || len(c.AsGiven()) > 1 || o.Cores > 0 || o.DryRun || status+merge == "")
	}, "give --status or --merge alone, with the output's name: seisbayes submit --status OUT.h5")
	return func(ctx context.Context, r *record.Record) error {
		if status != "" {
			return submit.Status(ctx, r, status)
		} else if merge != "" {
			return submit.Merge(ctx, r, merge)
		}
		o.Options, o.Job.Clusters = append(o.Options, passed...), slurm.ChosenClusters()
		if err := readInversion(c, &o); err != nil {
			return err
		}
		err := submit.Queue(ctx, r, o)
		if line := slurm.Quote("seisbayes", "submit", "--status", o.Folder.Output); err == nil && !o.DryRun { // which the shell must get whole
			c.Show(notice.Remark("submit.follow", "follow it with: {command}", line), "follow it with: "+line)
		}
		return err
	}
}

// readInversion reads the inversion's line as the inversion would, and puts it into the options. A job file is read
// now, so that editing it cannot change tasks that are still waiting.
func readInversion(c *cmdline.Call, o *submit.Options) error {
	line := c.Files
	if len(line) == 0 || line[0] != "invert" {
		command, err := cmdline.JobCommand(line)
		if err := cmp.Or(err, cmdline.Wrong(!strings.HasPrefix(command, "invert "), "give an inversion to run: seisbayes submit [FLAGS] invert KIND ... -o OUT.h5")); err != nil {
			return err
		}
		line = append(strings.Fields(command), line...)
	}
	inversion, err := c.App.Parse(line, c.Answer())
	if err := cmp.Or(err, cmdline.Wrong(inversion == nil, "give an inversion to run; see `seisbayes submit --help`")); err != nil {
		return err
	}
	shard := inversion.Find("shard")
	workers, _ := strconv.Atoi(inversion.Find("workers").Texts()[0])
	o.Cores, c.Output, c.Replace, c.Files = cmp.Or(o.Cores, workers), inversion.Output, inversion.Replace, inversion.Files
	o.Reads, err = inversion.InputPaths()
	if err := cmp.Or(cmdline.Wrong(shard.Given, "--shard %s: submit gives each task its shard; give their number with --shards", shard.Texts()[0]),
		cmdline.Wrong(workers != 0 && workers != o.Cores, "--workers %d: a task uses the cores that it is given; give --cores alone", workers), inversion.Guard(), err); err != nil {
		return err
	}
	for _, file := range inversion.Files {
		input, err := survey.ParseInput(file)
		if err != nil {
			return notice.WrongCall{Err: err}
		}
		o.Reads = append(o.Reads, input.Path)
	}
	o.Command, o.Inputs, o.Job.Replace = append(strings.Fields(inversion.Command), inversion.AsGiven()...), inversion.Files, inversion.Replace
	o.Trial = func(shard invert.Shard, output string) []string {
		return []string{"--shard=" + shard.String(), "--workers=1", "--output=" + output, "--json", "--"}
	}
	var errDirectory, errProgram error
	o.Folder, err = slurm.FolderOf(inversion.Output)
	o.Directory, errDirectory = os.Getwd()
	o.Program, errProgram = os.Executable()
	o.Job.Inversion, o.Job.Command = slurm.Quote(slices.Concat([]string{o.Directory}, o.Command, o.Inputs)...), commandAgain(c, o.Plan)
	return cmp.Or(err, errDirectory, errProgram)
}

// commandAgain returns a shell's line that repeats the submission from any folder, whatever becomes of its job file.
func commandAgain(c *cmdline.Call, plan slurm.Plan) string {
	words := slices.Concat([]string{plan.Program, "submit"}, plan.Command, []string{"--output=" + plan.Folder.Output}, c.AsGiven())
	if plan.Cores > 0 {
		words = append(words, fmt.Sprintf("--cores=%d", plan.Cores))
	}
	if plan.Job.Replace {
		words = append(words, "--force")
	}
	if slices.ContainsFunc(plan.Inputs, func(input string) bool { return strings.HasPrefix(input, "-") }) {
		words = append(words, "--")
	}
	return "cd " + slurm.Quote(plan.Directory) + " && " + slurm.Quote(append(words, plan.Inputs...)...)
}
