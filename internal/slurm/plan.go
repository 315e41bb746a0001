package slurm

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Plan is one submission: the shards that are still to do, and then the merge.
type Plan struct {
	Folder     Folder
	Job        Job
	Left       []int    // the shards to run, counted from 1
	ArrayLimit int      // see ArrayLimit
	AtOnce     int      // the most tasks that run together, or 0 for any number
	Cores      int      // of a task, or 0 for the cluster's default
	Options    []string // of sbatch, for the array and the merge alike

	Directory, Program string
	Command            []string // the inversion's name and its flags
	Inputs             []string
}

// Tasks returns the size of the array. Shards beyond the cluster's limit are dealt to the tasks in turn.
func (p Plan) Tasks() int { return min(len(p.Left), max(p.ArrayLimit, 1)) }

// options returns what both jobs ask for. Of two equal options sbatch takes the later, so the user's come first.
func (p Plan) options(name, log string) []string {
	// The log's whole path is a pattern, in which %% stands for %. A backslash turns patterns off and is itself dropped,
	// so Slurm's own lines are given up there; the scripts write the other logs themselves.
	pattern := strings.ReplaceAll(p.Folder.Path(), "%", "%%") + "/" + log
	if strings.Contains(pattern, `\`) {
		pattern = os.DevNull
	}
	return slices.Concat(p.Options, p.Job.Clusters.option(), []string{
		"--parsable", "--job-name=" + name, "--nodes=1", "--ntasks=1", "--requeue",
		"--chdir=" + p.Directory, "--output=" + pattern, "--open-mode=append",
	})
}

const taskScript = `#!/bin/sh
# Slurm ends a task with SIGTERM. The trap makes the shell wait while the inversion saves its journal.
trap 'exit 143' TERM
cd %[1]s || exit
folder=%[2]s
status=0 place=0
for shard in %[3]s; do
	if [ $((place %% %[4]d)) -eq %[5]s ]; then
		{
			echo "%[6]s$SLURM_JOB_ID, on $(uname -n) with $SLURM_CPUS_ON_NODE cores, $(date)"
			%[7]s \
				--shard="$shard/%[8]d" --resume --workers="$SLURM_CPUS_ON_NODE" --output="$folder/parts/$shard.h5" -- %[9]s ||
				{ echo "%[10]s$?"; status=1; }
		} >>"$folder/shard-$shard.log" 2>&1 || status=1
	fi
	place=$((place + 1))
done
exit $status
`

// Array returns the job that runs the shards.
func (p Plan) Array() Batch {
	options, task := p.options(p.Folder.arrayName(), slurmLog("%j")), "0"
	if p.Cores > 0 {
		options = append(options, fmt.Sprintf("--cpus-per-task=%d", p.Cores))
	}
	if p.ArrayLimit > 0 {
		array := fmt.Sprintf("--array=0-%d", p.Tasks()-1)
		if p.AtOnce > 0 {
			array += "%" + strconv.Itoa(p.AtOnce)
		}
		options, task = append(options, array), `"$SLURM_ARRAY_TASK_ID"`
	}
	return Batch{options, fmt.Sprintf(taskScript,
		Quote(p.Directory), Quote(p.Folder.Path()), strings.Trim(fmt.Sprint(p.Left), "[]"), p.Tasks(), task,
		startMark(p.Job.Submission), Quote(p.Program)+" "+Quote(p.Command...), p.Job.Shards, Quote(p.Inputs...), failureMark)}
}

// Merge returns the job that follows the given array, if there is one. It runs however the array ends: a merge that
// waited for success would stay in the queue for ever, and could not say what failed.
func (p Plan) Merge(array string) Batch {
	options := append(p.options(p.Folder.mergeName(), mergeLog), "--cpus-per-task=1")
	if array != "" {
		options = append(options, "--dependency=afterany:"+array)
	}
	return Batch{options, fmt.Sprintf("#!/bin/sh\nexec >>%s 2>&1\necho \"%s$SLURM_JOB_ID, $(date)\"\nexec %s\n",
		Quote(p.Folder.MergeLog()), startMark(p.Job.Submission), Quote(p.Program, "submit", "--merge", p.Folder.Output))}
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./:,+-][A-Za-z0-9_./:,+=@%-]*$`)

// Quote returns the text that a POSIX shell reads as exactly these words. It is valid UTF-8, and has no control
// character but newlines, so it can be printed, stored and pasted.
func Quote(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quoteWord(word)
	}
	return strings.Join(quoted, " ")
}

func quoteWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	text := []byte{'\''}
	for word != "" {
		r, size := utf8.DecodeRuneInString(word)
		switch {
		case r == '\'':
			text = append(text, `'\''`...)
		case r == utf8.RuneError || unicode.IsControl(r) && r != '\n': // $(...) would drop a newline
			for _, b := range []byte(word[:size]) {
				text = fmt.Appendf(text, `'"$(printf '\%03o')"'`, b)
			}
		default:
			text = append(text, word[:size]...)
		}
		word = word[size:]
	}
	return string(text) + "'"
}
