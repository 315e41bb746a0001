package slurm

import (
	"strings"
	"testing"
	"time"
)

func TestRequestsMeanWhatTheyDoToSlurm(t *testing.T) {
	for text, minutes := range map[string]time.Duration{
		"90": 90, "2:00": 2, "2:01": 3, "2:00:00": 120, "1-12": 2160, "1-0:30": 1470, "0-1:02:03": 63, "010": 10, "0": 0, "UNLIMITED": 0,
	} {
		if got := (Plan{Options: []string{"--time=5", "--time=" + text}}).Request().Time; got.Minutes() != float64(minutes) {
			t.Errorf("--time=%s is %v, not %d minutes", text, got, minutes)
		}
	}
	for text, want := range map[string]int{"4": 4, "4G": 4096, "800mb": 800, "1500K": 2, "1T": 1 << 20, "0": 0} {
		if got := (Plan{Options: []string{"--mem=" + text}}).Request().MemoryMiB; got != want {
			t.Errorf("--mem=%s is %d MiB, not %d", text, got, want)
		}
	}
}

func TestOptionsAreRefusedAsSbatchWouldReadThem(t *testing.T) {
	for option, want := range map[string]string{
		"--quiet": "must decide --quiet", "--cluster=a": "for --clusters", "--arr=1-2": "for --array", "--test": "for --test-only",
		"--qos": "lacks its value", "--qos=": "lacks its value", "--reserv": "--reservation=VALUE", "-Q": "one long option", "--time=2h": "not a time",
		"--qos=long": "", "--hold": "", "--exclusive": "", "--nice": "", "--cluster-constraint=a": "", "--wait-all-nodes=1": "",
		"--ntasks-per-node=1": "", "--no-kill": "", "--a-sites-own": "",
	} {
		if err := CheckOption(option); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", option, err, want)
		}
	}
}

func FuzzOption(f *testing.F) {
	f.Add("--time=9999-999999:999999:999999")
	f.Add("--mem=999999999999T")
	f.Fuzz(func(t *testing.T, option string) {
		if r := (Plan{Options: []string{option}}).Request(); CheckOption(option) == nil && (r.Time < 0 || r.MemoryMiB < 0) {
			t.Errorf("%q asks for %+v", option, r)
		}
	})
}
