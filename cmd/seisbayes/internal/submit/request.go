package submit

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/slurm"
)

// need is what the trials say that a task takes. Zero is not known.
type need struct {
	busy      time.Duration // on one core
	atLeast   bool          // the trial was stopped, so the time is longer still
	memoryMiB int           // with one worker
}

// A request is refused below these shares of the estimate. A node may well be faster than the one that ran the trial.
const leastTimeShare, leastMemoryShare = 0.25, 0.5

// judge says what a request means to Slurm, and refuses one with which the tasks would surely be killed.
func (n need) judge(asked slurm.Request) (said notice.List, err error) {
	if asked.MemoryMiB > 0 {
		if float64(asked.MemoryMiB) < leastMemoryShare*float64(n.memoryMiB) {
			return nil, notice.WrongCallf("‹memory› is %s to Slurm, and a trial of the inversion took %s; give more, with its unit, as in 4G",
				sizeText(asked.MemoryMiB), sizeText(n.memoryMiB))
		}
		said.Add(notice.Remark("submit.memory", "each task may use {memory} of memory", sizeText(asked.MemoryMiB)))
	}
	if asked.Time == 0 {
		return said, nil
	}
	cores, hint := max(asked.Cores, 1), ""
	if !strings.Contains(asked.TimeText, "-") && strings.Count(asked.TimeText, ":") == 1 {
		hint = fmt.Sprintf(" (Slurm reads %s as minutes and seconds; hours are %[1]s:00)", asked.TimeText)
	}
	takes := n.busy / time.Duration(cores)
	estimate := fmt.Sprintf("%s %s on %s", map[bool]string{false: "about", true: "over"}[n.atLeast], timeText(takes), counted(cores, "core"))
	switch {
	case float64(asked.Time) < leastTimeShare*float64(takes):
		return nil, notice.WrongCallf("‹time› is %s%s, and by a trial a task takes %s; give more ‹time›, ‹shards› or ‹cores›", timeText(asked.Time), hint, estimate)
	case asked.Time < takes:
		said.Add(notice.Warn("submit.time-short", "each task may run for {limit}{}, and by a trial takes {estimate}", timeText(asked.Time), hint, estimate).
			Advise("if the tasks run out of time, submit again, and they go on from where they stopped"))
	case takes > 0:
		said.Add(notice.Remark("submit.time", "each task may run for {limit}{}, and by a trial takes {estimate}", timeText(asked.Time), hint, estimate))
	default:
		said.Add(notice.Remark("submit.time", "each task may run for {limit}{}", timeText(asked.Time), hint))
	}
	return said, nil
}

func counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}

// timeText gives seconds, minutes, or hours and minutes.
func timeText(d time.Duration) string {
	switch minutes := int(math.Round(d.Minutes())); {
	case d < time.Minute:
		return counted(int(math.Ceil(d.Seconds())), "second")
	case minutes < 60:
		return counted(minutes, "minute")
	case minutes%60 == 0:
		return counted(minutes/60, "hour")
	default:
		return counted(minutes/60, "hour") + " " + counted(minutes%60, "minute")
	}
}

func sizeText(mib int) string {
	if mib%1024 == 0 {
		return fmt.Sprint(mib/1024, " GiB")
	}
	return fmt.Sprint(mib, " MiB")
}
