package submit

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/seisbayes/seisbayes/internal/slurm"
)

func TestARequestIsRefusedOnlyFarBelowTheEstimate(t *testing.T) {
	needed := need{busy: 90 * time.Minute, memoryMiB: 120}
	for options, want := range map[string]string{
		"--time=2:00":                    "refused: ‹time› is 2 minutes (Slurm reads 2:00 as minutes and seconds; hours are 2:00:00), and by a trial a task takes about 1 hour 30 minutes on 1 core",
		"--time=2:00 --cpus-per-task=90": "submit.time: each task may run for 2 minutes (Slurm reads",
		"--time=30":                      "submit.time-short: each task may run for 30 minutes, and",
		"--time=2:00:00":                 "submit.time: each task may run for 2 hours, and",
		"--mem=4":                        "refused: ‹memory› is 4 MiB to Slurm, and a trial of the inversion took 120 MiB",
		"--mem=4G --time=infinite":       "submit.memory: each task may use 4 GiB",
	} {
		said, err := needed.judge(slurm.Plan{Options: strings.Fields(options)}.Request())
		got := fmt.Sprint("refused: ", err)
		if err == nil {
			got = fmt.Sprint(said[0].Code, ": ", said[0])
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %q, want %q", options, got, want)
		}
	}
}
