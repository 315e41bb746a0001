package slurm

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// This file reads sbatch's options as sbatch does, which takes any start of a long option's name for the whole.

// reserved are the options that would undo a plan, hide its jobs, or keep sbatch from giving a job's number.
var reserved = strings.Fields(`array chdir clusters error help job-name nodes no-requeue ntasks open-mode output quiet test-only
	usage version wait wrap`)

// valued are the other options that must have a value. With none, they would take the next option for it.
var valued = strings.Fields(`account acctg-freq batch bb bbf begin cluster-constraint comment constraint container container-id
	core-spec cores-per-socket cpu-freq cpus-per-gpu cpus-per-task deadline delay-boot dependency distribution exclude export
	export-file extra extra-node-info gid gpu-bind gpu-freq gpus gpus-per-node gpus-per-socket gpus-per-task gres gres-flags hint input
	kill-on-invalid-dep licenses mail-type mail-user mcs-label mem mem-bind mem-per-cpu mem-per-gpu mincpus network nodefile nodelist
	ntasks-per-core ntasks-per-gpu ntasks-per-node ntasks-per-socket partition power prefer priority profile qos reservation signal
	sockets-per-node switches thread-spec threads-per-core time time-min tmp tres-bind tres-per-task uid wait-all-nodes wckey`)

// meant returns the first of some options that a name is, or is the start of.
func meant(name string, options []string) (string, bool) {
	i := slices.IndexFunc(options, func(option string) bool { return strings.HasPrefix("--"+option, name) })
	if i < 0 {
		return "", false
	}
	return "--" + options[i], true
}

// CheckOption refuses an option that a user may not add to a plan.
func CheckOption(option string) error {
	name, value, _ := strings.Cut(option, "=")
	if !strings.HasPrefix(name, "--") || name == "--" || strings.Contains(name, " ") {
		return errors.New("give one long option with its value joined to it, as in --sbatch=--qos=long")
	}
	if whole, is := meant(name, reserved); is && whole == name {
		return fmt.Errorf("submit must decide %s itself; leave it out", name)
	} else if is {
		return fmt.Errorf("sbatch could take that for %s, which submit must decide itself; leave it out, or spell out another option", whole)
	}
	if whole, is := meant(name, valued); is && value == "" {
		return fmt.Errorf("lacks its value; join that to it, as in --sbatch=%s=VALUE", whole)
	}
	return new(Request).read(option)
}

// Request is what each task asks for. Zero is no limit, or the cluster's own.
type Request struct {
	Time      time.Duration
	TimeText  string // as it was written
	MemoryMiB int
	Cores     int
}

// Request returns what the plan's options mean to Slurm.
func (p Plan) Request() (r Request) {
	for _, option := range p.Options {
		_ = r.read(option) // CheckOption has passed it
	}
	if p.Cores > 0 {
		r.Cores = p.Cores
	}
	return r
}

func (r *Request) read(option string) (err error) {
	switch name, value, _ := strings.Cut(option, "="); name {
	case "--time":
		r.TimeText = value
		r.Time, err = parseTime(value)
	case "--mem":
		r.MemoryMiB, err = parseMemory(value)
	case "--cpus-per-task":
		r.Cores, _ = strconv.Atoi(value) // sbatch refuses anything else
	}
	return err
}

var (
	timeForm   = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,6}(?::\d{1,6}){0,2})$`)
	memoryForm = regexp.MustCompile(`^(\d{1,12})(?:([KMGT])B?)?$`)
)

// parseTime reads M, M:S, H:M:S, D-H, D-H:M or D-H:M:S, and rounds up to a minute.
func parseTime(text string) (time.Duration, error) {
	if slices.Contains([]string{"infinite", "unlimited", "-1"}, strings.ToLower(text)) {
		return 0, nil
	}
	match := timeForm.FindStringSubmatch(text)
	if match == nil {
		return 0, errors.New("not a time of Slurm's; write MINUTES, HOURS:MINUTES:SECONDS or DAYS-HOURS")
	}
	parts, units := strings.Split(match[2], ":"), []time.Duration{time.Hour, time.Minute, time.Second}
	if match[1] == "" && len(parts) < 3 {
		units = units[1:]
	}
	days, _ := strconv.Atoi(match[1]) // none is 0
	limit := time.Duration(days) * 24 * time.Hour
	for i, part := range parts {
		count, _ := strconv.Atoi(part) // it is digits
		limit += time.Duration(count) * units[i]
	}
	return (limit + time.Minute - 1).Truncate(time.Minute), nil
}

// parseMemory returns MiB, which is also the unit of a bare number.
func parseMemory(text string) (int, error) {
	match := memoryForm.FindStringSubmatch(strings.ToUpper(text))
	if match == nil {
		return 0, errors.New("not a size; write a whole number and K, M, G or T, as in 4G")
	}
	count, _ := strconv.ParseFloat(match[1], 64) // it is digits
	return int(math.Ceil(math.Ldexp(count, map[string]int{"K": -10, "G": 10, "T": 20}[match[2]]))), nil
}
